// Text that is safe to put on a line, and counts in words.

export const MAX_NAME = 80;

/** What would break a line, steer a terminal, turn the text around or be refused by an XML parser. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu;

/** One UTF-16 unit as JavaScript and JSON escape it. */
export const escapeChar = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** `text` with its control characters as escapes. */
export const printable = (text: string): string => text.replace(UNPRINTABLE, escapeChar);

/** `read`'s text, made fit to show. It may run a getter or a proxy of the user's, which may throw. */
export function safeText(read: () => unknown, most = MAX_NAME): string {
  try {
    const text = String(read());
    const clipped = text.length > most ? `${text.slice(0, most - 1).replace(/\p{Cs}$/u, "")}…` : text;
    return printable(clipped);
  } catch {
    return "(unreadable)";
  }
}

/** A count with its thousands set apart, the same in every locale. */
export const countText = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ",");

export const plural = (count: number, noun: string): string => `${countText(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Stands for the `count` lines that are left out of a list. */
export const andMore = (count: number): string => `…and ${countText(count)} more`;

/** Follows the first of several like things, and stands for the `others`. */
export const andOthersAlike = (others: number): string => (others ? `, and ${countText(others)} more like it` : "");

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));
