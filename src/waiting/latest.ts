/// <reference lib="esnext.disposable" preserve="true" />

import type { Bus } from "../core/bus.js";
import { checkFunction, checkSignal } from "../core/checks.js";
import { EventfallError, throwAll } from "../core/errors.js";
import type { BusId, EventClass } from "../core/keys.js";
import { abortReason, DISPOSE, lifetime, type Unsubscribe } from "../core/lifetime.js";
import { checkBus } from "../core/seam.js";
import { checkOptions } from "../core/warnings.js";
import { type ClassMatch, describeMatch, type Match, type MatchOptions, registerMatch } from "./match.js";
import { checkWaitOptions, type WaitOptions, wait } from "./wait.js";
import { type Waiter, WaitQueue } from "./wait-queue.js";

/**
 * Keeps the last event of a class, for code that starts listening later. It is a Svelte store, and its methods need no
 * `this`.
 */
export interface Latest<E extends object = object> extends Disposable {
  /** The last event, or undefined before the first. */
  readonly value: E | undefined;
  /** @internal The first event, with which React hydrates. */
  readonly first?: E;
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

/** `latest` for the events at every ID that is an instance of the class `options.id`. */
export function latest<E extends object, Id extends BusId, K extends object, C extends unknown[] = [], CLength = 0>(
  bus: Bus<Id>,
  type: EventClass<E>,
  options: ClassMatch<E, Id, K, C, CLength> & LatestOptions,
): Latest<E>;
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

/** Wraps a subscriber, so that one function can be subscribed twice. */
interface Subscription {
  readonly subscriber: (value: object | undefined) => void;
}

class BusLatest implements Latest {
  readonly close: () => void;
  first: object | undefined;
  readonly #describe: () => string;
  readonly #subscriptions = new Set<Subscription>();
  /** The calls of `get` that wait for the first event. */
  readonly #takers = new WaitQueue<Waiter>();
  #value: object | undefined;
  #received = 0;
  #isClosed = false;
  #closedBy: AbortSignal | undefined;

  constructor(bus: Bus, type: EventClass, options: Match & LatestOptions) {
    const { id, signal } = options;
    this.#describe = () => describeMatch(type, id);
    const unsubscribe = registerMatch(bus, type, options, (event) => this.#receive(event), "latest");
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
    if (options.signal?.aborted) return Promise.reject(abortReason(options.signal));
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
    // The subscription is added before the first call, because the subscriber may publish.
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
    this.first ??= event;
    const number = ++this.#received;
    for (const taker of this.#takers.toArray()) taker.give(event);
    const errors: unknown[] = [];
    for (const subscription of [...this.#subscriptions]) {
      // A subscriber has published a newer event, and every subscriber has already got that one.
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
    if (this.#closedBy) return abortReason(this.#closedBy);
    const message = `The latest of ${this.#describe()} was closed before any event came. Close it later, or make a new one.`;
    return new EventfallError("ERR_CLOSED", message);
  }
}
