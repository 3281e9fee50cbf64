import { checkEvent, checkPublishId } from "./checks.js";
import type { Entry } from "./entry.js";
import { LoopError, type Place, throwAll } from "./errors.js";
import type { Observer, Outcome, Path } from "./hooks.js";
import type { BusId } from "./keys.js";
import { match } from "./match.js";
import { Registry } from "./registry.js";
import type { Slot } from "./slot.js";
import type { ErrorContext, ErrorHandler, Handler, StoredAction } from "./types.js";

// The bits of `Dispatcher.stop`.
export const CONSUMED = 1;
export const LOOPING = 2;

/** How many entries of a slot are walked between two calls of `Compiler.warmed`. */
export const HEAT_STEP = 1024;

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
  observer: Observer | undefined;

  /** How many visits are in progress, in all nested deliveries. */
  depth = 0;
  /** Why the rest of the delivery is skipped: `CONSUMED`, `LOOPING`, or 0 while it goes on. */
  stop = 0;
  currentId: BusId | undefined;
  originId: BusId | undefined;
  delivery: Delivery | undefined;
  /** The places of a loop, gathered from the inside out as the visits end, and the outermost EventAction so far. */
  #loop: { way: Place[]; context?: ErrorContext } | undefined;

  constructor(
    readonly maxDepth: number,
    readonly onError: ErrorHandler | undefined,
  ) {}

  /** Checks an event and an ID, and finds what matches them. */
  find(event: object, id: BusId, argument: string): Slot | undefined {
    checkEvent(event);
    const table = this.registry.classes.ofEvent(event);
    const slot = match(table, id);
    // An ID with a slot of its own was checked when that was registered.
    if (slot === undefined || table.any !== undefined || slot.index === undefined) checkPublishId(id, argument);
    return slot;
  }

  /** A delivery of its own: a visit to `id`, or else a walk along `path`. Returns whether it was consumed. */
  deliver(event: object, id: BusId, slot: Slot | undefined, given?: Delivery, path?: Path): boolean {
    const { stop, originId, delivery } = this;
    if (stop & LOOPING) return false;
    this.stop = 0;
    this.originId = id;
    this.delivery = given;
    const end = this.observer?.delivery?.(event, id, path);
    let consumed: boolean;
    let gathered: Delivery | undefined;
    try {
      if (path === undefined) this.visit(event, id, slot);
      else path.walk(event);
      if (this.stop & LOOPING && this.depth === 0) this.#reportLoop();
    } finally {
      consumed = (this.stop & CONSUMED) !== 0;
      gathered = this.delivery;
      end?.(consumed);
      this.stop = this.depth === 0 ? 0 : stop | (this.stop & LOOPING);
      this.originId = originId;
      this.delivery = delivery;
    }
    if (gathered !== undefined && !gathered.awaited) throwAll(gathered.errors);
    return consumed;
  }

  republish(event: object, id: BusId): boolean {
    const slot = this.find(event, id, "newId");
    if (this.depth === 0) return this.deliver(event, id, slot);
    if (this.stop === 0) this.visit(event, id, slot);
    return (this.stop & CONSUMED) !== 0;
  }

  branch(event: object, id: BusId): boolean {
    const before = this.stop;
    const consumed = this.republish(event, id) && before === 0;
    if (consumed) this.stop &= ~CONSUMED;
    return consumed;
  }

  visit(event: object, id: BusId, slot: Slot | undefined): void {
    const { currentId, depth } = this;
    if (depth > this.maxDepth) {
      this.stop |= LOOPING;
      this.#loop = { way: [[event, id]] };
      return;
    }
    this.currentId = id;
    this.depth = depth + 1;
    const end = this.observer?.visit?.(event, id, slot);
    try {
      if (slot === undefined) return;
      if (slot.compiled !== undefined && this.delivery?.promises === undefined) slot.compiled(event);
      else {
        const { entries } = slot;
        slot.heat += entries.length;
        if (slot.heat >= HEAT_STEP) {
          slot.heat = 0;
          this.registry.compiler?.warmed(slot);
        }
        this.walk(event, entries, 0, entries.length);
      }
    } finally {
      end?.();
      this.currentId = currentId;
      this.depth = depth;
    }
  }

  /**
   * The plain loop: gives `entries` their turns. It is the specification of generated code, which hands over to it
   * after the turn of `last` whenever something unusual has happened.
   */
  walk(event: object, entries: readonly Entry[], from: number, to: number, last?: StoredAction): void {
    for (let index = from; index < to && this.stop === 0; index++) {
      const entry = entries[index] as Entry;
      const { stored, condition } = entry;
      if (stored === undefined) continue;
      last = stored;
      const end = this.observer?.turn?.(stored, event);
      let outcome: Outcome = "false";
      let value: unknown;
      try {
        if (condition === undefined || call(condition, event, entry.conditionArgs as unknown[])) {
          outcome = "ran";
          value = this.act(event, entry, stored);
        }
      } catch (error) {
        outcome = "threw";
        value = error;
        this.fail(error, event, stored);
      } finally {
        end?.(outcome, value);
      }
    }
    if (this.stop & LOOPING) this.#unwindLoop(event, last as StoredAction);
  }

  /** Calls an entry's action, unless its own condition has removed it or consumed the event. */
  act(event: object, entry: Entry, stored: StoredAction): unknown {
    const { action, actionArgs } = entry;
    if (action === undefined || this.stop !== 0) return undefined;
    if (entry.once === true) this.registry.remove(entry);
    const place = this.delivery?.promises?.length;
    const result = call(action, event, actionArgs as unknown[]);
    if (typeof result === "object") this.returned(result, event, stored, place);
    return result;
  }

  /** Looks after a promise that an action returned. `place` is where its call came among those that are waited for. */
  returned(result: unknown, event: object, stored: StoredAction, place = 0): void {
    if (typeof (result as PromiseLike<unknown> | null)?.then !== "function") return;
    const { onError, delivery } = this;
    let promise = result as PromiseLike<unknown>;
    if (onError && !delivery?.awaited) {
      const context = this.#contextOf(event, stored);
      promise = Promise.resolve(promise).catch((error) => onError(error, context));
    }
    delivery?.promises?.splice(place, 0, promise);
  }

  /** A condition or an action threw. */
  fail(error: unknown, event: object, stored: StoredAction): void {
    this.#report(error, this.#contextOf(event, stored));
  }

  /** The record of the delivery in progress. Its identity is that of the delivery. */
  current(): Delivery {
    this.delivery ??= { errors: [] };
    return this.delivery;
  }

  #contextOf(event: object, stored: StoredAction): ErrorContext {
    return { event, id: this.currentId as BusId, eventAction: handOut(stored) };
  }

  #report(error: unknown, context: ErrorContext): void {
    const { onError } = this;
    try {
      if (!onError || this.delivery?.awaited) throw error;
      onError(error, context);
    } catch (unhandled) {
      this.current().errors.push(unhandled);
    }
  }

  #unwindLoop(event: object, stored: StoredAction): void {
    if (!this.#loop) return;
    this.#loop.way.push([event, this.currentId as BusId]);
    this.#loop.context = this.#contextOf(event, stored);
  }

  /** Runs as part of the outermost delivery, so that an `onError` that loops in its turn ends here too. */
  #reportLoop(): void {
    const { way, context } = this.#loop as { way: Place[]; context: ErrorContext };
    const error = new LoopError(this.maxDepth, way.reverse());
    this.stop &= CONSUMED;
    this.depth = 1;
    this.currentId = context.id;
    try {
      this.#report(error, context);
      if (this.stop & LOOPING) this.current().errors.push(error);
    } finally {
      this.depth = 0;
      this.#loop = this.currentId = undefined;
    }
  }
}

/** A spread call is slow, so short argument lists go without. */
function call(handler: Handler, event: object, args: readonly unknown[]): unknown {
  const { length } = args;
  if (length === 0) return handler(event);
  if (length === 1) return handler(event, args[0]);
  return length === 2 ? handler(event, args[0], args[1]) : handler(event, ...args);
}

/** A copy for the user, since the registry relies on what it holds staying as it is. */
export const handOut = (stored: StoredAction): StoredAction => ({
  ...stored,
  conditionArgs: [...stored.conditionArgs],
  actionArgs: [...stored.actionArgs],
});
