import { onAbort } from "../core/lifetime.js";

/** Runs `callback` in a later turn of the event loop. Browsers have no `setImmediate`. */
const nextTurn = (callback: () => void): unknown => (globalThis.setImmediate ?? setTimeout)(callback);

interface Waiter {
  readonly count: number;
  settle(error?: unknown): void;
}

/**
 * The producers that wait for room in a queue, served in turn. A producer uses its room a moment after it is told of
 * it, so until then that room is offered to no other.
 */
export class Room {
  readonly #waiters = new Set<Waiter>();
  #promised = 0;
  #lapse: unknown;

  constructor(readonly free: () => number) {}

  wait(count: number, signal: AbortSignal | undefined): Promise<void> {
    if (signal?.aborted) return Promise.reject(signal.reason);
    if (this.#waiters.size === 0 && this.#promise(count)) return Promise.resolve();
    return new Promise((resolve, reject) => {
      const waiter: Waiter = {
        count,
        settle: (...errors) => {
          this.#waiters.delete(waiter);
          leaveSignal?.();
          if (errors.length > 0) reject(errors[0]);
          else resolve();
        },
      };
      const leaveSignal =
        signal &&
        onAbort(signal, () => {
          waiter.settle(signal.reason);
          this.offer();
        });
      this.#waiters.add(waiter);
    });
  }

  /** A task has joined the queue. */
  used(): void {
    if (this.#promised > 0) this.#promised--;
  }

  /** There may be more room than there was. */
  offer(): void {
    for (const waiter of this.#waiters) {
      if (!this.#promise(waiter.count)) return;
      waiter.settle();
    }
  }

  refuse(error: Error): void {
    for (const waiter of this.#waiters) waiter.settle(error);
  }

  #promise(count: number): boolean {
    if (this.free() - this.#promised < count) return false;
    this.#promised += count;
    // A producer may not need its room after all, as when a condition is false.
    this.#lapse ??= nextTurn(() => {
      this.#lapse = undefined;
      this.#promised = 0;
      this.offer();
    });
    return true;
  }
}
