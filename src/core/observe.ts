import type { Delivery, Dispatcher } from "./dispatcher.js";
import type { Observer } from "./hooks.js";
import { currentDelivery } from "./inside.js";

type Ending = (...args: never[]) => void;

/** The observers of one bus, as one observer. */
class Observers implements Required<Observer> {
  /** The delivery on whose behalf something is being published later, such as what a pool task sent back. */
  cause: Delivery | undefined;
  members: readonly Observer[] = [];

  registered: Required<Observer>["registered"] = (...args) => {
    for (const member of this.members) member.registered?.(...args);
  };
  delivery: Required<Observer>["delivery"] = (...args) => this.#begin((member) => member.delivery?.(...args));
  visit: Required<Observer>["visit"] = (...args) => this.#begin((member) => member.visit?.(...args));
  turn: Required<Observer>["turn"] = (...args) => this.#begin((member) => member.turn?.(...args));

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
  const observers = observersOf(dispatcher) ?? new Observers();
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
