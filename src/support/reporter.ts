import { EventEmitter } from "eventemitter3";

/** What the `status` of a pool, a link and a queue all emit. */
export interface Status {
  /** An error that no promise rejects with. With no listener, it goes to the console. */
  error: [error: unknown];
  /** It has ended, by whatever cause. */
  close: [];
}

/** Errors of one kind reach the console at most this often, so that a faulty sender cannot flood it. */
const CONSOLE_PAUSE = 1000;

/** When an error of each code last went to the console. Reporters that share one are throttled together. */
export type ConsoleTimes = Map<unknown, number>;

/**
 * Owns a `status` emitter. If a listener throws, the error is rethrown in a microtask, so that the caller can finish
 * its work.
 */
export class Reporter<Emitted extends Record<keyof Emitted, unknown[]> & Status = Status> {
  readonly status = new EventEmitter<Emitted>();
  readonly #loggedAt: ConsoleTimes;

  constructor(loggedAt: ConsoleTimes = new Map()) {
    this.#loggedAt = loggedAt;
  }

  emit<Name extends keyof Emitted>(name: Name, ...args: Emitted[Name]): boolean {
    try {
      return (this.status as unknown as EventEmitter).emit(name as string, ...args);
    } catch (error) {
      queueMicrotask(() => {
        throw error;
      });
      return true;
    }
  }

  readonly error = (error: unknown): void => {
    if (this.emit("error", ...([error] as Emitted["error"]))) return;
    const code = (error as { code?: unknown } | null | undefined)?.code;
    const now = performance.now();
    for (const [logged, time] of this.#loggedAt) if (now - time >= CONSOLE_PAUSE) this.#loggedAt.delete(logged);
    if (this.#loggedAt.has(code)) return;
    if (code !== undefined) this.#loggedAt.set(code, now);
    console.error('eventfall: listen to "error" on status to handle each error like this one:', error);
  };
}
