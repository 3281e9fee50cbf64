// What a key press may mean beside the character that it typed. Shortcuts are mostly written for a US keyboard, so a
// key's place is named by what that keyboard has there.

/** What matters of a key press to a shortcut. */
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

// The readings of a press, from the strictest. Its `leeway` is the loosest that counts. Recordings hold these numbers.

/** The key and the modifiers are the shortcut's. */
export const EXACT = 0;
/** It took Shift to type the shortcut's sign, as for "?". */
export const SHIFT_IMPLIED = 1;
/** The key is in the place of the shortcut's. */
export const BY_PLACE = 2;
/** The key, with Shift, is in the place of the shortcut's sign. */
export const SHIFTED_PLACE = 3;
/** It took a Mac's Option to type the shortcut's sign, as for "[" in German. */
export const OPTION_IMPLIED = 4;
/** It took Option and Shift. */
export const BOTH_IMPLIED = 5;

/** By code, the character of each key of a US keyboard that has no letter, and then the one under Shift. */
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

/** Whether it typed something that no US keyboard has: another script, or what a Mac's Option gives. */
const isForeign = ({ key, altKey, ctrlKey, metaKey }: Stroke): boolean =>
  key === "Dead" ? altKey || ctrlKey || metaKey : /[^ -~]/.test(key);

const typesAsUs = ({ key, code }: Stroke): boolean => !!US.get(code)?.includes(key);

/** Whether a Mac's Option is what made this key type a sign. */
export const optionTypedSign = (stroke: Stroke): boolean =>
  stroke.apple && stroke.altKey && isAsciiSign(stroke.key) && !typesAsUs(stroke);

/** Under Command, a Mac reports a sign as if Shift were up. */
export const hidesShift = ({ apple, metaKey, key, code }: Stroke): boolean =>
  apple && metaKey && !code.startsWith("Digit") && US.get(code)?.[0] === key;

/** The character that a key stands for by its place, if its own does not rule that out. */
export function characterByPlace(stroke: Stroke): string | undefined {
  const { key, code, shiftKey, altKey } = stroke;
  if (/^Key[A-Z]$/.test(code)) {
    if (isForeign(stroke) || optionTypedSign(stroke)) return code.slice(3).toLowerCase();
    // Dvorak has signs here.
    return shiftKey ? [...US.values()].find((pair) => pair[1] === key)?.[0] : undefined;
  }
  // A layout with Latin letters, such as "ö", has its signs elsewhere.
  const hasNoSigns = isForeign(stroke) && (altKey || !/^\p{Script=Latin}$/u.test(key));
  const isChanged = (shiftKey && isAsciiSign(key)) || optionTypedSign(stroke);
  return code.startsWith("Digit") || hasNoSigns || isChanged ? US.get(code)?.[0] : undefined;
}

/** The sign that Shift would have given in a key's place, if it gave none that counts. */
export function shiftedByPlace(stroke: Stroke): string | undefined {
  const isOpen = hidesShift(stroke) || (isForeign(stroke) && characterByPlace(stroke) !== undefined);
  return isOpen ? US.get(stroke.code)?.[1] : undefined;
}

/** The leeway of a press when the shortcuts are not known. A common sign means itself, wherever a layout has put it. */
export function usualLeeway(stroke: Stroke): number {
  const { key, code, altKey, ctrlKey, metaKey, shiftKey } = stroke;
  const isMovedSign = COMMON_SIGN.test(key) && US.has(code) && !typesAsUs(stroke) && !altKey;
  // A French keyboard has these two on its 4 and 6, and a row of digits must not lose them.
  const isFrenchDigit = code.startsWith("Digit") && (key === "'" || key === "-") && !ctrlKey && !metaKey && !shiftKey;
  return isMovedSign && !isFrenchDigit ? SHIFT_IMPLIED : SHIFTED_PLACE;
}
