import { setTimeout } from "node:timers/promises";
import { Fifo } from "../../../../support/fifo.js";
import { isStoreFull } from "../../refusals.js";
import type { Store } from "../jetstream/store.js";
import type { StreamKind } from "../names.js";

/**
 * The most bytes that may wait in memory. Beyond that, finished jobs are not acknowledged, so the worker takes no new
 * ones.
 */
const MAX_BYTES = 64 * 1024 * 1024;
// Times are in milliseconds.
const RETRY_PAUSE = 20;
/** Retrying stops when no job has been acknowledged for this long, since no more room is likely to come free. */
const PATIENCE = 5000;
/** The longest that a result waits. It is shorter than the time after which a publisher reports a job as lost. */
const LONGEST_WAIT = 20_000;

/** What is stored when a job ends: its result, or its copy for the stream of failed jobs. */
export interface JobEnd {
  readonly part: StreamKind;
  readonly subjectEnd: string;
  readonly data: Uint8Array;
  /** Makes a smaller message to store instead, if there is never room for this one. */
  fallback?(error: unknown): JobEnd;
}

/**
 * Stores the results and failures of jobs. When the server's store is full, the only way to make room for a result is
 * to acknowledge its job. So in that case the job is acknowledged first, and the result waits here in memory.
 */
export class EndWriter {
  readonly #waiting = new Fifo<{ end: JobEnd; deadline: number }>();
  #bytes = 0;
  #retryUntil = 0;
  #emptying: Promise<void> | undefined;

  constructor(readonly store: Store) {}

  /** Resolves with true when the job may be acknowledged, or with false if the store was closed first. */
  async put(end: JobEnd): Promise<boolean> {
    try {
      return (await this.store.put(end.part, end.subjectEnd, end.data)) !== undefined;
    } catch (error) {
      if (!isStoreFull(error)) throw error;
    }
    while (this.#bytes > MAX_BYTES) await this.#emptying;
    this.#add(end, performance.now() + LONGEST_WAIT);
    this.#retryUntil = performance.now() + PATIENCE;
    this.#emptying ??= this.#empty();
    return true;
  }

  /** Resolves when all that waits here is stored or reported. */
  async emptied(): Promise<void> {
    await this.#emptying;
  }

  #add(end: JobEnd, deadline: number): void {
    this.#waiting.push({ end, deadline });
    this.#bytes += end.data.length;
  }

  /**
   * Stores the waiting messages. A refused one goes to the back, so that a large one does not hold up those that would
   * fit.
   */
  async #empty(): Promise<void> {
    for (let next = this.#waiting.shift(); next; next = this.#waiting.shift()) {
      const { end, deadline } = next;
      try {
        await this.store.put(end.part, end.subjectEnd, end.data);
      } catch (error) {
        if (isStoreFull(error) && performance.now() < Math.min(deadline, this.#retryUntil)) {
          this.#add(end, deadline);
          await setTimeout(RETRY_PAUSE);
        } else {
          this.store.onError(error);
          if (end.fallback) this.#add(end.fallback(error), deadline);
        }
      }
      this.#bytes -= end.data.length;
    }
    this.#emptying = undefined;
  }
}
