import { type AnyBus, setAside } from "../../core/seam.js";

/** Runs the user's callbacks for one tool, such as a trace's filter and loggers, where they cannot disturb the bus. */
export class UserCallbacks {
  /**
   * True during a callback. The tool must ignore what is published then, or a logger that publishes would loop for
   * ever.
   */
  active = false;
  readonly #bus: AnyBus;
  readonly #reported = new Set<string>();

  constructor(bus: AnyBus) {
    this.#bus = bus;
  }

  /**
   * Calls `callback` as if no delivery were in progress, so it can neither stop one, nor continue it, nor use up
   * its depth. If it throws, the result is `fallback`, and the first error of each `what` goes to the console.
   */
  run<T>(what: string, callback: () => T, fallback?: T): T | undefined {
    const { active } = this;
    this.active = true;
    try {
      return setAside(this.#bus, callback);
    } catch (error) {
      this.#report(what, error);
      return fallback;
    } finally {
      this.active = active;
    }
  }

  #report(what: string, error: unknown): void {
    if (this.#reported.has(what)) return;
    this.#reported.add(what);
    try {
      console.error(`eventfall: ${what} threw. The bus went on, and its further errors are not shown.`, error);
    } catch {
      // The console itself is what throws, and there is nowhere else to say so.
    }
  }
}
