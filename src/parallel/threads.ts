import type { Fifo } from "../support/fifo.js";
import type { Ledger } from "./ledger.js";
import type { Note } from "./protocol.js";

/** A thread of Node's or a Web Worker. This is all that differs between the two pools. */
export interface Thread {
  readonly ledger: Ledger;
  /** The notes that have arrived and have not been read. */
  readonly notes: Fifo<Note>;
  /** The next note, which the ledger shows to have been sent, though it may not have arrived yet. */
  takeNote(): Note;
  /** Has it run the batch in its ledger. It then answers or dies. */
  run(attached: unknown[], moved: ArrayBuffer[] | undefined): void;
  /** Ends it, whatever it is doing. Its death is told as any other, and then the promise resolves. */
  end(): Promise<void>;
}

/** What a thread tells. Nothing follows `died` or `failedToLoad`. */
export interface ThreadListener {
  /** It can be given its first batch. */
  ready(thread: Thread): void;
  /** There is more in its ledger or its notes. */
  reported(thread: Thread): void;
  /** It is through with its batch. */
  answered(thread: Thread): void;
  died(thread: Thread, cause: Error): void;
  /** It never became ready. `error` says why, in words that are fit for a task's promise. */
  failedToLoad(thread: Thread, error: Error): void;
  /** Takes an error that no promise tells of. */
  error(error: unknown): void;
}

export type StartThread = (listener: ThreadListener) => Thread;

/** A pool's threads: how many there are, and when one that has gone is replaced. */
export class ThreadSet {
  /** The ready threads that have no batch. The last has worked most recently, and is taken first. */
  readonly free: Thread[] = [];
  readonly #members = new Set<Thread>();
  /** Those that have answered a batch, or died at a task. */
  readonly #proven = new WeakSet<Thread>();
  /** True from a failure to load until the pool is at rest, so that a missing script is not asked for without end. */
  #isGivingUp = false;
  #isClosed = false;

  constructor(
    readonly size: number,
    readonly start: () => Thread,
  ) {}

  get isEmpty(): boolean {
    return this.#members.size === 0;
  }

  /** Starts the threads that it is short of. */
  fill(): void {
    if (this.#isClosed || (this.#isGivingUp && !this.isEmpty)) return;
    while (this.#members.size < this.size) this.#members.add(this.start());
  }

  /** `thread` has shown that it can run tasks. */
  prove(thread: Thread): void {
    this.#proven.add(thread);
  }

  /** Returns whether to replace it at once. Another thread is replaced only for a task, as each new one may die too. */
  remove(thread: Thread): boolean {
    this.#members.delete(thread);
    if (this.free.includes(thread)) this.free.splice(this.free.indexOf(thread), 1);
    return this.#proven.has(thread);
  }

  /** Makes do with the threads that are left, if any are. */
  giveUp(): void {
    this.#isGivingUp = true;
  }

  tryAgain(): void {
    this.#isGivingUp = false;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#members].map((thread) => thread.end()));
  }
}
