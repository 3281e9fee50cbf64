// What the messages between buses have in common, on a port, a socket or NATS.

import { EventfallError } from "../core/errors.js";

/** The version of the wire format: every message begins with it. */
export const VERSION = 1;
/** The most events in one message. */
export const MAX_EVENTS = 1000;
/** The longest `via`: room for the names of 64 buses, with spaces between them. */
const MAX_VIA = 64 * 25;

/** The names of the buses that an event has been on, with spaces between them and its sender last. */
export type Via = string;

export const badMessage = (why: string): EventfallError =>
  new EventfallError("ERR_BAD_DATA", `A message was refused: ${why}. Check what else sends to this address.`);

export function checkVersion(version: unknown): void {
  if (version === VERSION) return;
  if (typeof version !== "number") throw badMessage("it is not from eventfall");
  const message = `A message has version ${version} of the wire format, and this side reads version ${VERSION}.`;
  throw new EventfallError("ERR_UNKNOWN_VERSION", `${message} Upgrade eventfall here.`);
}

export function checkVia(via: unknown): asserts via is Via {
  if (typeof via !== "string" || via === "" || via.length > MAX_VIA)
    throw badMessage('its "via" does not name 1 to 64 buses');
}

export function checkEventCount(count: number): void {
  if (count > MAX_EVENTS)
    throw new EventfallError("ERR_TOO_LARGE", `A message has more than ${MAX_EVENTS} events. Send it in parts.`);
}

/** 96 random bits as hex. `crypto.randomUUID` is missing from pages that are served over plain HTTP. */
export const randomName = (): string =>
  Array.from(crypto.getRandomValues(new Uint8Array(12)), (byte) => byte.toString(16).padStart(2, "0")).join("");
