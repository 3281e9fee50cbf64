// Matches a key press to a shortcut on any keyboard layout. Shortcuts are mostly written for a US keyboard, so a key's
// physical position (its "place") is named after the character that a US keyboard has there. A "sign" is a character
// other than a letter or a space, such as "?" or "[".

/** The fields of a key press that a shortcut looks at. */
export interface Stroke {
  readonly key: string;
  readonly code: string;
  readonly altKey: boolean;
  readonly ctrlKey: boolean;
  readonly metaKey: boolean;
  readonly shiftKey: boolean;
  readonly apple: boolean;
  readonly leeway: number;
}

// A reading is a way in which a key press can match a shortcut. They are listed from the strictest to the loosest. An
// event's `leeway` is the loosest reading that is allowed. Recordings store these numbers, so they must not change.

/** The key and the modifiers are exactly those of the shortcut. */
export const EXACT = 0;
/** It took Shift to type the shortcut's sign, as for "?". */
export const SHIFT_IMPLIED = 1;
/** The key is where a US keyboard has the shortcut's key. */
export const BY_PLACE = 2;
/** Shift is down, and the key is where a US keyboard types the shortcut's sign with Shift. */
export const SHIFTED_PLACE = 3;
/** It took a Mac's Option to type the shortcut's sign, as for "[" in German. */
export const OPTION_IMPLIED = 4;
/** It took both Option and Shift to type the shortcut's sign. */
export const BOTH_IMPLIED = 5;

/** The two characters of each key without a letter on a US keyboard, by code: first without Shift, then with it. */
const US: ReadonlyMap<string, string> = new Map([
  ...[...")!@#$%^&*("].map((shifted, digit) => [`Digit${digit}`, `${digit}${shifted}`] as const),
  ...Object.entries({
    Backquote: "`~",
    Minus: "-_",
    Equal: "=+",
    BracketLeft: "[{",
    BracketRight: "]}",
    Backslash: "\\|",
    Semicolon: ";:",
    Quote: "'\"",
    Comma: ",<",
    Period: ".>",
    Slash: "/?",
    Space: "  ",
  }),
]);

/** The signs that shortcuts commonly name. */
const COMMON_SIGN = /^[-+=?`[\]\\;',./]$/;

const isAsciiSign = (key: string): boolean => /^[!-@[-`{-~]$/.test(key);

/** Whether the key typed a character that no US keyboard has, as in another script or with a Mac's Option key. */
const isForeign = ({ key, altKey, ctrlKey, metaKey }: Stroke): boolean =>
  key === "Dead" ? altKey || ctrlKey || metaKey : /[^ -~]/.test(key);

const typesAsUs = ({ key, code }: Stroke): boolean => !!US.get(code)?.includes(key);

/** Whether a Mac's Option is what made this key type a sign. */
export const optionTypedSign = (stroke: Stroke): boolean =>
  stroke.apple && stroke.altKey && isAsciiSign(stroke.key) && !typesAsUs(stroke);

/** Under Command, a Mac reports a sign as if Shift were up. */
export const hidesShift = ({ apple, metaKey, key, code }: Stroke): boolean =>
  apple && metaKey && !code.startsWith("Digit") && US.get(code)?.[0] === key;

/**
 * The character that a US keyboard has in this key's place. Undefined if the key should match only by what it typed.
 */
export function characterByPlace(stroke: Stroke): string | undefined {
  const { key, code, shiftKey, altKey } = stroke;
  if (/^Key[A-Z]$/.test(code)) {
    if (isForeign(stroke) || optionTypedSign(stroke)) return code.slice(3).toLowerCase();
    // Dvorak has signs on some of the letter keys. With Shift, such a key stands for its unshifted sign.
    return shiftKey ? [...US.values()].find((pair) => pair[1] === key)?.[0] : undefined;
  }
  // A key that types a Latin letter such as "ö" does not match by place, since such layouts have their signs elsewhere.
  const hasNoSigns = isForeign(stroke) && (altKey || !/^\p{Script=Latin}$/u.test(key));
  const isChanged = (shiftKey && isAsciiSign(key)) || optionTypedSign(stroke);
  return code.startsWith("Digit") || hasNoSigns || isChanged ? US.get(code)?.[0] : undefined;
}

/**
 * The sign that a US keyboard types with Shift in this key's place. Undefined unless the key typed a foreign character,
 * or a Mac hid the Shift.
 */
export function shiftedByPlace(stroke: Stroke): string | undefined {
  const isOpen = hidesShift(stroke) || (isForeign(stroke) && characterByPlace(stroke) !== undefined);
  return isOpen ? US.get(stroke.code)?.[1] : undefined;
}

/**
 * The leeway of a key press when the registered shortcuts are not known. A common sign then matches only as itself, and
 * not by its place, wherever the layout has put it.
 */
export function usualLeeway(stroke: Stroke): number {
  const { key, code, altKey, ctrlKey, metaKey, shiftKey } = stroke;
  const isMovedSign = COMMON_SIGN.test(key) && US.has(code) && !typesAsUs(stroke) && !altKey;
  // A French keyboard types these two signs on its 4 and 6 keys, which must still match the shortcuts "4" and "6".
  const isFrenchDigit = code.startsWith("Digit") && (key === "'" || key === "-") && !ctrlKey && !metaKey && !shiftKey;
  return isMovedSign && !isFrenchDigit ? SHIFT_IMPLIED : SHIFTED_PLACE;
}
