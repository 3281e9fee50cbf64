import { className, describeId } from "./describe.js";
import { LoopError } from "./errors.js";
import type { BusId } from "./keys.js";

/** A longer way is shown by this many places from each end. */
const SHOWN_AT_EACH_END = 3;
const MAX_PLACE_LENGTH = 80;

/** A delivery that has gone too deep, and is being ended. */
export class Loop {
  constructor(
    /** What it ran into. */
    readonly limit: "maxDepth" | "stack",
    /** The visits that were in progress, from the inside out, as that is the order in which they end. */
    readonly way: [event: object, id: BusId][] = [],
  ) {}

  toError(): LoopError {
    const cure =
      this.limit === "maxDepth" ? "break this loop, or raise maxDepth." : "break this loop. It has filled the stack.";
    return new LoopError(`${shorten(this.#untilRepeat()).join(" → ")}: ${cure}`);
  }

  /** The places from the outside in, up to the first that comes again. */
  #untilRepeat(): string[] {
    const places = new Set<string>();
    for (const [event, id] of [...this.way].reverse()) {
      const place = `${className(event)} at ${describeId(id)}`;
      if (places.has(place)) return [...places, place];
      places.add(place);
    }
    return [...places];
  }
}

function shorten(places: string[]): string[] {
  const hidden = places.length - 2 * SHOWN_AT_EACH_END;
  if (hidden > 1) places.splice(SHOWN_AT_EACH_END, hidden, `(${hidden} more)`);
  return places.map((place) => (place.length > MAX_PLACE_LENGTH ? `${place.slice(0, MAX_PLACE_LENGTH)}…` : place));
}
