import { checkCount, checkSignal } from "../core/checks.js";
import { mistake } from "../core/errors.js";
import { checkOptions } from "../core/warnings.js";
import type { Status } from "./reporter.js";
import { Room } from "./room.js";

export const DEFAULT_MAX_QUEUE = 100_000;

/** What the `status` of a pool and of a queue emit. */
export interface BacklogStatus extends Status {
  /** The queue was full, and has room again. */
  drain: [];
  /** The last call has settled. */
  idle: [];
}

export interface RoomOptions {
  /** For how many calls. The default is 1. */
  count?: number;
  /** Ends the wait on abort. */
  signal?: AbortSignal;
}

interface Load {
  /** How many calls have not settled. */
  readonly pending: number;
  /** How many of those count toward `maxQueue`. */
  readonly queued: number;
}

/** The bound on the calls that wait in a pool or a queue, and what producers are told of it. */
export class Backlog {
  readonly #room = new Room(() => this.maxQueue - this.load.queued);
  #owesDrain = false;
  #owesIdle = false;
  #refusal: (() => Error) | undefined;

  constructor(
    readonly load: Load,
    readonly maxQueue: number,
    readonly emit: (name: "drain" | "idle") => void,
  ) {}

  get isFull(): boolean {
    return this.load.pending >= this.maxQueue && this.load.queued >= this.maxQueue;
  }

  room(options: RoomOptions = {}): Promise<void> {
    checkOptions(options, "room()", ["count", "signal"]);
    const { count = 1, signal } = options;
    checkCount(count, "count");
    if (count > this.maxQueue) mistake("count", `at most maxQueue (${this.maxQueue})`, count);
    checkSignal(signal);
    return this.#refusal ? Promise.reject(this.#refusal()) : this.#room.wait(count, signal);
  }

  /** A call has joined the load. */
  added(): void {
    this.#room.used();
    this.#owesIdle = true;
    this.#owesDrain ||= this.isFull;
  }

  /** The load may be less than it was. */
  progressed(): void {
    this.#room.offer();
    if (this.#owesDrain && !this.isFull) {
      this.#owesDrain = false;
      this.emit("drain");
    }
    if (this.#owesIdle && this.load.pending === 0) {
      this.#owesIdle = false;
      this.emit("idle");
    }
  }

  /** Rejects each wait for room, from now on. */
  close(refusal: () => Error): void {
    this.#refusal = refusal;
    this.#room.refuse(refusal());
  }
}
