/** The bit of a native event's `buttons` for each `button`. */
const BUTTON_BITS: readonly number[] = [1, 4, 2, 8, 16, 32];

export const hasButton = (buttons: number, button: number): boolean => (buttons & (BUTTON_BITS[button] ?? 0)) !== 0;
