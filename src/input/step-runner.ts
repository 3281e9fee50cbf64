import { throwAll } from "../core/errors.js";
import { startTimer } from "../support/time.js";

/**
 * Runs the work of one router. A step, such as a native event, can lead to several deliveries, and is finished whatever
 * their actions throw or ask for. Errors are thrown when the outermost step is over.
 */
export class StepRunner {
  readonly #errors: unknown[] = [];
  readonly #waiting: (() => void)[] = [];
  #isRunning = false;

  /** Calls the user's code inside a step. Gives what it returns, or undefined if it throws. */
  attempt<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      this.#errors.push(error);
      return undefined;
    }
  }

  /** Runs a step now, even inside another, as an action can fire a native event. */
  run(step: () => void): void {
    const isNested = this.#isRunning;
    this.#isRunning = true;
    this.attempt(step);
    if (isNested) return;
    for (let next = this.#waiting.shift(); next; next = this.#waiting.shift()) this.attempt(next);
    this.#isRunning = false;
    throwAll(this.#errors.splice(0));
  }

  /** Runs a step as soon as no other is in progress. */
  queue(step: () => void): void {
    if (this.#isRunning) this.#waiting.push(step);
    else this.run(step);
  }

  /** Queues the last step of a router. Closing must not throw, so errors are reported as uncaught. */
  finish(step: () => void): void {
    try {
      this.queue(step);
    } catch (error) {
      queueMicrotask(() => {
        throw error;
      });
    }
  }

  /** Runs a step later. The result calls it off. */
  after(milliseconds: number, step: () => void): () => void {
    return startTimer(milliseconds, () => this.run(step));
  }
}
