import type { Bus } from "../core/bus.js";
import { isLive } from "../core/entry.js";
import { dispatcherOf } from "../core/inside.js";
import type { BusId } from "../core/keys.js";
import type { StoredAction } from "../core/types.js";

/** A bus's EventActions as `bus.actions()` lists them, but no copies: they are the objects that observers get. */
export function registeredOn(bus: Bus): StoredAction[] {
  return dispatcherOf(bus)
    .registry.select({})
    .flatMap((slot) => slot.entries.filter(isLive))
    .sort((a, b) => a.order - b.order)
    .map((entry) => entry.stored as StoredAction);
}

/** Whether an EventAction is a route of `bus`, and of which kind. */
export function routeKind(bus: Bus, { action }: StoredAction): "route" | "branch" | undefined {
  if (action === bus.republish) return "route";
  return action === bus.branch ? "branch" : undefined;
}

/** Where a route leads. */
export const targetOf = (route: StoredAction): BusId => route.actionArgs[0] as BusId;
