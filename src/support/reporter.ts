import { EventEmitter } from "eventemitter3";

/** What the `status` of a pool, a link and a queue all emit. */
export interface Status {
  /** Something went wrong that no promise tells of. With no listener, it goes to the console. */
  error: [error: unknown];
  /** It has ended, by whatever cause. */
  close: [];
}

/** Errors of one kind reach the console at most this often, so that a faulty sender cannot flood it. */
const CONSOLE_PAUSE = 1000;

/** Owns a status emitter. A listener that throws is an uncaught error, and leaves nothing of ours undone. */
export class Reporter<Emitted extends Record<keyof Emitted, unknown[]> & Status = Status> {
  readonly status = new EventEmitter<Emitted>();
  #loggedCode: unknown;
  #loggedAt = -Infinity;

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
    if (code !== undefined && code === this.#loggedCode && now - this.#loggedAt < CONSOLE_PAUSE) return;
    this.#loggedCode = code;
    this.#loggedAt = now;
    console.error('eventfall: listen to "error" on status to handle each error like this one:', error);
  };
}
