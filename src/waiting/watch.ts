import { Rank } from "./rank.js";
import { WaitQueue } from "./wait-queue.js";

/**
 * The state of a promise, for `select`. A callback cannot be removed from a promise, so all selects of one promise
 * share one watch, which adds a single callback.
 */
export class PromiseWatch {
  /**
   * After `start` the state is "unknown" for two microtasks, in which an already settled promise reports its result.
   */
  state: "unwatched" | "unknown" | "pending" | "fulfilled" | "rejected" = "unwatched";
  /** The value, or the reason. */
  result: unknown;
  /** The functions to call when the promise settles. Each removes itself from the queue when it is called. */
  readonly waiters = new WaitQueue<() => void>();
  readonly rank = new Rank();

  constructor(readonly thenable: PromiseLike<unknown>) {}

  /** Subscribes to the promise, and sets its first rank. A second call does nothing. */
  start(firstRank: number): void {
    if (this.state !== "unwatched") return;
    this.state = "unknown";
    this.rank.value = firstRank;
    toPromise(this.thenable).then(
      (value) => this.#settle("fulfilled", value),
      (reason) => this.#settle("rejected", reason),
    );
    statesKnown().then(() => {
      if (this.state === "unknown") this.state = "pending";
    });
  }

  #settle(state: "fulfilled" | "rejected", result: unknown): void {
    this.state = state;
    this.result = result;
    for (let waiter = this.waiters.first; waiter; waiter = this.waiters.first) waiter();
  }
}

const watches = new WeakMap<PromiseLike<unknown>, PromiseWatch>();

export function watchOf(thenable: PromiseLike<unknown>): PromiseWatch {
  const watch = watches.get(thenable) ?? new PromiseWatch(thenable);
  watches.set(thenable, watch);
  return watch;
}

/** Waiting for this takes two microtasks. A settled promise answers in one, and a thenable that wraps one in two. */
export const statesKnown = (): Promise<void> => Promise.resolve().then();

/** Like `Promise.resolve`, but calls a thenable's `then` at once, and not a microtask later. */
function toPromise(thenable: PromiseLike<unknown>): PromiseLike<unknown> {
  if (Object.getPrototypeOf(thenable) === Promise.prototype) return thenable;
  return new Promise((resolve, reject) => thenable.then(resolve, reject));
}
