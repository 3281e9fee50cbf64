import type { Dispatcher } from "./dispatcher.js";
import { mistake } from "./errors.js";

/** The key of a bus's dispatcher. */
export const DISPATCHER: unique symbol = Symbol("dispatcher");

/** A `Bus`, whatever its IDs. */
export interface AnyBus {
  readonly [DISPATCHER]: Dispatcher;
}

/** The dispatcher of `bus`. This is also the check that an argument is a bus. */
export function dispatcherOf(bus: AnyBus): Dispatcher {
  return bus?.[DISPATCHER] ?? mistake("bus", "a Bus", bus);
}
