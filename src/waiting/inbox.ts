/// <reference lib="esnext.disposable" preserve="true" />

import type { Bus } from "../core/bus.js";
import { checkCount, checkEvent, checkSignal } from "../core/checks.js";
import { EventfallError, mistake } from "../core/errors.js";
import type { BusId, EventClass } from "../core/keys.js";
import { abortReason, DISPOSE, lifetime } from "../core/lifetime.js";
import { checkBus } from "../core/seam.js";
import { checkOptions } from "../core/warnings.js";
import { Fifo } from "../support/fifo.js";
import { type ClassMatch, describeMatch, type Match, type MatchOptions, registerMatch } from "./match.js";
import { Rank } from "./rank.js";
import { checkWaitOptions, type WaitOptions, wait } from "./wait.js";
import { type Waiter, WaitQueue } from "./wait-queue.js";

const OVERFLOWS = ["error", "drop-oldest", "drop-newest"] as const;

export const NO_ROOM_ADVICE: string = "Take its events sooner, or raise capacity or timeout.";

export interface InboxOptions {
  /** How many events it holds. The default is 10,000. */
  capacity?: number;
  /**
   * What happens when an event is published to a full inbox. The default, "error", throws an error to the publisher.
   */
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

/** An inbox that also has `put`. This is what `inbox` returns. */
export interface WritableInbox<E extends object = object> extends Inbox<E> {
  /**
   * Adds `event` to this inbox only, without publishing it or testing the condition. It waits for room, whatever
   * `overflow` is. If it rejects, as it does when the inbox is closed, the event was not added.
   */
  put(event: E, options?: WaitOptions): Promise<void>;
  /** A put as a case for `select`. Nothing happens unless a `select` picks it. */
  putting(event: E): Putting<E>;
}

// An alias that is not exported, so that the compiler spells it out in a user's declarations and needs no name for it.
/** A put that a `select` may pick. */
type Putting<E extends object> = { readonly event: E; readonly [Symbol.toStringTag]: "Putting" };

/** `inbox` for the events at every ID that is an instance of the class `options.id`. */
export function inbox<E extends object, Id extends BusId, K extends object, C extends unknown[] = [], CLength = 0>(
  bus: Bus<Id>,
  type: EventClass<E>,
  options: ClassMatch<E, Id, K, C, CLength> & InboxOptions,
): WritableInbox<E>;
/** Keeps every event of `type` that passes the condition, from now until it is closed. */
export function inbox<E extends object, Id extends BusId, C extends unknown[] = []>(
  bus: Bus<Id>,
  type: EventClass<E>,
  options?: MatchOptions<E, Id, C> & InboxOptions,
): WritableInbox<E>;
export function inbox(bus: Bus, type: EventClass, options: Match & InboxOptions = {}): WritableInbox {
  return new BusInbox(bus, type, options);
}

/** Marks an inbox or a put, so that another copy of the package can tell what it was given. */
export const INBOX: unique symbol = Symbol("inbox");

export class InboxPutting implements Putting<object> {
  readonly [INBOX] = true;

  constructor(
    readonly inbox: BusInbox,
    readonly event: object,
  ) {}

  get [Symbol.toStringTag](): "Putting" {
    return "Putting";
  }
}

/** A `put` or a `select` that is waiting for room. */
interface Putter {
  readonly event: object;
  readonly waiter: Waiter;
}

/**
 * An inbox, with the members that `select` needs. While it is open, a take waits only if it is empty, and a put only if
 * it is full. So takes and puts never wait at the same time, and each take or put wakes at most one waiter.
 */
export class BusInbox implements WritableInbox {
  readonly [INBOX] = true;
  readonly takers = new WaitQueue<Waiter>();
  readonly putters = new WaitQueue<Putter>();
  readonly takeRank = new Rank();
  readonly putRank = new Rank();
  dropped = 0;
  closed = false;
  /** The signal that closed it, if one did. */
  closedBy: AbortSignal | undefined;
  readonly describe: () => string;
  readonly close: () => void;
  readonly #events = new Fifo<object>();
  readonly #type: EventClass;
  readonly #capacity: number;
  readonly #overflow: InboxOptions["overflow"];

  constructor(bus: Bus, type: EventClass, options: Match & InboxOptions) {
    checkBus(bus);
    checkOptions(options, "inbox()", ["id", "condition", "conditionArgs", "capacity", "overflow", "signal"]);
    const { id, capacity = 10_000, overflow = "error", signal } = options;
    checkCount(capacity, "capacity");
    if (!OVERFLOWS.includes(overflow)) mistake("overflow", `one of "${OVERFLOWS.join('", "')}"`, overflow);
    checkSignal(signal);
    this.#type = type;
    this.#capacity = capacity;
    this.#overflow = overflow;
    this.describe = () => describeMatch(type, id);

    const unsubscribe = registerMatch(bus, type, options, (event) => this.#receive(event), "inbox");
    this.close = lifetime(() => {
      unsubscribe();
      this.closed = true;
      if (signal?.aborted) this.closedBy = signal;
      for (const taker of this.takers.toArray()) taker.closed();
      for (const { waiter } of this.putters.toArray()) waiter.closed();
    }, signal);
  }

  /** @internal Vue makes no proxy of an object that has a tag. A proxy would lack the private members. */
  get [Symbol.toStringTag](): string {
    return "Inbox";
  }

  get size(): number {
    return this.#events.size;
  }

  get hasRoom(): boolean {
    return this.size < this.#capacity;
  }

  take(options: WaitOptions = {}): Promise<object> {
    checkWaitOptions(options, "take()");
    const { signal } = options;
    if (signal?.aborted) return Promise.reject(abortReason(signal));
    if (this.size > 0) return Promise.resolve(this.takeNow());
    if (this.closed) return Promise.reject(whyClosed([this], signal, "take"));
    return wait(options, this.describe, (give, reject) =>
      this.takers.join({ give, closed: () => reject(whyClosed([this], signal, "take")) }),
    );
  }

  put(event: object, options: WaitOptions = {}): Promise<void> {
    this.#checkClass(event);
    checkWaitOptions(options, "put()");
    const { signal } = options;
    if (signal?.aborted) return Promise.reject(abortReason(signal));
    if (this.closed) return Promise.reject(whyClosed([this], signal, "put"));
    if (this.hasRoom) {
      this.putNow(event);
      return Promise.resolve();
    }
    return wait<void>(
      options,
      () => this.describeRoom(),
      (resolve, reject) => {
        const closed = (): void => reject(whyClosed([this], signal, "put"));
        return this.putters.join({ event, waiter: { give: () => resolve(), closed } });
      },
      NO_ROOM_ADVICE,
    );
  }

  putting(event: object): Putting<object> {
    this.#checkClass(event);
    return new InboxPutting(this, event);
  }

  /**
   * Takes from an inbox that is not empty. The oldest waiting put gets the freed room at once, so no newer event can
   * overtake it.
   */
  takeNow(): object {
    const event = this.#events.shift() as object;
    const putter = this.putters.first;
    // A `select` stays in the queue of a closed inbox while it waits for its other cases.
    if (putter && !this.closed) {
      this.#events.push(putter.event);
      putter.waiter.give(putter.event);
    }
    return event;
  }

  /** Puts to an inbox that has room. */
  putNow(event: object): void {
    const taker = this.takers.first;
    if (taker) taker.give(event);
    else this.#events.push(event);
  }

  describeRoom(): string {
    return `room in the inbox of ${this.describe()}`;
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

  /** Matches as the bus does: by prototype, and with every object counted as an `Object`. */
  #checkClass(event: object): void {
    checkEvent(event);
    const type = this.#type;
    if (type === Object || Object.prototype.isPrototypeOf.call(type.prototype, event)) return;
    mistake("event", `an instance of ${type.name || "the inbox's class"}`, event);
  }

  #receive(event: object): void {
    if (this.hasRoom) this.putNow(event);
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
      this.#events.shift();
      this.#events.push(event);
    }
  }
}

/**
 * The error for a wait whose inboxes are all closed. If the wait's signal or an inbox's signal has aborted, this is the
 * abort's reason.
 */
export function whyClosed(
  inboxes: readonly BusInbox[],
  signal: AbortSignal | undefined,
  call: "take" | "put",
): unknown {
  const aborted = signal?.aborted ? signal : inboxes.find((each) => each.closedBy)?.closedBy;
  if (aborted) return abortReason(aborted);
  const names = inboxes.map((each) => each.describe()).join(", ");
  const subject = inboxes.length > 1 ? `The inboxes of ${names} are` : `The inbox of ${names} is`;
  const rest = call === "take" ? "closed and empty. Stop taking" : "closed, so nothing was put. Stop putting";
  return new EventfallError("ERR_CLOSED", `${subject} ${rest}, or make a new inbox.`);
}
