/// <reference lib="esnext.disposable" preserve="true" />

import type { Bus } from "../core/bus.js";
import { checkCount, checkSignal } from "../core/checks.js";
import { EventfallError, mistake } from "../core/errors.js";
import type { BusId, EventClass } from "../core/keys.js";
import { DISPOSE, lifetime } from "../core/lifetime.js";
import { checkBus } from "../core/seam.js";
import { checkOptions } from "../core/warnings.js";
import { Fifo } from "../support/fifo.js";
import { describeMatch, listen, type Match, type MatchOptions } from "./match.js";
import { Takers } from "./takers.js";
import { checkWaitOptions, type WaitOptions, wait } from "./wait.js";

const OVERFLOWS = ["error", "drop-oldest", "drop-newest"] as const;

export interface InboxOptions {
  /** How many events it holds. The default is 10,000. */
  capacity?: number;
  /** What one event too many does. The default, "error", refuses it with an error to the publisher. */
  overflow?: (typeof OVERFLOWS)[number];
  /** Closes the inbox on abort. */
  signal?: AbortSignal;
}

/** Events that wait, in order, until they are taken. Leaving a `for await` over it closes it. */
export interface Inbox<E extends object = object> extends AsyncIterable<E>, Disposable {
  /** How many events are waiting. */
  readonly size: number;
  /** How many events "drop-oldest" or "drop-newest" has dropped. */
  readonly dropped: number;
  /** Takes the oldest event, or waits for one. Rejects when the inbox is closed and empty. */
  take(options?: WaitOptions): Promise<E>;
  /** Lets no more events in. Those that are waiting can still be taken. */
  close(): void;
}

/** Keeps every event of `type` that passes the condition, from now until it is closed. */
export function inbox<E extends object, Id extends BusId, C extends unknown[] = []>(
  bus: Bus<Id>,
  type: EventClass<E>,
  options?: MatchOptions<E, Id, C> & InboxOptions,
): Inbox<E>;
export function inbox(bus: Bus, type: EventClass, options: Match & InboxOptions = {}): Inbox {
  return new BusInbox(bus, type, options);
}

/** Marks an inbox, so that another copy of the package can tell what it was given. */
export const INBOX: unique symbol = Symbol("inbox");

/** An inbox, with the parts that `select` needs. It never has both events and takers. */
export class BusInbox implements Inbox {
  readonly [INBOX] = true;
  readonly events = new Fifo<object>();
  readonly takers = new Takers<object>();
  dropped = 0;
  closed = false;
  /** The signal that closed it, if one did. */
  closedBy: AbortSignal | undefined;
  /** Higher than that of the other inboxes of the `select` that last took from it. */
  turn = 0;
  readonly describe: () => string;
  readonly close: () => void;
  readonly #capacity: number;
  readonly #overflow: InboxOptions["overflow"];

  constructor(bus: Bus, type: EventClass, options: Match & InboxOptions) {
    checkBus(bus);
    checkOptions(options, "inbox()", ["id", "condition", "conditionArgs", "capacity", "overflow", "signal"]);
    const { id, capacity = 10_000, overflow = "error", signal } = options;
    checkCount(capacity, "capacity");
    if (!OVERFLOWS.includes(overflow)) mistake("overflow", `one of "${OVERFLOWS.join('", "')}"`, overflow);
    checkSignal(signal);
    this.#capacity = capacity;
    this.#overflow = overflow;
    this.describe = () => describeMatch(type, id);

    const unsubscribe = listen(bus, type, options, (event) => this.#receive(event), "inbox");
    this.close = lifetime(() => {
      unsubscribe();
      this.closed = true;
      if (signal?.aborted) this.closedBy = signal;
      for (const taker of this.takers.toArray()) taker.closed();
    }, signal);
  }

  /** @internal Vue makes no proxy of an object that has a tag. A proxy would lack the private members. */
  get [Symbol.toStringTag](): string {
    return "Inbox";
  }

  get size(): number {
    return this.events.size;
  }

  take(options: WaitOptions = {}): Promise<object> {
    checkWaitOptions(options, "take()");
    const { signal } = options;
    if (signal?.aborted) return Promise.reject(signal.reason);
    if (this.size > 0) return Promise.resolve(this.events.shift() as object);
    if (this.closed) return Promise.reject(whyClosed([this], signal));
    return wait(options, this.describe, (give, reject) =>
      this.takers.join({ give, closed: () => reject(whyClosed([this], signal)) }),
    );
  }

  // Not a generator, whose `return` would queue behind a `next` that is still waiting.
  [Symbol.asyncIterator](): AsyncIterableIterator<object> {
    const done = { done: true, value: undefined } as const;
    const iterator: AsyncIterableIterator<object> = {
      // A take with no options rejects only because the inbox is closed.
      next: () =>
        this.take().then(
          (value) => ({ done: false, value }),
          () => done,
        ),
      return: async () => {
        this.close();
        return done;
      },
      [Symbol.asyncIterator]: () => iterator,
    };
    return iterator;
  }

  [DISPOSE](): void {
    this.close();
  }

  #receive(event: object): void {
    const taker = this.takers.first;
    if (taker) taker.give(event);
    else if (this.size < this.#capacity) this.events.push(event);
    else this.#overflowWith(event);
  }

  #overflowWith(event: object): void {
    if (this.#overflow === "error") {
      throw new EventfallError(
        "ERR_QUEUE_FULL",
        `The inbox of ${this.describe()} is full, at ${this.#capacity} events, and has refused one. ` +
          'Take them sooner, close it, raise capacity, or set overflow to "drop-oldest" or "drop-newest".',
      );
    }
    this.dropped++;
    if (this.#overflow === "drop-oldest") {
      this.events.shift();
      this.events.push(event);
    }
  }
}

/**
 * What a wait rejects with when all its inboxes are closed and empty. An abort is told as an abort, whether it reached
 * the wait or the inbox first.
 */
export function whyClosed(inboxes: readonly BusInbox[], signal: AbortSignal | undefined): unknown {
  const aborted = signal?.aborted ? signal : inboxes.find((each) => each.closedBy)?.closedBy;
  if (aborted) return aborted.reason;
  const names = inboxes.map((each) => each.describe()).join(", ");
  const subject = inboxes.length > 1 ? `The inboxes of ${names} are` : `The inbox of ${names} is`;
  return new EventfallError("ERR_CLOSED", `${subject} closed and empty. Stop taking, or make a new inbox.`);
}
