import type { Dispatcher } from "./delivery/dispatcher.js";
import { MistakeError, mistake } from "./errors.js";

/** The key of a bus's dispatcher. */
export const DISPATCHER: unique symbol = Symbol("dispatcher");

/** A `Bus`, whatever its IDs. */
export interface AnyBus {
  readonly [DISPATCHER]: Dispatcher;
}

/** The dispatcher of `bus`. This is also the check that an argument is a bus. */
export function dispatcherOf(bus: AnyBus): Dispatcher {
  if (bus?.[DISPATCHER] !== undefined) return bus[DISPATCHER];
  checkSameCopy(bus, "bus");
  return mistake("bus", "a Bus", bus);
}

/**
 * Throws if `value` was made by another copy of eventfall. Each copy has symbols of its own, so such a value has a symbol
 * that is described like `key` but is not `key`.
 */
export function checkSameCopy(value: unknown, argument: string, key: symbol = DISPATCHER): void {
  const isTwin = (own: symbol): boolean => own !== key && own.description === key.description;
  if (!Object.getOwnPropertySymbols(Object(value)).some(isTwin)) return;
  throw new MistakeError(
    `${argument} was made by another copy of eventfall, and two copies cannot work together. ` +
      "Look for a second version with npm ls eventfall, for a bundle that has its own copy, or for a reset of Jest's modules.",
  );
}
