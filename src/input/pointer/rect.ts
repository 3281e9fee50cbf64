import { mistake } from "../../core/errors.js";
import type { Point } from "../gestures/point.js";

interface Rect extends Point {
  readonly width: number;
  readonly height: number;
}

/**
 * A condition: the event's `x` and `y` are inside `rect`. The right and bottom edges are outside, so neighbours never
 * share a point. `rect` is read at each event, so it can move.
 */
export function insideRect(event: Point, rect: Rect): boolean {
  if (Number.isNaN(Number(rect?.x) + Number(rect?.y) + Number(rect?.width) + Number(rect?.height)))
    mistake("rect", "an object with the numbers x, y, width and height", rect);
  if (typeof event?.x !== "number" || typeof event.y !== "number")
    mistake("the event of insideRect", "one with the numbers x and y", event);
  return within(event.x - rect.x, rect.width) && within(event.y - rect.y, rect.height);
}

/** A selection that is dragged up or left has a negative size. */
const within = (offset: number, size: number): boolean => offset >= Math.min(0, size) && offset < Math.max(0, size);
