// A message on NATS is lines of JSON in UTF-8: a head, and then values in the text encoding.

import { EventfallError } from "../../core/errors.js";
import { isRecord } from "../../support/json.js";
import { badMessage, checkVersion, MAX_EVENTS } from "../wire.js";

/** The largest message that is sent or read, whatever the server allows. */
export const MAX_BYTES = 8 * 1024 * 1024;
/** The longest head. */
const MAX_HEAD = 8 * 1024;

const NEWLINE = 10;
const decoder = new TextDecoder("utf-8", { fatal: true });

export const tooManyBytes = (what: string, bytes: number, limit: number): EventfallError =>
  new EventfallError(
    "ERR_TOO_LARGE",
    `${what} takes ${bytes} bytes, and the limit is ${limit}. Store large data elsewhere, and send its address.`,
  );

/** The first line, parsed but not checked. The rest is not looked at, so it may be of any size or version. */
export function readHead(data: Uint8Array): unknown {
  const start = data.subarray(0, MAX_HEAD);
  const end = start.indexOf(NEWLINE);
  try {
    return JSON.parse(decoder.decode(end < 0 ? start : start.subarray(0, end)));
  } catch {
    throw badMessage("its first line is not JSON");
  }
}

/** `which` is what an error calls the line, such as "a line". */
export function parseLine(line: string, which: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    throw badMessage(`${which} is not JSON`);
  }
}

/** Throws unless `head` begins a message of that kind, in our version. */
export function checkHead(head: unknown, kind: string): asserts head is Record<string, unknown> {
  const fields = isRecord(head) ? head : {};
  checkVersion(fields.eventfall);
  if (fields.kind !== kind) throw badMessage(`its kind is not "${kind}"`);
}

/** The lines after the head that are not blank. It stops at one more than a message may have. */
export function readBody(data: Uint8Array): string[] {
  if (data.length > MAX_BYTES) throw tooManyBytes("A message", data.length, MAX_BYTES);
  let text: string;
  try {
    text = decoder.decode(data);
  } catch {
    throw badMessage("it is not UTF-8");
  }
  const lines: string[] = [];
  for (let start = text.indexOf("\n") + 1; start > 0 && lines.length <= MAX_EVENTS; ) {
    const end = text.indexOf("\n", start);
    const line = text.slice(start, end < 0 ? undefined : end);
    if (line.trim() !== "") lines.push(line);
    start = end + 1;
  }
  return lines;
}
