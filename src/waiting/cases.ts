import { type BusInbox, CURE_FOR_NO_ROOM } from "./inbox.js";
import type { Turn } from "./turn.js";
import { CURE_FOR_NO_EVENT } from "./wait.js";
import { type Watch, watchOf } from "./watch.js";

/** How a case ends the wait of its `select`. Both `give` and `fail` take it out of every line before they return. */
export interface Selector {
  give(event: unknown): void;
  fail(reason: unknown): void;
  /** The case can no longer happen. */
  closed(): void;
}

/** One of the things that a `select` may do. */
export interface Case {
  readonly key: string;
  readonly turn: Turn;
  /** What a timeout's message says to do. */
  readonly cure: string;
  /** Whether it can happen at once. */
  isReady(): boolean;
  /** Whether it will never be ready, if it is not now. */
  isClosed(): boolean;
  /** Makes a ready case happen. Returns the event, or throws the reason of a rejected promise. */
  perform(): unknown;
  /** Lets it happen as soon as it can, unless the result is called first. */
  join(selector: Selector): () => void;
  /** What it waits for, as a timeout's message shows it. */
  describe(): string;
}

export class TakeCase implements Case {
  readonly cure: string = CURE_FOR_NO_EVENT;
  readonly turn: Turn;

  constructor(
    readonly key: string,
    readonly inbox: BusInbox,
  ) {
    this.turn = inbox.takeTurn;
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
  readonly cure: string = CURE_FOR_NO_ROOM;
  readonly turn: Turn;

  constructor(
    readonly key: string,
    readonly inbox: BusInbox,
    readonly event: object,
  ) {
    this.turn = inbox.putTurn;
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
  readonly cure: string = "Check what settles the promise, or raise timeout.";
  readonly turn: Turn;
  readonly watch: Watch;
  /** Whether this is the first `select` to be given the promise. */
  readonly isNew: boolean;

  constructor(
    readonly key: string,
    promise: PromiseLike<unknown>,
  ) {
    this.watch = watchOf(promise);
    this.isNew = this.watch.state === "unwatched";
    this.turn = this.watch.turn;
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
