// How a line is cut into words. Nothing in a line is ever evaluated.

import { quote } from "../../support/printable.js";

/** The client typed something wrong. It is told so, with the usage line of the command. */
export class UsageError extends Error {}

/** A word as it was typed, with its quotes. */
export interface Word {
  readonly typed: string;
  /** The line from this word on. */
  readonly rest: string;
}

/** The index after the quoted text that begins at `start`, or undefined if it is not closed. */
function afterQuoted(text: string, start: number): number | undefined {
  const mark = text[start];
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === mark) return at + 1;
    if (text[at] === "\\" && mark === '"') at++;
  }
  return undefined;
}

/** The index of the first `border` from `start` on that is outside quotes and JSON, or else the end of the text. */
function endOfPiece(text: string, start: number, border: RegExp): number {
  const isJsonPiece = isJson(text.charAt(start));
  let depth = 0;
  let at = start;
  while (at < text.length && (depth > 0 || !border.test(text.charAt(at)))) {
    const char = text.charAt(at);
    // An apostrophe inside a word does not start a quotation.
    const opens = char === '"' || (char === "'" && (at === start || text[at - 1] === "/"));
    if (isJsonPiece && "{[".includes(char)) depth++;
    if (isJsonPiece && "}]".includes(char)) depth--;
    at = opens ? (afterQuoted(text, at) ?? text.length) : at + 1;
  }
  return at;
}

export const isJson = (typed: string): boolean => /^[{[]/.test(typed);

export const isQuoted = (typed: string): boolean => /^["']/.test(typed);

/** Cuts at white space. Quoted text and a JSON object or array stay whole. */
export function wordsOf(line: string): Word[] {
  const words: Word[] = [];
  for (let rest = line.trimStart(); rest; ) {
    const end = endOfPiece(rest, 0, /\s/);
    words.push({ typed: rest.slice(0, end), rest });
    rest = rest.slice(end).trimStart();
  }
  return words;
}

/** Cuts a path at the slashes that are in no quotes. The first part of an absolute path is empty. */
export function partsOf(path: string): string[] {
  const parts: string[] = [];
  for (let start = 0; start <= path.length; ) {
    const end = endOfPiece(path, start, /\//);
    parts.push(path.slice(start, end));
    start = end + 1;
  }
  return parts;
}

/** Removes a word's quotes. Double quotes allow the escapes of JSON, and single quotes allow none. */
export function unquoted(typed: string): string {
  if (!isQuoted(typed)) return typed;
  if (afterQuoted(typed, 0) !== typed.length) throw new UsageError(`${quote(typed)} must end with its closing quote.`);
  return typed[0] === "'" ? typed.slice(1, -1) : (jsonOf(typed) as string);
}

export function jsonOf(typed: string): unknown {
  try {
    return JSON.parse(typed);
  } catch (error) {
    throw new UsageError(`That is not JSON, such as {"name": "Ann"}: ${(error as Error).message}.`);
  }
}
