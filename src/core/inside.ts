// What the layers above the core may do with a bus, beyond its public methods.

import { type Bus, DISPATCHER } from "./bus.js";
import type { Delivery, Dispatcher } from "./dispatcher.js";
import { mistake } from "./errors.js";
import type { BusId } from "./keys.js";

/** The dispatcher of `bus`. This is also the check that an argument is a bus. */
export function dispatcherOf<Id extends BusId>(bus: Bus<Id>): Dispatcher {
  return bus?.[DISPATCHER] ?? mistake("bus", "a Bus", bus);
}

/** The delivery in progress, as an object that is the same throughout that delivery and in no other. */
export function currentDelivery(dispatcher: Dispatcher): Delivery | undefined {
  return dispatcher.depth === 0 ? undefined : dispatcher.current();
}

/**
 * Publishes as `publish` does, errors included, and adds the promises that the actions return to `promises`. One that
 * rejects there has not gone to `onError`, so the caller must not swallow it.
 */
export function publishGathering(
  dispatcher: Dispatcher,
  event: object,
  id: BusId,
  promises: PromiseLike<unknown>[],
): boolean {
  return dispatcher.deliver(event, id, dispatcher.find(event, id), { errors: [], promises });
}
