// All that a layer may do with a bus beyond its public methods. The linter keeps layers from the files behind this one.

import type { Bus } from "./bus.js";
import { checkEvent } from "./checks.js";
import { outsideDelivery } from "./delivery/dispatcher-state.js";
import type { Delivery, Path } from "./delivery/hooks.js";
import { shownOf } from "./delivery/observers.js";
import { currentWalk, type Walk } from "./delivery/walk.js";
import { type AnyBus, DISPATCHER, dispatcherOf } from "./dispatcher-key.js";
import { MistakeError } from "./errors.js";
import type { BusId, EventClass } from "./keys.js";
import { routeKind } from "./route.js";
import { argumentAt, type Entry } from "./storage/entry.js";
import { matchesAt } from "./storage/merge.js";
import type { KeyFilter, StoredAction } from "./types.js";

// Recognizing a bus

export type { AnyBus };

export const isBus = (value: object): value is AnyBus => DISPATCHER in value;

export { checkSameCopy } from "./dispatcher-key.js";

export function checkBus(bus: AnyBus): void {
  dispatcherOf(bus);
}

// Reading what is registered

export { type RouteKind, routeKind, targetOf } from "./route.js";

/** A bus's EventActions in the order of registration. These are the same objects that observers are shown. */
export function registeredOn(bus: AnyBus, filter: KeyFilter = {}): StoredAction[] {
  const entries = dispatcherOf(bus).registry.select(filter);
  return entries.sort((a, b) => a.order - b.order).map(shownOf);
}

/** Like `registeredOn`, but only for the classes that `isWanted` accepts. No objects are made for the others. */
export function registeredFor(bus: AnyBus, isWanted: (type: EventClass) => boolean): StoredAction[] {
  const entries: Entry[] = [];
  eachEntry(bus, undefined, (entry) => isWanted(entry.type) && entries.push(entry));
  return entries.sort((a, b) => a.order - b.order).map(shownOf);
}

/** Takes the keys of an EventAction, and where it leads if it is a route. */
type KeyVisitor = (type: EventClass, id: BusId, target: BusId | undefined) => void;

/** Visits the keys of every EventAction, or of those at `id`, ID by ID. It keeps nothing for any of them. */
export function eachKey(bus: AnyBus, id: BusId | undefined, visit: KeyVisitor): void {
  eachEntry(bus, id, (entry) => {
    const target = routeKind(bus as Bus, entry) && argumentAt(0, entry.actionArity, entry.actionArgs);
    visit(entry.type, entry.id, target as BusId | undefined);
  });
}

function eachEntry(bus: AnyBus, onlyId: BusId | undefined, visit: (entry: Entry) => void): void {
  const { ids } = dispatcherOf(bus).registry;
  for (const id of onlyId === undefined ? ids.all() : [onlyId]) {
    const entries = ids.entriesOf(id);
    while (entries.length) visit(entries.pop() as Entry);
  }
}

/** The EventActions that match `event` under `id`, in running order. */
export function actionsFor(bus: AnyBus, event: object, id: BusId): StoredAction[] {
  return entriesFor(bus, event, id).map(shownOf);
}

/** Whether any EventAction matches `event` under `id`. */
export function isHeard(bus: AnyBus, event: object, id: BusId): boolean {
  return entriesFor(bus, event, id).length > 0;
}

function entriesFor(bus: AnyBus, event: object, id: BusId): Entry[] {
  const { registry } = dispatcherOf(bus);
  checkEvent(event);
  const table = registry.classes.ofEvent(event);
  return matchesAt(table, registry.ids.placeOf(id), registry.classOfId(id, table));
}

export { withoutInstance } from "./arguments.js";

export const hasErrorHandler = (bus: AnyBus): boolean => !!dispatcherOf(bus).onError;

// Reading the state of the delivery in progress

export type { Delivery };

/** An object that is the same throughout the delivery in progress, and in no other. */
export function currentDelivery(bus: AnyBus): Delivery | undefined {
  const dispatcher = dispatcherOf(bus);
  return dispatcher.depth === 0 ? undefined : dispatcher.current();
}

export const isConsumed = (bus: AnyBus): boolean => dispatcherOf(bus).consumed;

/** Whether a loop is ending the outermost delivery. Until that is over, the bus delivers nothing. */
export const isLooping = (bus: AnyBus): boolean => dispatcherOf(bus).loop !== undefined;

/** Whether the publisher takes the promises that actions return. */
export const gathersPromises = (bus: AnyBus): boolean => dispatcherOf(bus).delivery?.promises !== undefined;

// Delivering: along IDs, or with errors and promises gathered

export { Broadcast, MAX_BROADCAST_NODES } from "./delivery/broadcast.js";
export { currentWalk, type LeftOut, Walk } from "./delivery/walk.js";
export type { Path };

/**
 * Publishes as `publish` does, and collects the errors and promises in `delivery`. If one of those promises rejects,
 * `onError` has not been told of it, so the caller must report it.
 */
export function publishAs(bus: AnyBus, event: object, id: BusId, delivery: Delivery | undefined): boolean {
  return dispatcherOf(bus).deliver(event, id, delivery);
}

/** Calls `callback` with `id` as the bus's `currentId`, though no delivery begins. */
export function withCurrentId<T>(bus: AnyBus, id: BusId, callback: () => T): T {
  return outsideDelivery(dispatcherOf(bus), { hopId: id }, callback);
}

// Observing

export type { EndTurn, TurnResult } from "./delivery/hooks.js";
export {
  causedBy,
  currentCause,
  currentTask,
  type EndDelivery,
  noteCause,
  type Observer,
  observe,
} from "./delivery/observers.js";

/** Calls `callback` as if no delivery were in progress. It cannot consume or continue that delivery, and starts at depth 0. */
export function setAside<T>(bus: AnyBus, callback: () => T): T {
  const going: Walk[] = [];
  for (let walk = currentWalk(bus); walk; walk = walk.outer) if (!walk.stopped) going.push(walk);
  try {
    return outsideDelivery(dispatcherOf(bus), { isSetAside: true }, callback);
  } finally {
    for (const walk of going) walk.stopped = false;
  }
}

/** Whether a callback of `setAside` is running. What it publishes comes from a tool, and not from the application. */
export const isSetAside = (bus: AnyBus): boolean => dispatcherOf(bus).isSetAside;

// Holding deliveries back

/** An outermost delivery that the bus is about to make. */
export interface Arrival {
  readonly event: object;
  readonly id: BusId;
  readonly path: Path | undefined;
  /** Where a publisher such as `publishAsync` gathers errors and promises. */
  readonly given: Delivery | undefined;
  /** Makes the delivery. This may be called now, later or never. */
  deliver(): boolean;
}

/** Calls `admit` in place of each outermost delivery of an observed bus, until the returned function is called. */
export function holdBack(bus: AnyBus, admit: (arrival: Arrival) => boolean): () => void {
  const dispatcher = dispatcherOf(bus);
  if (dispatcher.gate) throw new MistakeError("This bus is in a replay already. Await that one, or use another bus.");
  dispatcher.gate = (event, id, given, path) =>
    admit({ event, id, path, given, deliver: () => dispatcher.deliverNow(event, id, given, path) });
  return () => {
    dispatcher.gate = undefined;
  };
}
