// What every message between buses has in common, on a port and on NATS.

import { isRecord } from "../catalog/text-rules.js";
import { EventfallError } from "../core/errors.js";

/** The version of the wire format: the `eventfall` field of every message. */
export const VERSION = 1;
/** The most events in one message. */
export const MAX_EVENTS = 1000;
/** The most buses that one event may pass through. */
export const MAX_VIA = 64;

/** The buses that an event has been on, by name, with its sender last. */
export type Via = readonly string[];

export const badMessage = (why: string): EventfallError =>
  new EventfallError("ERR_BAD_MESSAGE", `A message was refused: ${why}. Check what else sends to this address.`);

/** Throws unless `head` begins a message of that kind, in our version. */
export function checkHead(head: unknown, kind: string): asserts head is Record<string, unknown> {
  if (!isRecord(head) || typeof head.eventfall !== "number") throw badMessage("it is not from eventfall");
  if (head.eventfall !== VERSION) {
    const message = `A message has version ${head.eventfall} of the wire format, and this side reads version ${VERSION}.`;
    throw new EventfallError("ERR_UNKNOWN_VERSION", `${message} Upgrade eventfall here.`);
  }
  if (head.kind !== kind) throw badMessage(`its kind is not "${kind}"`);
}

export function checkVia(via: unknown): asserts via is Via {
  const isName = (name: unknown): boolean => typeof name === "string" && name.length <= 64;
  if (!Array.isArray(via) || via.length === 0 || via.length > MAX_VIA || !Array.from(via).every(isName))
    throw badMessage(`its "via" is not a list of 1 to ${MAX_VIA} buses`);
}

export function checkEventCount(count: number): void {
  if (count > MAX_EVENTS)
    throw new EventfallError("ERR_TOO_LARGE", `A message has more than ${MAX_EVENTS} events. Send it in parts.`);
}

/** 96 random bits as hex. `crypto.randomUUID` is missing from pages that are served over plain HTTP. */
export const randomName = (): string =>
  Array.from(crypto.getRandomValues(new Uint8Array(12)), (byte) => byte.toString(16).padStart(2, "0")).join("");
