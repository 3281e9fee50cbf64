import { setTimeout } from "node:timers/promises";
import { Fifo } from "../../support/fifo.js";
import type { Part } from "./names.js";
import { verdictOf } from "./refusals.js";
import type { Store } from "./store.js";

/** The most bytes that wait here. Past that, a worker keeps its jobs, and so takes no more. */
const MAX_BYTES = 64 * 1024 * 1024;
// Times are in milliseconds.
const RETRY_PAUSE = 20;
/** Once no job has been let go for this long, no more room is to be expected. */
const PATIENCE = 5000;

/** The end of a job: its result, or its copy for the stream of failed jobs. */
export interface End {
  readonly part: Part;
  readonly rest: string;
  readonly data: Uint8Array;
  /** What to store in its place if there is never room for it. */
  inItsPlace?(error: unknown): End;
}

/**
 * Stores the ends of jobs. When the server's store is full, only a job's leaving makes room for its result. So the
 * result then waits here, in memory, and the job is let go first.
 */
export class Overflow {
  readonly #waiting = new Fifo<End>();
  #bytes = 0;
  #hopefulUntil = 0;
  #emptying: Promise<void> | undefined;

  constructor(readonly store: Store) {}

  /** Resolves when the job may be acknowledged, or with false if the store was closed first. */
  async put(end: End): Promise<boolean> {
    try {
      return (await this.store.put(end.part, end.rest, end.data)) !== undefined;
    } catch (error) {
      if (verdictOf(error) !== "store full") throw error;
    }
    while (this.#bytes > MAX_BYTES) await this.#emptying;
    this.#waiting.push(end);
    this.#bytes += end.data.length;
    this.#hopefulUntil = performance.now() + PATIENCE;
    this.#emptying ??= this.#empty();
    return true;
  }

  /** Resolves when all that waits here is stored or reported. */
  async emptied(): Promise<void> {
    await this.#emptying;
  }

  async #empty(): Promise<void> {
    for (let end = this.#waiting.shift(); end; end = this.#waiting.shift()) {
      await this.#storeWhenThereIsRoom(end);
      this.#bytes -= end.data.length;
    }
    this.#emptying = undefined;
  }

  async #storeWhenThereIsRoom({ part, rest, data, inItsPlace }: End): Promise<void> {
    for (;;) {
      try {
        await this.store.put(part, rest, data);
        return;
      } catch (error) {
        if (verdictOf(error) !== "store full" || performance.now() > this.#hopefulUntil) {
          this.store.onError(error);
          if (inItsPlace) await this.#storeWhenThereIsRoom(inItsPlace(error));
          return;
        }
      }
      await setTimeout(RETRY_PAUSE);
    }
  }
}
