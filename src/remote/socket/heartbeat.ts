import { startTimer } from "../../support/time.js";

/** A timeout is waited out in this many steps, with a ping after each. */
const STEPS = 5;

/**
 * Notices that the other side has gone silent. It counts steps, and does not compare the time with a deadline: a timer
 * that fires late, as in a background tab or a busy process, is one step, and the other side gets time to answer.
 */
export class Heartbeat {
  #silentSteps = 0;
  #stopTimer: (() => void) | undefined;

  /** With a `timeout` of Infinity, neither callback is ever called. */
  start(timeout: number, ping: () => void, giveUp: () => void): void {
    this.#stopTimer = startTimer(timeout / STEPS, () => {
      if (++this.#silentSteps === STEPS) return giveUp();
      this.start(timeout, ping, giveUp);
      // Ping even while messages are arriving. The other side's own ping may be stuck behind a long upload, and it must
      // still hear from us.
      ping();
    });
  }

  stop(): void {
    this.#stopTimer?.();
  }

  /** The other side has sent something, so the step in progress will not count as a silent one. */
  hear(): void {
    this.#silentSteps = -1;
  }
}
