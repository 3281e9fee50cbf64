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

/** Limits how many calls may wait in a pool or a NATS queue, and tells producers when there is room (back pressure). */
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

  /** Call this when a call has been queued. */
  added(): void {
    this.#room.used();
    this.#owesIdle = true;
    this.#owesDrain ||= this.isFull;
  }

  /** Call this when calls may have begun or settled. */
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

  /** Rejects the current waits for room, and all later ones. */
  close(refusal: () => Error): void {
    this.#refusal = refusal;
    this.#room.refuse(refusal());
  }
}
