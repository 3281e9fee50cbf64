import { className, describe } from "./describe.js";
import type { Entry, Turn } from "./entry.js";
import { LoopError, throwAll } from "./errors.js";
import type { Hook, Path } from "./hooks.js";
import type { BusId } from "./keys.js";
import { Registry } from "./registry.js";
import { runningOrder, type Slot } from "./slot.js";
import type { Table } from "./table.js";
import type { ErrorContext, ErrorHandler, StoredAction } from "./types.js";

// The bits of `Dispatcher.stop`.
export const CONSUMED = 1;
export const LOOPING = 2;

/** How many entries of a slot are walked between two calls of `Compiler.warmed`. */
const HEAT_STEP = 1024;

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
  /** `bus.republish`: an EventAction with this action is a route. */
  readonly route = (event: object, id: BusId): boolean => this.republish(event, id);
  observer: Hook | undefined;

  /** How many visits are in progress, in all nested deliveries. */
  depth = 0;
  /** Why the rest of the delivery is skipped: `CONSUMED`, `LOOPING`, or 0 while it goes on. */
  stop = 0;
  currentId: BusId | undefined;
  originId: BusId | undefined;
  delivery: Delivery | undefined;
  /** The places of a loop, gathered from the inside out as the visits end. */
  #way: string[] = [];

  constructor(
    readonly maxDepth: number,
    readonly onError: ErrorHandler | undefined,
  ) {}

  /** Checks an event and an ID, and finds what matches them. */
  find(event: object, id: BusId, argument?: string): Slot | undefined {
    return this.registry.classes.ofEvent(event).match(id, argument);
  }

  /** A delivery of its own: a visit to `id`, or else a walk along `path`. Returns whether it was consumed. */
  deliver(event: object, id: BusId, slot: Slot | undefined, given?: Delivery, path?: Path): boolean {
    const { stop, originId, delivery, observer } = this;
    if (stop !== 0 && stop >= LOOPING) return false;
    this.stop = 0;
    this.originId = id;
    this.delivery = given;
    const end = observer === undefined ? undefined : observer.delivery(event, id, path);
    try {
      if (path === undefined) this.visit(event, id, slot);
      else path.walk(event);
      if (this.delivery !== undefined && !this.delivery.awaited) throwAll(this.delivery.errors);
      return this.stop !== 0 && this.stop !== LOOPING;
    } finally {
      if (end !== undefined) end();
      this.stop = this.depth === 0 ? 0 : stop | (this.stop & LOOPING);
      this.originId = originId;
      this.delivery = delivery;
    }
  }

  republish(event: object, id: BusId): boolean {
    const slot = this.find(event, id, "newId");
    if (this.depth === 0) return this.deliver(event, id, slot);
    if (this.stop === 0) this.visit(event, id, slot);
    return this.stop !== 0 && this.stop !== LOOPING;
  }

  visit(event: object, id: BusId, slot: Slot | undefined): void {
    const { currentId, depth } = this;
    this.currentId = id;
    this.depth = depth + 1;
    try {
      if (depth > this.maxDepth) {
        this.stop |= LOOPING;
        this.stopped(event);
      } else if (this.observer !== undefined) this.observer.visit(event, id, slot);
      else if (slot === undefined) return;
      else if (slot.first !== undefined) this.turn(event, slot);
      else if (slot.compiled !== undefined && this.delivery === undefined) slot.compiled(event);
      else {
        slot.heat += slot.size;
        if (slot.heat > HEAT_STEP) {
          slot.heat = 0;
          this.registry.compiler?.warmed(slot);
        }
        this.walk(event, runningOrder(slot), 0, slot.table);
      }
    } finally {
      this.currentId = currentId;
      this.depth = depth;
    }
  }

  /** The plain loop. It is the specification of generated code, which hands over to it when anything is unusual. */
  walk(event: object, entries: readonly Entry[], from: number, table: Table): void {
    for (let index = from, { length } = entries; index < length && this.stop === 0; index++) {
      this.turn(event, entries[index] as Entry, table);
    }
  }

  /** One EventAction's turn. `table` is that of the event's class. */
  turn(event: object, entry: Turn, table?: Table): void {
    const { first, argument, stored } = entry;
    if (first === undefined) return;
    const place = this.delivery === undefined ? 0 : this.delivery.promises?.length;
    try {
      const result = argument === undefined ? first(event) : first(event, argument);
      if (result !== undefined && result !== false)
        this.second(result, event, entry, stored as StoredAction, table, place);
    } catch (error) {
      this.fail(error, event, stored as StoredAction);
    }
    if (this.stop !== 0) this.stopped(event, stored);
  }

  /** The rest of a turn whose first call gave `result`: the action, if that was the condition, and its promise. */
  second(result: unknown, event: object, entry: Turn, stored: StoredAction, table?: Table, place?: number): void {
    const { action, actionArgs } = stored;
    if (stored.condition !== undefined || stored.once === true) {
      // The condition itself may have removed the EventAction or consumed the event.
      if (!result || entry.stored === undefined || this.stop !== 0) return;
      if (stored.once === true) this.registry.remove(stored);
      const argument = actionArgs[0] as BusId;
      // A route needs no checks, and no second look for the event's class.
      const isHop = action === this.route && table !== undefined && stored.capture === false;
      result = isHop ? this.visit(event, argument, table.match(argument)) : action(event, ...actionArgs);
    }
    if (result !== undefined) this.returned(result, event, stored, place);
  }

  /** Looks after a promise that an action returned. `place` is where its call came among those that are waited for. */
  returned(result: unknown, event: object, stored: StoredAction, place?: number): void {
    if (typeof result !== "object" || typeof (result as PromiseLike<unknown> | null)?.then !== "function") return;
    const { onError } = this;
    let promise = result as PromiseLike<unknown>;
    if (onError && !this.delivery?.awaited) {
      const context = this.#contextOf(event, stored);
      promise = Promise.resolve(promise).catch((error) => onError(error, context));
    }
    this.delivery?.promises?.splice(place as number, 0, promise);
  }

  /** A condition or an action threw. */
  fail(error: unknown, event: object, stored: StoredAction): void {
    const { onError } = this;
    try {
      if (!onError || this.delivery?.awaited) throw error;
      onError(error, this.#contextOf(event, stored));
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
      `${[...places, way[places.length] ?? "…"].join(" → ")} went past maxDepth. Break the loop, or raise maxDepth.`,
    );
    // `onError` may publish. If that loops too, the error is thrown, which ends it.
    this.stop &= CONSUMED;
    this.fail(error, event, last as StoredAction);
    if (this.stop >= LOOPING) this.current().errors.push(error);
    this.stop |= LOOPING;
    this.#way = [];
  }

  /** The record of the delivery in progress. Its identity is that of the delivery. */
  current(): Delivery {
    this.delivery ??= { errors: [] };
    return this.delivery;
  }

  #contextOf(event: object, stored: StoredAction): ErrorContext {
    return { event, id: this.currentId as BusId, eventAction: handOut(stored) };
  }
}

/** A copy for the user, since the registry relies on what it holds staying as it is. */
export const handOut = (stored: StoredAction): StoredAction => ({
  ...stored,
  conditionArgs: [...stored.conditionArgs],
  actionArgs: [...stored.actionArgs],
});
