import { abortReason } from "../core/lifetime.js";
import { abortableWait } from "./abortable-wait.js";

/** Runs `callback` in a later turn of the event loop. Browsers have no `setImmediate`. */
const nextTurn = (callback: () => void): unknown => (globalThis.setImmediate ?? setTimeout)(callback);

interface RoomWaiter {
  readonly count: number;
  resolve(): void;
  reject(error: Error): void;
}

/**
 * The producers that wait for room in a queue, served in order. A producer uses its room only after its `await`
 * resumes, so the room is reserved for it until then.
 */
export class Room {
  readonly #waiters = new Set<RoomWaiter>();
  #reserved = 0;
  #expiryTimer: unknown;

  constructor(readonly free: () => number) {}

  wait(count: number, signal: AbortSignal | undefined): Promise<void> {
    if (signal?.aborted) return Promise.reject(abortReason(signal));
    if (this.#waiters.size === 0 && this.#reserve(count)) return Promise.resolve();
    return abortableWait<void>(signal, (resolve, reject) => {
      const waiter: RoomWaiter = { count, resolve, reject };
      this.#waiters.add(waiter);
      return () => {
        // Only an aborted waiter is still in the set. The waiters behind it may need less room than it did.
        if (this.#waiters.delete(waiter)) this.offer();
      };
    });
  }

  /** Call this when a task has been queued. It uses up one reserved place. */
  used(): void {
    if (this.#reserved > 0) this.#reserved--;
  }

  /** Call this when there may be more room. It resolves the waits that now fit. */
  offer(): void {
    for (const waiter of this.#waiters) {
      if (!this.#reserve(waiter.count)) return;
      this.#waiters.delete(waiter);
      waiter.resolve();
    }
  }

  refuse(error: Error): void {
    for (const waiter of this.#waiters) {
      this.#waiters.delete(waiter);
      waiter.reject(error);
    }
  }

  #reserve(count: number): boolean {
    if (this.free() - this.#reserved < count) return false;
    this.#reserved += count;
    // A reservation expires, because a producer may not use its room after all, as when a condition is false.
    this.#expiryTimer ??= nextTurn(() => {
      this.#expiryTimer = undefined;
      this.#reserved = 0;
      this.offer();
    });
    return true;
  }
}
