import { className, describe, describeId } from "./describe.js";
import type { BusId } from "./keys.js";

/** An error of eventfall's own. Tell them apart by `code`. */
export class EventfallError extends Error {
  override name = "EventfallError";

  constructor(
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** A wrong use of the API. It is thrown at the call, with nothing changed. */
export class MistakeError extends TypeError {
  readonly code = "ERR_MISTAKE";
}

/** Throws the mistake of passing `value` as `argument`. */
export function mistake(argument: string, wanted: string, value: unknown): never {
  throw new MistakeError(`${argument} must be ${wanted}, but it is ${describe(value)}.`);
}

/** Something did not end within its `timeout`. */
export class TimeoutError extends EventfallError {
  override name = "TimeoutError";

  constructor(message: string) {
    super("ERR_TIMEOUT", message);
  }
}

/** An event at an ID. */
export type Place = readonly [event: object, id: BusId];

/** Hops and publishes were nested more than `maxDepth` deep. The message shows the loop. */
export class LoopError extends EventfallError {
  override name = "LoopError";

  constructor(maxDepth: number, way: readonly Place[]) {
    const shown = firstLoop(way).map(([event, id]) => `${className(event)} at ${describeId(id)}`);
    super(
      "ERR_LOOP",
      `More than ${maxDepth} nested hops and publishes: ${shown.join(" → ")}. Break the loop, or raise maxDepth.`,
    );
  }
}

/** One turn of the loop that `way` ends in, or its last few places if it does not come back. */
function firstLoop(way: readonly Place[]): readonly Place[] {
  const [lastEvent, lastId] = way.at(-1) as Place;
  const start = way
    .slice(0, -1)
    .findLastIndex(([event, id]) => id === lastId && event.constructor === lastEvent.constructor);
  return way.slice(start < 0 ? -8 : start);
}

/** Throws a single error as it is, and several as an `AggregateError`. */
export function throwAll(errors: readonly unknown[]): void {
  if (errors.length > 1) throw new AggregateError(errors, `${errors.length} errors were thrown; see .errors.`);
  if (errors.length) throw errors[0];
}
