import { type BusInbox, NO_ROOM_ADVICE } from "./inbox.js";
import type { Rank } from "./rank.js";
import { NO_EVENT_ADVICE } from "./wait.js";
import { type PromiseWatch, watchOf } from "./watch.js";

/**
 * How a case ends the wait of its `select`. `give` and `fail` remove the `select` from every wait queue before they
 * return.
 */
interface Selector {
  give(event: unknown): void;
  fail(reason: unknown): void;
  /** The case can no longer happen. */
  closed(): void;
}

/** One of the things that a `select` may do. */
export interface Case {
  readonly key: string;
  readonly rank: Rank;
  /** What a timeout's message says to do. */
  readonly advice: string;
  /** Whether it can happen at once. */
  isReady(): boolean;
  /** Whether the case's inbox is closed. Such a case may still be ready now, but will not become ready later. */
  isClosed(): boolean;
  /** Makes a ready case happen. Returns the event, or throws the reason of a rejected promise. */
  perform(): unknown;
  /** Waits for the case to become ready, and then performs it. Returns a function that cancels the wait. */
  join(selector: Selector): () => void;
  /** What it waits for, as a timeout's message shows it. */
  describe(): string;
}

export class TakeCase implements Case {
  readonly advice: string = NO_EVENT_ADVICE;
  readonly rank: Rank;

  constructor(
    readonly key: string,
    readonly inbox: BusInbox,
  ) {
    this.rank = inbox.takeRank;
  }

  isReady(): boolean {
    return this.inbox.size > 0;
  }

  isClosed(): boolean {
    return this.inbox.closed;
  }

  perform(): object {
    return this.inbox.takeNow();
  }

  join(selector: Selector): () => void {
    return this.inbox.takers.join(selector);
  }

  describe(): string {
    return this.inbox.describe();
  }
}

export class PutCase implements Case {
  readonly advice: string = NO_ROOM_ADVICE;
  readonly rank: Rank;

  constructor(
    readonly key: string,
    readonly inbox: BusInbox,
    readonly event: object,
  ) {
    this.rank = inbox.putRank;
  }

  isReady(): boolean {
    return this.inbox.hasRoom && !this.inbox.closed;
  }

  isClosed(): boolean {
    return this.inbox.closed;
  }

  perform(): object {
    this.inbox.putNow(this.event);
    return this.event;
  }

  join(selector: Selector): () => void {
    return this.inbox.putters.join({ event: this.event, waiter: selector });
  }

  describe(): string {
    return this.inbox.describeRoom();
  }
}

export class PromiseCase implements Case {
  readonly advice: string = "Check what settles the promise, or raise timeout.";
  readonly rank: Rank;
  readonly watch: PromiseWatch;
  /** Whether this is the first `select` to be given the promise. */
  readonly isNew: boolean;

  constructor(
    readonly key: string,
    promise: PromiseLike<unknown>,
  ) {
    this.watch = watchOf(promise);
    this.isNew = this.watch.state === "unwatched";
    this.rank = this.watch.rank;
  }

  isReady(): boolean {
    return this.watch.state === "fulfilled" || this.watch.state === "rejected";
  }

  isClosed(): boolean {
    return false;
  }

  perform(): unknown {
    if (this.watch.state === "rejected") throw this.watch.result;
    return this.watch.result;
  }

  join(selector: Selector): () => void {
    const { watch } = this;
    return watch.waiters.join(() => {
      if (watch.state === "rejected") selector.fail(watch.result);
      else selector.give(watch.result);
    });
  }

  describe(): string {
    return `result of the promise ${JSON.stringify(this.key)}`;
  }
}
