import { Line } from "./line.js";
import { Turn } from "./turn.js";

/** What `select` knows of a promise. Nothing can take a callback off a promise, so all selects share this one. */
export class Watch {
  /** From `start` on it is "unknown", until a promise that was settled already has had time to say so. */
  state: "unwatched" | "unknown" | "pending" | "fulfilled" | "rejected" = "unwatched";
  /** The value, or the reason. */
  result: unknown;
  /** Those to call when it settles. Each leaves the line when it is called. */
  readonly waiters = new Line<() => void>();
  readonly turn = new Turn();

  constructor(readonly thenable: PromiseLike<unknown>) {}

  /** Subscribes to the promise, and gives it its first place in the turns. A second call does nothing. */
  start(place: number): void {
    if (this.state !== "unwatched") return;
    this.state = "unknown";
    this.turn.place = place;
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

const watches = new WeakMap<PromiseLike<unknown>, Watch>();

export function watchOf(thenable: PromiseLike<unknown>): Watch {
  const watch = watches.get(thenable) ?? new Watch(thenable);
  watches.set(thenable, watch);
  return watch;
}

/** Waiting for this takes two microtasks. A settled promise answers in one, and a thenable that wraps one in two. */
export const statesKnown = (): Promise<void> => Promise.resolve().then();

/** As `Promise.resolve`, which would let a microtask pass before it asks a thenable. */
function toPromise(thenable: PromiseLike<unknown>): PromiseLike<unknown> {
  if (Object.getPrototypeOf(thenable) === Promise.prototype) return thenable;
  return new Promise((resolve, reject) => thenable.then(resolve, reject));
}
