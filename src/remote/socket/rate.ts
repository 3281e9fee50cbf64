import { EventfallError } from "../../core/errors.js";

/** Events bunch up while a network stalls or a process is busy, so allowance that goes unused is kept for a while. */
const SECONDS_KEPT = 10;

/** Allows `perSecond` events a second, and that many from the start. */
export class RateLimit {
  #allowance: number;
  #countedAt = performance.now();

  constructor(readonly perSecond: number) {
    this.#allowance = perSecond;
  }

  /** Counts one event, and throws if it is one too many. */
  count(): void {
    const now = performance.now();
    const earned = ((now - this.#countedAt) / 1000) * this.perSecond;
    this.#countedAt = now;
    this.#allowance = Math.min(this.#allowance + earned, SECONDS_KEPT * this.perSecond) - 1;
    if (this.#allowance >= 0) return;
    const text = `The other side sent more than ${this.perSecond} events a second. Raise maxRate if that is right.`;
    throw new EventfallError("ERR_TOO_FAST", text);
  }
}
