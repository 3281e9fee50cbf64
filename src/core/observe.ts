import { CONSUMED, type Delivery, type Dispatcher } from "./dispatcher.js";
import type { Entry } from "./entry.js";
import type { Hook, Observer, Outcome, Path } from "./hooks.js";
import { update } from "./identity.js";
import { currentDelivery } from "./inside.js";
import type { BusId } from "./keys.js";
import { runningOrder, type Slot } from "./slot.js";
import type { StoredAction } from "./types.js";

type Ending = (...args: never[]) => void;

/** Serves the observers of one bus. It does the visits itself, so that the dispatcher's loop pays nothing for it. */
class Observers implements Hook {
  /** The delivery on whose behalf something is being published later, such as what a pool task sent back. */
  cause: Delivery | undefined;
  members: readonly Observer[] = [];

  constructor(readonly dispatcher: Dispatcher) {}

  registered(given: StoredAction): void {
    const slot = this.dispatcher.registry.tableOf(given).get(given.id) as Slot;
    let stored = given;
    slot.index = update(slot.index, given, (same) => {
      stored = same?.stored ?? given;
      return same;
    });
    for (const member of this.members) member.registered?.(stored, slot, stored === given);
  }

  delivery(event: object, id: BusId, path: Path | undefined): () => void {
    const end = this.#begin((member) => member.delivery?.(event, id, path));
    return () => end?.((this.dispatcher.stop & CONSUMED) !== 0);
  }

  visit(event: object, id: BusId, slot: Slot | undefined): void {
    const entries = slot ? runningOrder(slot) : [];
    const { length } = entries;
    const end = this.#begin((member) => member.visit?.(event, id, slot));
    try {
      for (let index = 0; index < length && this.dispatcher.stop === 0; index++)
        this.#turn(event, entries[index] as Entry);
    } finally {
      end?.();
    }
  }

  /** A turn of `Dispatcher.walk`, step by step. */
  #turn(event: object, entry: Entry): void {
    const { dispatcher } = this;
    const { stored } = entry;
    if (!stored) return;
    const { condition, conditionArgs, action, actionArgs } = stored;
    const place = dispatcher.delivery?.promises?.length;
    const end = this.#begin((member) => member.turn?.(stored, event));
    let outcome: Outcome = "false";
    let value: unknown;
    try {
      if (!condition || (condition(event, ...conditionArgs) && entry.stored && dispatcher.stop === 0)) {
        if (stored.once) dispatcher.registry.remove(stored);
        outcome = "ran";
        value = action(event, ...actionArgs);
        dispatcher.returned(value, event, stored, place);
      }
    } catch (error) {
      outcome = "threw";
      value = error;
      dispatcher.fail(error, event, stored);
    } finally {
      end?.(outcome, value);
    }
    dispatcher.stopped(event, stored);
  }

  #begin<End extends Ending>(begin: (member: Observer) => End | undefined): End | undefined {
    if (this.members.length === 1) return begin(this.members[0] as Observer);
    const endings = this.members.map(begin).reverse();
    return ((...args) => {
      for (const end of endings) end?.(...args);
    }) as End;
  }
}

const observersOf = (dispatcher: Dispatcher): Observers | undefined => dispatcher.observer as Observers | undefined;

/** Attaches `observer` until the result is called. While a bus is observed, it runs no generated code. */
export function observe(dispatcher: Dispatcher, observer: Observer): () => void {
  const observers = observersOf(dispatcher) ?? new Observers(dispatcher);
  observers.members = [...observers.members, observer];
  dispatcher.observer = observers;
  dispatcher.registry.compiler?.reset();
  return () => {
    observers.members = observers.members.filter((member) => member !== observer);
    if (dispatcher.observer === observers && observers.members.length === 0) dispatcher.observer = undefined;
  };
}

/** For an action that will publish later: what to give `causedBy` then. Undefined, at no cost, while nobody observes. */
export function noteCause(dispatcher: Dispatcher): Delivery | undefined {
  return dispatcher.observer && currentDelivery(dispatcher);
}

/** Runs `publish`, and lets observers see the outermost deliveries that it starts as caused by `cause`. */
export function causedBy(dispatcher: Dispatcher, cause: Delivery | undefined, publish: () => void): void {
  const observers = observersOf(dispatcher);
  const outer = observers?.cause;
  if (observers) observers.cause = cause;
  try {
    publish();
  } finally {
    if (observers) observers.cause = outer;
  }
}

/** For an observer: the `cause` of the `causedBy` that is in progress. It equals that delivery's `dispatcher.current()`. */
export const currentCause = (dispatcher: Dispatcher): Delivery | undefined => observersOf(dispatcher)?.cause;
