/**
 * Characters that would break a line, control a terminal, reverse the text's direction or be refused by an XML parser.
 */
const CONTROL = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu;

/** One UTF-16 unit as JavaScript and JSON escape it. */
export const escapeChar = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** Invisible characters, which could make two different names look the same. */
const INVISIBLE = /[\p{Cf}\p{Default_Ignorable_Code_Point}]/gu;

/**
 * Matches an invisible character that is part of a visible one: a joiner or selector in an emoji, or a joiner in a
 * script such as Arabic.
 */
const PART_OF_A_SIGN =
  /(?<=[\p{Extended_Pictographic}\p{Emoji_Modifier}\p{Script=Arabic}\p{M}])[\u200c\u200d]|(?<=\p{Extended_Pictographic})[\ufe0e\ufe0f]|\ufe0f\u20e3/uy;

function escapeInvisible(char: string, index: number, text: string): string {
  PART_OF_A_SIGN.lastIndex = index;
  return PART_OF_A_SIGN.test(text) ? char : char.split("").map(escapeChar).join("");
}

/** `text` with its control characters as escapes. */
export const escapeControls = (text: string): string => text.replace(CONTROL, escapeChar);

/** `text` with its control characters and its invisible characters as escapes. */
export const printable = (text: string): string =>
  /[^ -~]/.test(text) ? escapeControls(text).replace(INVISIBLE, escapeInvisible) : text;

/** Quotes, shortens and escapes untrusted text for an error message. */
export const quote = (text: string): string =>
  escapeControls(JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text));
