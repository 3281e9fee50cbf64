import { throwAll } from "../core/errors.js";
import { startTimer } from "../support/time.js";

/**
 * Runs the work of one router in steps. A step, such as handling one native event, can make several deliveries. It
 * always runs to its end, even if an action throws or closes the router. Errors are thrown after the outermost step.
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

  /** Runs a step now, even inside another step. That happens when an action fires a native event. */
  run(step: () => void): void {
    if (this.#isRunning) {
      this.attempt(step);
      return;
    }
    this.#isRunning = true;
    this.#runWaiting();
    this.attempt(step);
    this.#runWaiting();
    this.#isRunning = false;
    throwAll(this.#errors.splice(0));
  }

  /** Runs a step as soon as no other is in progress. */
  queue(step: () => void): void {
    if (this.#isRunning) this.#waiting.push(step);
    else this.run(step);
  }

  /** Runs a step after the one in progress. If there is none, it runs in a microtask, or before the next step. */
  defer(step: () => void): void {
    this.#waiting.push(step);
    queueMicrotask(() => this.queue(() => {}));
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

  /** Runs a step after a delay. Returns a function that cancels it. */
  after(milliseconds: number, step: () => void): () => void {
    return startTimer(milliseconds, () => this.run(step));
  }

  #runWaiting(): void {
    for (let next = this.#waiting.shift(); next; next = this.#waiting.shift()) this.attempt(next);
  }
}
