/// <reference lib="esnext.disposable" preserve="true" />

import type { Bus } from "../core/bus.js";
import { checkFunction, checkSignal } from "../core/checks.js";
import { EventfallError, throwAll } from "../core/errors.js";
import type { BusId, EventClass } from "../core/keys.js";
import { DISPOSE, lifetime, type Unsubscribe } from "../core/lifetime.js";
import { checkBus } from "../core/seam.js";
import { checkOptions } from "../core/warnings.js";
import { Line, type Waiter } from "./line.js";
import { describeMatch, listen, type Match, type MatchOptions } from "./match.js";
import { checkWaitOptions, type WaitOptions, wait } from "./wait.js";

/** The last event of its kind, kept for those who come late. It is a Svelte store. Its functions need no `this`. */
export interface Latest<E extends object = object> extends Disposable {
  /** The last event, or undefined before the first. */
  readonly value: E | undefined;
  /** The last event, or else the first to come. Rejects if it is closed without one. */
  get(options?: WaitOptions): Promise<E>;
  /** Calls `subscriber` with `value` at once, and then with each event, until the result is called. */
  subscribe(subscriber: (value: E | undefined) => void): Unsubscribe;
  /** Takes no more events, and ends all subscriptions. `value` stays. */
  close(): void;
}

interface LatestOptions {
  /** Closes it on abort. */
  signal?: AbortSignal;
}

/** Keeps the last event of `type` that passes the condition, from now until it is closed. */
export function latest<E extends object, Id extends BusId, C extends unknown[] = []>(
  bus: Bus<Id>,
  type: EventClass<E>,
  options?: MatchOptions<E, Id, C> & LatestOptions,
): Latest<E>;
export function latest(bus: Bus, type: EventClass, options: Match & LatestOptions = {}): Latest {
  checkBus(bus);
  checkOptions(options, "latest()", ["id", "condition", "conditionArgs", "signal"]);
  checkSignal(options.signal);
  return new BusLatest(bus, type, options);
}

/** An object of its own, so that one function can be subscribed twice. */
interface Subscription {
  readonly subscriber: (value: object | undefined) => void;
}

class BusLatest implements Latest {
  readonly close: () => void;
  readonly #describe: () => string;
  readonly #subscriptions = new Set<Subscription>();
  /** The calls of `get` that wait for the first event. */
  readonly #takers = new Line<Waiter>();
  #value: object | undefined;
  #received = 0;
  #isClosed = false;
  #closedBy: AbortSignal | undefined;

  constructor(bus: Bus, type: EventClass, options: Match & LatestOptions) {
    const { id, signal } = options;
    this.#describe = () => describeMatch(type, id);
    const unsubscribe = listen(bus, type, options, (event) => this.#receive(event), "latest");
    this.close = lifetime(() => {
      unsubscribe();
      this.#isClosed = true;
      if (signal?.aborted) this.#closedBy = signal;
      this.#subscriptions.clear();
      for (const taker of this.#takers.toArray()) taker.closed();
    }, signal);
  }

  /** @internal Vue makes no proxy of an object that has a tag. A proxy would lack the private members. */
  get [Symbol.toStringTag](): string {
    return "Latest";
  }

  get value(): object | undefined {
    return this.#value;
  }

  readonly get = (options: WaitOptions = {}): Promise<object> => {
    checkWaitOptions(options, "get()");
    if (options.signal?.aborted) return Promise.reject(options.signal.reason);
    if (this.#value) return Promise.resolve(this.#value);
    if (this.#isClosed) return Promise.reject(this.#whyClosed());
    return wait(options, this.#describe, (give, reject) =>
      this.#takers.join({ give, closed: () => reject(this.#whyClosed()) }),
    );
  };

  // It takes no options, since Svelte passes a second argument of its own.
  readonly subscribe = (subscriber: Subscription["subscriber"]): Unsubscribe => {
    checkFunction(subscriber, "subscriber");
    const subscription: Subscription = { subscriber };
    const unsubscribe = lifetime(() => this.#subscriptions.delete(subscription));
    // Before the first call, which may publish.
    if (!this.#isClosed) this.#subscriptions.add(subscription);
    try {
      subscriber(this.#value);
    } catch (error) {
      unsubscribe();
      throw error;
    }
    return unsubscribe;
  };

  [DISPOSE](): void {
    this.close();
  }

  #receive(event: object): void {
    this.#value = event;
    const number = ++this.#received;
    for (const taker of this.#takers.toArray()) taker.give(event);
    const errors: unknown[] = [];
    for (const subscription of [...this.#subscriptions]) {
      // A subscriber has published a newer event, and all have been told of that one.
      if (number !== this.#received) break;
      const { subscriber } = subscription;
      try {
        if (this.#subscriptions.has(subscription)) subscriber(event);
      } catch (error) {
        errors.push(error);
      }
    }
    throwAll(errors);
  }

  #whyClosed(): unknown {
    if (this.#closedBy) return this.#closedBy.reason;
    const message = `The latest of ${this.#describe()} was closed before any event came. Close it later, or make a new one.`;
    return new EventfallError("ERR_CLOSED", message);
  }
}
