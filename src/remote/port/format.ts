// The messages on a port. Each is one array, which clones faster than an object:
//
//   ["eventfall", 1, via, id, event, id, event, …]
//
// The 1 is the version of the format, and every later release must read it. `via` names the buses that the events have
// been on. An `id` of null stands for ROOT, and each `event` is cloned data, as catalog/cloned/format.ts describes it.
// Version 0.2.0 skips an event that holds a platform object, such as a Blob, and reports ERR_BAD_DATA.

import type { RemoteId } from "../ids.js";
import { badMessage, checkEventCount, checkVersion, checkVia, VERSION, type Via } from "../wire.js";

const MARK = "eventfall";
export const HEAD_LENGTH = 3;

/** A link posts one event in a message, and reads any number. */
export type PortMessage = [mark: typeof MARK, version: typeof VERSION, via: Via, ...idsAndEvents: unknown[]];

export const eventMessage = (data: unknown, id: RemoteId | null, via: Via): PortMessage => [
  MARK,
  VERSION,
  via,
  id,
  data,
];

export function checkMessage(message: unknown): asserts message is PortMessage {
  if (!Array.isArray(message) || message[0] !== MARK) throw badMessage("it is not from eventfall");
  checkVersion(message[1]);
  checkVia(message[2]);
  const count = (message.length - HEAD_LENGTH) / 2;
  if (!Number.isInteger(count)) throw badMessage("it has an ID with no event");
  checkEventCount(count);
}

/** An "ask" says that the link named `sender` has sent `count` events. The receiver sends it back as a "receipt". */
export interface EventCount {
  readonly kind: "ask" | "receipt";
  readonly sender: string;
  readonly count: number;
}

/** A message with no events, so that a link which knows nothing of receipts skips it without an error. */
export const countMessage = ({ kind, sender, count }: EventCount): PortMessage => [
  MARK,
  VERSION,
  `${kind}:${sender}:${count}`,
];

export function readCount(message: PortMessage): EventCount | undefined {
  const parts = message.length === HEAD_LENGTH && /^(ask|receipt):(\w+):(\d+)$/.exec(message[2]);
  if (!parts) return undefined;
  return { kind: parts[1] as EventCount["kind"], sender: parts[2] as string, count: Number(parts[3]) };
}
