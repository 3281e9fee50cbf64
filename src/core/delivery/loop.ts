import { className, describeId } from "../describe.js";
import { LoopError } from "../errors.js";
import type { BusId } from "../keys.js";

/** Of a long loop, the message shows only this many steps at the start, and this many at the end. */
const SHOWN_AT_EACH_END = 3;
const MAX_STEP_LENGTH = 80;

/** A delivery that has gone too deep, and is being ended. */
export class Loop {
  constructor(
    /** The end of the message, which says what the loop ran into. */
    readonly ending: string,
    /** The visits that were in progress, from the inside out, as that is the order in which they end. */
    readonly way: [event: object, id: BusId][] = [],
  ) {}

  toError(): LoopError {
    return new LoopError(`${shorten(this.#untilRepeat()).join(" → ")}: break this loop${this.ending}`);
  }

  /** The steps from the outermost inwards, until one repeats. They are compared by identity, as two IDs can print alike. */
  #untilRepeat(): string[] {
    const steps: string[] = [];
    const classesById = new Map<BusId, Set<object>>();
    for (const [event, id] of [...this.way].reverse()) {
      steps.push(`${className(event)} at ${describeId(id)}`);
      const classes = classesById.get(id) ?? new Set();
      const prototype = Object.getPrototypeOf(event);
      if (classes.has(prototype)) break;
      classesById.set(id, classes.add(prototype));
    }
    return steps;
  }
}

function shorten(steps: string[]): string[] {
  const hidden = steps.length - 2 * SHOWN_AT_EACH_END;
  if (hidden > 1) steps.splice(SHOWN_AT_EACH_END, hidden, `(${hidden} more)`);
  return steps.map((step) => (step.length > MAX_STEP_LENGTH ? `${step.slice(0, MAX_STEP_LENGTH)}…` : step));
}
