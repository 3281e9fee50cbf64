import type { Bus } from "../../core/bus.js";
import { fieldsText } from "../fields/text.js";
import type { Turn, TurnOutcome } from "../follow/notes.js";
import { actionLabel, idName, typeName } from "../names.js";

/** What became of one EventAction in one delivery. It holds only text and numbers. */
export interface TraceRow {
  /** When its turn began, on the clock of `performance.now()`. */
  time: number;
  /** The number of its delivery. A trace counts them from 1. */
  delivery: number;
  /** The delivery that caused that one, or null for an event from outside. */
  cause: number | null;
  class: string;
  /** A string or a number as it is, and any other ID in words. */
  id: string | number;
  /** Its name, or `→ "toolbar"` for a route. Empty when the outcome is `unmatched`. */
  action: string;
  outcome: TurnOutcome;
  /** In milliseconds, with its condition and all that is nested in it. */
  duration: number;
  /**
   * Present if the row stands for several nodes of a broadcast, which are of one class and had the same outcome. `id` is
   * then the first of them, and `duration` is their sum.
   */
  count?: number;
  /** With the option `data`: the event's fields as they were at the publish, such as `{x: 120, y: 48}`. */
  data?: string;
  /** With the option `data`: how this EventAction changed those fields, if it did, such as `points 10 → 7`. */
  changes?: string;
}

const toMicroseconds = (milliseconds: number): number => Math.round(milliseconds * 1000) / 1000;

export function toRow(bus: Bus, { visit, stored, time, outcome, duration, count, changes }: Turn): TraceRow {
  const { delivery, prototype, id } = visit;
  const fields = visit.swappedFields ?? delivery.fields;
  return {
    time: toMicroseconds(time),
    delivery: delivery.number,
    cause: delivery.cause ?? null,
    class: typeName(prototype),
    id: typeof id === "string" || typeof id === "number" ? id : idName(id),
    action: stored ? actionLabel(bus, stored) : "",
    outcome,
    duration: toMicroseconds(duration),
    ...(count > 1 && { count }),
    ...(fields && { data: fieldsText(fields) }),
    ...(changes && { changes }),
  };
}
