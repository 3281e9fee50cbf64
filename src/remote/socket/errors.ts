// What a link over a socket reports: why it ended, and which events it could not send.

import { reasonOf } from "../../catalog/codec.js";
import { EventfallError, withCause } from "../../core/errors.js";
import { printable } from "../../support/printable.js";
import { badMessage } from "../wire.js";

/**
 * Close codes of RFC 6455. Codes 1002 to 1011 are errors, except 1005 and 1006, which mean that no code was received.
 */
const NO_CODE = 1005;
export const CONNECTION_LOST = 1006;
const MESSAGE_TOO_BIG = 1009;

const MAX_MESSAGE_LENGTH = 1000;

export const refusedThere = (reason: string): EventfallError =>
  new EventfallError("ERR_CLOSED", `The other side ended the link with ${reason}. Its own error tells more.`);

/** The error for a socket's close code. Undefined for a normal close. */
export function closedWith(code: number): EventfallError | undefined {
  if (code === MESSAGE_TOO_BIG) {
    const text =
      "The other side closed the socket at a message that was too large. Send less, or raise its maxPayload.";
    return new EventfallError("ERR_TOO_LARGE", text);
  }
  const isError = code >= 1002 && code <= 1011 && code !== NO_CODE && code !== CONNECTION_LOST;
  return isError ? refusedThere(`the close code ${code}`) : undefined;
}

/** The error for a socket's "error" event. In a browser, `cause` is a bare Event with no reason in it. */
export function socketFailed(cause: unknown): EventfallError {
  const { code, message } = cause as { code?: unknown; message?: unknown };
  if (code === "WS_ERR_UNSUPPORTED_MESSAGE_LENGTH") {
    const text = "A message is over the socket's own maxPayload. Raise that to maxBytes if the message is right.";
    return new EventfallError("ERR_TOO_LARGE", text, { cause });
  }
  const text = `The socket failed${message ? ` (${message})` : ""}. Open another, and make a new link on it.`;
  return new EventfallError("ERR_DISCONNECTED", text, { cause });
}

export const notSent = (count: number, why: string, cause?: unknown): EventfallError =>
  new EventfallError(
    "ERR_NOT_SENT",
    `${count} event(s) were not sent: ${why}. Send them on a new link.`,
    withCause(cause),
  );

export const unconfirmed = (count: number, why: string): EventfallError =>
  new EventfallError("ERR_UNCONFIRMED", `${count} event(s) may not arrive: ${why}. Wait for a reply to be sure.`);

/** Makes an error safe to log. The error came from reading a message, so it may quote untrusted text. */
export function fitForLog(thrown: unknown): EventfallError {
  const { code, message, cause } =
    thrown instanceof EventfallError ? thrown : badMessage(reasonOf(thrown).slice(0, 200));
  const keptCause = isPrintable(cause, 3) ? cause : printable(reasonOf(cause).slice(0, MAX_MESSAGE_LENGTH));
  return new EventfallError(code, printable(message.slice(0, MAX_MESSAGE_LENGTH)), withCause(keptCause));
}

/**
 * Whether an error's fields and causes, which a log also shows, need no escaping. `stack` is skipped, since it repeats
 * the message and always has line breaks.
 */
function isPrintable(value: unknown, depth: number): boolean {
  if (typeof value !== "object" || value === null) return printable(String(value)) === String(value);
  const isFine = (key: string): boolean =>
    (key === "stack" && value instanceof Error) ||
    (printable(key) === key && isPrintable((value as Record<string, unknown>)[key], depth - 1));
  return depth > 0 && Object.getOwnPropertyNames(value).every(isFine);
}
