import { mistake, throwAll } from "../core/errors.js";

export function checkEventTarget(source: unknown): asserts source is EventTarget {
  if (typeof (source as EventTarget | null)?.addEventListener !== "function")
    mistake("source", "an EventTarget, such as window or an element", source);
}

/** Native listeners that are removed together. */
export class Listeners {
  readonly #removers: (() => void)[] = [];

  add<E extends Event>(
    source: EventTarget,
    type: string,
    listener: (event: E) => void,
    options: AddEventListenerOptions = {},
  ): void {
    source.addEventListener(type, listener as EventListener, options);
    this.#removers.push(() => source.removeEventListener(type, listener as EventListener, options));
  }

  removeAll(): void {
    for (const remove of this.#removers.splice(0)) remove();
  }
}

/** One native event can lead to several deliveries. This keeps their errors, so that none of them is lost to another. */
export class Attempts {
  readonly #errors: unknown[] = [];

  /** What `work` returns, or undefined if it throws. */
  run<Result>(work: () => Result): Result | undefined {
    try {
      return work();
    } catch (error) {
      this.#errors.push(error);
      return undefined;
    }
  }

  /** Throws what has been kept. */
  settle(): void {
    throwAll(this.#errors.splice(0));
  }
}

/** Runs the last deliveries of a source that is closing. Closing must not throw, so errors are reported as uncaught. */
export function closing(work: () => void): void {
  try {
    work();
  } catch (error) {
    queueMicrotask(() => {
      throw error;
    });
  }
}
