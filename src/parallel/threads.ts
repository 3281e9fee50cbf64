import { Fifo } from "../support/fifo.js";
import type { Ledger } from "./ledger.js";
import type { ThreadNote } from "./protocol.js";
import { RelayedStreams } from "./relays.js";

/**
 * A Node thread or a Web Worker. The scheduler knows the differences between the two pools only through this class.
 */
export abstract class Thread {
  abstract readonly ledger: Ledger;
  /**
   * Whether the ledger shows at every moment how far the thread has got, even after its death. If so, waiting tasks
   * can be taken back while the thread is busy. If not, the ledger is only as new as the thread's last message.
   */
  abstract readonly isLedgerLive: boolean;
  /** About how many milliseconds of work one batch should hold. */
  abstract readonly batchMilliseconds: number;
  /** The notes that have arrived and have not been read. */
  readonly notes = new Fifo<ThreadNote>();
  readonly streams = new RelayedStreams();
  /** Whether the thread has shown that it can run tasks: it answered a batch, or at least began a task. */
  hasWorked = false;
  /** Whether the thread is still starting, although it can already be given a batch. */
  isStarting = false;

  /**
   * A clock in milliseconds that runs only while the main thread is known not to be frozen. When a timer is late, this
   * shows whether the main thread was only busy, in which case the other threads kept running.
   */
  abstract awakeTime(): number;
  /**
   * Returns the next note, even if it is not in `notes` yet. Call this only when the ledger shows that a note was sent.
   */
  abstract takeNote(): ThreadNote;
  /**
   * Starts the batch that is in the ledger. The thread later answers or dies. Throws if `postMessage` refuses the
   * batch.
   */
  abstract run(attached: unknown[], moved: object[]): void;
  /** Ends the thread, whatever it is doing. The listener's `died` is called, and then the promise resolves. */
  abstract end(): Promise<void>;
}

/** A thread calls these methods. After `died` or `failedToLoad`, it calls only `error`. */
export interface ThreadListener {
  /** The thread can take its first batch. */
  ready(thread: Thread): void;
  /**
   * The thread has new outcomes in its ledger, or new notes. A thread whose ledger is not live (a Web Worker) then
   * finishes only the task that it is running, so the rest of its batch must be queued again.
   */
  reported(thread: Thread): void;
  /** The thread has finished its batch. Any tasks that it did not begin must be queued again. */
  answered(thread: Thread): void;
  died(thread: Thread, cause: Error): void;
  /** The thread never became ready. Waiting tasks may be rejected with `error`. */
  failedToLoad(thread: Thread, error: Error): void;
  /** Receives an error that rejects no task's promise. */
  error(error: unknown): void;
}

export type StartThread = (listener: ThreadListener) => Thread;

/** A pool's threads: how many there are, and when one that has gone is replaced. */
export class ThreadSet {
  /** The ready threads that have no batch. The thread at the end has worked most recently, and gets the next batch. */
  readonly free: Thread[] = [];
  /**
   * Set when a thread fails to load, and cleared when the pool has no tasks. While it is set, threads are replaced only
   * if none is left. Otherwise a missing script would be requested over and over.
   */
  isGivingUp = false;
  readonly #members = new Set<Thread>();
  #isClosed = false;

  constructor(
    readonly size: number,
    readonly start: () => Thread,
  ) {}

  get isEmpty(): boolean {
    return this.#members.size === 0;
  }

  /** Whether there are threads, ready or not, and `test` holds for all of them. */
  every(test: (thread: Thread) => boolean): boolean {
    return !this.isEmpty && [...this.#members].every(test);
  }

  /** Starts threads until there are `size` of them. */
  fill(): void {
    if (this.#isClosed || (this.isGivingUp && !this.isEmpty)) return;
    while (this.#members.size < this.size) this.#members.add(this.start());
  }

  /** Removes `thread` from the free threads. */
  take(thread: Thread): void {
    if (this.free.at(-1) === thread) this.free.pop();
    else if (this.free.includes(thread)) this.free.splice(this.free.indexOf(thread), 1);
  }

  remove(thread: Thread): void {
    this.#members.delete(thread);
    this.take(thread);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await Promise.all([...this.#members].map((thread) => thread.end()));
  }
}
