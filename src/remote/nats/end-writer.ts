import { setTimeout } from "node:timers/promises";
import { Fifo } from "../../support/fifo.js";
import type { Part } from "./names.js";
import { isStoreFull } from "./refusals.js";
import type { Store } from "./store.js";

/** The most bytes that wait here. Past that, a worker keeps its jobs, and so takes no more. */
const MAX_BYTES = 64 * 1024 * 1024;
// Times are in milliseconds.
const RETRY_PAUSE = 20;
/** Once no job has been let go for this long, no more room is to be expected. */
const PATIENCE = 5000;
/** No end waits longer, so that its publisher does not take the job to be lost. */
const LONGEST_WAIT = 20_000;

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
export class EndWriter {
  readonly #waiting = new Fifo<{ end: End; deadline: number }>();
  #bytes = 0;
  #hopefulUntil = 0;
  #emptying: Promise<void> | undefined;

  constructor(readonly store: Store) {}

  /** Resolves when the job may be acknowledged, or with false if the store was closed first. */
  async put(end: End): Promise<boolean> {
    try {
      return (await this.store.put(end.part, end.rest, end.data)) !== undefined;
    } catch (error) {
      if (!isStoreFull(error)) throw error;
    }
    while (this.#bytes > MAX_BYTES) await this.#emptying;
    this.#add(end, performance.now() + LONGEST_WAIT);
    this.#hopefulUntil = performance.now() + PATIENCE;
    this.#emptying ??= this.#empty();
    return true;
  }

  /** Resolves when all that waits here is stored or reported. */
  async emptied(): Promise<void> {
    await this.#emptying;
  }

  #add(end: End, deadline: number): void {
    this.#waiting.push({ end, deadline });
    this.#bytes += end.data.length;
  }

  /** One that is refused goes to the back, so that a large one does not hold up those that would fit. */
  async #empty(): Promise<void> {
    for (let next = this.#waiting.shift(); next; next = this.#waiting.shift()) {
      const { end, deadline } = next;
      try {
        await this.store.put(end.part, end.rest, end.data);
      } catch (error) {
        if (isStoreFull(error) && performance.now() < Math.min(deadline, this.#hopefulUntil)) {
          this.#add(end, deadline);
          await setTimeout(RETRY_PAUSE);
        } else {
          this.store.onError(error);
          if (end.inItsPlace) this.#add(end.inItsPlace(error), deadline);
        }
      }
      this.#bytes -= end.data.length;
    }
    this.#emptying = undefined;
  }
}
