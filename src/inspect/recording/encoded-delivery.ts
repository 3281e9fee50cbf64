// A delivery that has just been observed, with each part as JSON text. Objects would take many times the memory, and
// the size limits could be checked only after that memory was taken. A recorder joins the parts into a line. A replay
// compares that text with the recorded line, and decodes the parts only to look up a line or describe a difference.
import type { DeliveryOutcome, Start } from "./format.js";

/** A `Start` in which each field is JSON text. */
export type EncodedStart = { event: string; id: string } | { event: string; path: string };

export interface EncodedDelivery {
  readonly start: EncodedStart;
  readonly isAsync: boolean;
  readonly consumed: boolean;
  /** A JSON array of `StoredStep`s. */
  readonly steps: string;
  /** How many objects its events contain. */
  readonly objects: number;
}

/** The part of a line, or of a "publish" step, that gives the event and where it was published. */
export const startFields = (start: EncodedStart): string =>
  "id" in start ? `"event":${start.event},"id":${start.id}` : `"event":${start.event},"path":${start.path}`;

/** The part of a line that says what the delivery led to. */
export const outcomeFields = ({ consumed, steps }: EncodedDelivery): string =>
  `"consumed":${consumed},"steps":${steps}`;

/** The last field of a line, and its closing brace. */
export const lineEnd = (pending: number): string => (pending > 0 ? `,"pending":${pending}}` : "}");

export function decodeStart(start: EncodedStart): Start {
  const event = JSON.parse(start.event);
  return "id" in start ? { event, id: JSON.parse(start.id) } : { event, path: JSON.parse(start.path) };
}

export const decodeOutcome = ({ consumed, steps }: EncodedDelivery): DeliveryOutcome => ({
  consumed,
  steps: JSON.parse(steps),
});
