import { checkCount, checkObject } from "../../core/checks.js";
import { mistake } from "../../core/errors.js";

/** Picks outside events by their number, from 1. `{ from: 13, to: 17, step: 2 }` is the 13th, 15th and 17th. */
export interface Range {
  /** The default is 1. */
  from?: number;
  /** The last that may be picked. The default is no end. */
  to?: number;
  /** The default is 1. */
  step?: number;
}

/** Validates a range, and returns a function that says whether an event's number is in it. */
export function picker(range: Range = {}): (n: number) => boolean {
  checkObject(range, "range");
  if (Object.keys(range).some((key) => key !== "from" && key !== "to" && key !== "step"))
    mistake("range", "{ from, to, step }", range);
  const { from = 1, to = Infinity, step = 1 } = range;
  checkCount(from, "range.from");
  if (to !== Infinity) checkCount(to, "range.to", from);
  checkCount(step, "range.step");
  return (n) => n >= from && n <= to && (n - from) % step === 0;
}
