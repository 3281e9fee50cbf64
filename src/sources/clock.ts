import { checkFunction, checkSignal } from "../core/checks.js";
import { MistakeError, mistake, throwAll } from "../core/errors.js";
import { lifetime, type Unsubscribe } from "../core/lifetime.js";
import { checkOptions } from "../core/warnings.js";
import { checkMilliseconds } from "../support/time.js";
import { ROUNDING, type Timer, TimerHeap } from "./timer-heap.js";

/** The key of the method behind `publishEvery` on a clock. */
export const EVERY: unique symbol = Symbol("every");

/** A game's time. It passes only when you call `advance`, so a pause or slow motion holds for all its timers. */
export class Clock {
  readonly #timers = new TimerHeap();
  /** The timers with no delay that were set during this `advance`. They join the others when it ends. */
  readonly #heldBack = new Set<Timer>();
  #now = 0;
  /** The sum of all advances. */
  #total = 0;
  /** What rounding has added to `#total`. The next advance takes it off again, so that hours of frames do not drift. */
  #excess = 0;
  #timersMade = 0;
  #isAdvancing = false;

  /** @internal Vue makes no proxy of an object that has a tag. A proxy would lack the private members. */
  get [Symbol.toStringTag](): string {
    return "Clock";
  }

  /** The milliseconds that have passed, from 0. While a timer runs, this is the time at which it was due. */
  get now(): number {
    return this.#now;
  }

  /**
   * Lets time pass, and runs the timers that come due, in order. What they throw is thrown at the end: a single error as
   * it is, several as an `AggregateError`.
   */
  advance(milliseconds: number): void {
    if (!Number.isFinite(milliseconds) || milliseconds < 0) {
      mistake("milliseconds", "a finite number, 0 or more", milliseconds);
    }
    if (this.#isAdvancing) {
      throw new MistakeError("advance() was called from a timer of the same clock. Use a second clock for that time.");
    }
    this.#addToTotal(milliseconds);
    // After days of game time, the gap between two floating-point numbers is itself near ROUNDING.
    const reached = this.#total + Math.max(ROUNDING, 4 * Number.EPSILON * this.#total);
    const errors: unknown[] = [];
    this.#isAdvancing = true;
    for (let timer = this.#timers.takeDue(reached); timer !== undefined; timer = this.#timers.takeDue(reached)) {
      this.#now = Math.max(this.#now, timer.due);
      try {
        timer.run();
      } catch (error) {
        errors.push(error);
      }
    }
    this.#isAdvancing = false;
    this.#now = Math.max(this.#now, this.#total);
    for (const timer of this.#heldBack) this.#timers.add(timer);
    this.#heldBack.clear();
    throwAll(errors);
  }

  /** Calls `callback` once, in the `advance` that brings the clock `milliseconds` further, unless it is ended first. */
  after(
    milliseconds: number,
    callback: () => unknown,
    options: {
      /** Cancels the timer on abort. */
      signal?: AbortSignal;
    } = {},
  ): Unsubscribe {
    checkMilliseconds(milliseconds, "milliseconds");
    checkFunction(callback, "callback");
    checkOptions(options, "clock.after()", ["signal"]);
    checkSignal(options.signal);
    const timer = this.#newTimer(milliseconds, () => {
      end();
      callback();
    });
    // A timer that sets itself again with no delay would otherwise keep `advance` from ending.
    if (this.#isAdvancing && milliseconds < ROUNDING) this.#heldBack.add(timer);
    else this.#timers.add(timer);
    const end = this.#lifetimeOf(timer, options.signal);
    return end;
  }

  /** Internal. Calls `callback` at each multiple of `interval` from now, with the number of the tick. */
  [EVERY](interval: number, callback: (tick: number) => void, signal: AbortSignal | undefined): Unsubscribe {
    const start = this.#now;
    let tick = 0;
    const timer = this.#newTimer(interval, () => {
      tick++;
      // The next tick is set first, so that a callback that throws does not stop the timer.
      timer.due = start + (tick + 1) * interval;
      this.#timers.add(timer);
      callback(tick);
    });
    this.#timers.add(timer);
    return this.#lifetimeOf(timer, signal);
  }

  #newTimer(delay: number, run: () => void): Timer {
    return { due: this.#now + delay, order: this.#timersMade++, index: undefined, run };
  }

  #lifetimeOf(timer: Timer, signal: AbortSignal | undefined): Unsubscribe {
    return lifetime(() => {
      this.#timers.remove(timer);
      this.#heldBack.delete(timer);
    }, signal);
  }

  /** Kahan's summation. */
  #addToTotal(milliseconds: number): void {
    const corrected = milliseconds - this.#excess;
    const total = this.#total + corrected;
    this.#excess = total - this.#total - corrected;
    this.#total = total;
  }
}
