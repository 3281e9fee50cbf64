/** The bit of a native event's `buttons` for each `button`. */
const BUTTON_BITS: readonly number[] = [1, 4, 2, 8, 16, 32];

export const hasButton = (buttons: number, button: number): boolean => (buttons & (BUTTON_BITS[button] ?? 0)) !== 0;

/** Under pointer lock, WebKitGTK's moves say that no button is down, whatever is. */
export function mayHideButtons({ type, button, buttons, target }: PointerEvent): boolean {
  const isLocked = !!(target as Partial<Node> | null)?.ownerDocument?.pointerLockElement;
  return isLocked && type === "pointermove" && button < 0 && buttons === 0;
}
