import { EventfallError } from "../../core/errors.js";

/**
 * Unused allowance is saved for this many seconds, since messages bunch up when a network stalls or a process is busy.
 */
const SECONDS_KEPT = 10;

/** A token bucket. It allows `perSecond` messages a second, and starts with one second's allowance. */
export class RateLimit {
  #allowance: number;
  #countedAt = performance.now();

  /** `refusal` follows the number in the error: it names what is counted, and says what to do. */
  constructor(
    readonly perSecond: number,
    readonly refusal: string,
  ) {
    this.#allowance = perSecond;
  }

  /** Counts one message, and throws if it is one too many. */
  count(): void {
    const now = performance.now();
    const earned = ((now - this.#countedAt) / 1000) * this.perSecond;
    this.#countedAt = now;
    this.#allowance = Math.min(this.#allowance + earned, SECONDS_KEPT * this.perSecond) - 1;
    if (this.#allowance >= 0) return;
    throw new EventfallError("ERR_TOO_FAST", `The other side sent more than ${this.perSecond} ${this.refusal}`);
  }
}
