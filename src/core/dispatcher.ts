import { className, describe } from "./describe.js";
import type { Entry } from "./entry.js";
import { LoopError, throwAll } from "./errors.js";
import type { Hook, Path } from "./hooks.js";
import type { BusId } from "./keys.js";
import { Registry } from "./registry.js";
import { runningOrder, type Slot } from "./slot.js";
import type { Table } from "./table.js";
import type { ErrorHandler, StoredAction } from "./types.js";

// The hot methods here compare with `undefined` and 0 where `?.` or truthiness would read better. V8 makes one
// instruction of the first and about ten of the second, and a whole publish is two or three hundred.

// The bits of `Dispatcher.stop`.
export const CONSUMED = 1;
export const LOOPING = 2;

/** What a delivery gathers. Most gather nothing, and never get one of these. */
export interface Delivery {
  readonly errors: unknown[];
  /** Where present, takes the promises that actions return, in the order of the calls. */
  readonly promises?: PromiseLike<unknown>[];
  /** The publisher deals with all errors and rejections: they are neither thrown nor given to `onError`. */
  readonly awaited?: boolean;
}

/** Delivers a bus's events. A delivery is made of visits to IDs, and a visit gives each matching EventAction a turn. */
export class Dispatcher {
  readonly registry = new Registry();
  observer: Hook | undefined;

  /** How many visits are in progress, in all nested deliveries. */
  depth = 0;
  /** Why the rest of the delivery is skipped: `CONSUMED`, `LOOPING`, or 0 while it goes on. */
  stop = 0;
  currentId: BusId | undefined;
  originId: BusId | undefined;
  delivery: Delivery | undefined;
  /** The places of a loop, gathered from the inside out as the visits end. */
  readonly #way: string[] = [];

  declare readonly maxDepth: number;
  declare readonly onError: ErrorHandler | undefined;

  constructor(maxDepth: number, onError: ErrorHandler | undefined) {
    this.maxDepth = maxDepth;
    this.onError = onError;
  }

  /** Checks an event and an ID, and finds what matches them. */
  find(event: object, id: BusId, argument?: string): Slot | undefined {
    return this.registry.classes.ofEvent(event).match(id, argument);
  }

  /** A delivery of its own: a visit to `id`, or else a walk along `path`. Returns whether it was consumed. */
  deliver(event: object, id: BusId, slot: Slot | undefined, given?: Delivery, path?: Path): boolean {
    const { stop, originId, delivery } = this;
    if (stop >= LOOPING) return false;
    this.stop = 0;
    this.originId = id;
    this.delivery = given;
    const end = this.observer?.delivery(event, id, path);
    let consumed: boolean;
    try {
      if (path) path.walk(event);
      else this.visit(event, id, slot);
    } finally {
      end?.();
      consumed = this.end(stop, originId, delivery);
    }
    return consumed;
  }

  /** `deliver` and `visit` in one, for the usual publish: there is no outer delivery to set aside, and no observer. */
  publish(event: object, id: BusId): boolean {
    const slot = this.find(event, id);
    if (this.depth !== 0 || this.observer !== undefined) return this.deliver(event, id, slot);
    if (slot === undefined) return false;
    const { first, arg, stored } = slot;
    this.originId = this.currentId = id;
    this.depth = 1;
    let consumed: boolean;
    try {
      if (first === undefined) this.walk(event, slot);
      else {
        try {
          const result = arg === undefined ? first(event) : first(event, arg);
          if (result !== undefined) this.returned(result, event, stored as StoredAction);
        } catch (error) {
          this.fail(error, event, stored as StoredAction);
        }
        if (this.stop !== 0) this.stopped(event, stored);
      }
    } finally {
      this.originId = this.currentId = undefined;
      this.depth = 0;
      consumed = (this.stop !== 0 || this.delivery !== undefined) && this.end(0);
    }
    return consumed;
  }

  /** Ends a delivery, and gives the outer one its state back. */
  end(outerStop: number, outerId?: BusId, outer?: Delivery): boolean {
    const { stop, delivery } = this;
    this.stop = this.depth && outerStop | (stop & LOOPING);
    this.originId = outerId;
    this.delivery = outer;
    if (delivery && !delivery.awaited) throwAll(delivery.errors);
    return (stop & CONSUMED) !== 0;
  }

  /** This is `bus.republish`, so an EventAction with this action is a route. */
  readonly republish = (event: object, id: BusId): boolean => {
    const slot = this.find(event, id, "newId");
    if (this.depth === 0) return this.deliver(event, id, slot);
    if (this.stop === 0) this.visit(event, id, slot);
    return (this.stop & CONSUMED) !== 0;
  };

  visit(event: object, id: BusId, slot: Slot | undefined): void {
    const { currentId, depth } = this;
    this.currentId = id;
    this.depth = depth + 1;
    // Only a full stack gets past the `catch` of a turn.
    try {
      if (depth > this.maxDepth) {
        this.stop |= LOOPING;
        this.stopped(event);
      } else if (this.observer !== undefined) this.observer.visit(event, id, slot);
      else if (slot !== undefined) this.walk(event, slot);
    } finally {
      this.currentId = currentId;
      this.depth = depth;
    }
  }

  /**
   * The plain loop: gives each entry its turn. It is the specification of generated code, which hands a slot of its
   * own back to it, `from` where it has got to, when anything is unusual.
   */
  walk(event: object, slot: Slot, from = 0): void {
    const { compiled, table } = slot;
    if (compiled !== undefined && this.delivery === undefined) {
      compiled(event);
      return;
    }
    this.registry.compiler?.walk(slot);
    const entries = runningOrder(slot);
    const promises = this.delivery?.promises;
    for (let index = from, { length } = entries; index < length && this.stop === 0; index++) {
      const entry = entries[index] as Entry;
      const { first, arg, stored } = entry;
      if (first === undefined) continue;
      const place = promises === undefined ? 0 : promises.length;
      try {
        const result = arg === undefined ? first(event) : first(event, arg);
        if (result !== undefined && result !== false)
          this.second(result, event, entry, stored as StoredAction, table, place);
      } catch (error) {
        this.fail(error, event, stored as StoredAction);
      }
      if (this.stop !== 0) this.stopped(event, stored);
    }
  }

  /** The rest of a turn whose first call gave `result`: the action, if that was the condition, and its promise. */
  second(result: unknown, event: object, entry: Entry, stored: StoredAction, table: Table, place?: number): void {
    const { action, actionArgs } = stored;
    if (stored.condition || stored.once) {
      // The condition itself may have removed the EventAction or consumed the event.
      if (!result || entry.stored === undefined || this.stop !== 0) return;
      if (stored.once) this.registry.remove(stored);
      const newId = actionArgs[0] as BusId;
      // A route needs no second look for the event's class. One of the capture phase leads out of this table.
      const isHop = action === this.republish && !stored.capture;
      result = isHop ? this.visit(event, newId, table.match(newId)) : action(event, ...actionArgs);
    }
    if (result !== undefined) this.returned(result, event, stored, place);
  }

  /** Looks after a promise that an action returned. `place` is where its call came among those that are waited for. */
  returned(result: unknown, event: object, stored: StoredAction, place?: number): void {
    if (typeof result !== "object" || typeof (result as PromiseLike<unknown> | null)?.then !== "function") return;
    const report = this.#reporter(event, stored);
    const promise = report ? Promise.resolve(result).catch(report) : (result as PromiseLike<unknown>);
    this.delivery?.promises?.splice(place as number, 0, promise);
  }

  /** A condition or an action threw. */
  fail(error: unknown, event: object, stored: StoredAction): void {
    try {
      const report = this.#reporter(event, stored);
      if (!report) throw error;
      report(error);
    } catch (unhandled) {
      this.current().errors.push(unhandled);
    }
  }

  /** The turn of `last` has stopped the delivery. For a loop, this notes the place, and at the outermost reports it. */
  stopped(event: object, last?: StoredAction): void {
    if (this.stop < LOOPING) return;
    const way = this.#way;
    way.unshift(`${className(event)} at ${describe(this.currentId)}`);
    if (this.depth > 1) return;
    const places = [...new Set(way)];
    const error = new LoopError(
      `${[...places, way[places.length] ?? "..."].join(" → ")}: break this loop, or raise maxDepth.`,
    );
    // `onError` may publish. If that loops too, the error is thrown, which ends it.
    this.stop &= CONSUMED;
    this.fail(error, event, last as StoredAction);
    if (this.stop >= LOOPING) this.current().errors.push(error);
    this.stop |= LOOPING;
    way.length = 0;
  }

  /** The record of the delivery in progress. Its identity is that of the delivery. */
  current(): Delivery {
    this.delivery ??= { errors: [] };
    return this.delivery;
  }

  /** What gives an error of this turn to `onError`, now or later. Undefined where errors are the publisher's. */
  #reporter(event: object, stored: StoredAction): ((error: unknown) => void) | undefined {
    const { onError, currentId: id } = this;
    return onError && !this.delivery?.awaited
      ? (error) => onError(error, { event, id: id as BusId, eventAction: handOut(stored) })
      : undefined;
  }
}

/** A copy for the user, since the registry relies on what it holds staying as it is. */
export const handOut = (stored: StoredAction): StoredAction => ({
  ...stored,
  conditionArgs: [...stored.conditionArgs],
  actionArgs: [...stored.actionArgs],
});
