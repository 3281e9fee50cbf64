import { EventEmitter } from "eventemitter3";

/** What a link's `status` emits. */
export interface LinkStatus {
  /** Something was skipped, or an action threw on an event that arrived. With no listener, it goes to the console. */
  error: [error: unknown];
  /** The link has ended, from either side. */
  close: [];
}

/** Errors of one kind reach the console at most this often, so that a faulty sender cannot flood it. */
const CONSOLE_PAUSE = 1000;

/** Owns a status emitter. Nothing that it calls can throw into the transport's own loop. */
export class Reporter<Status extends Record<keyof Status, unknown[]> & LinkStatus = LinkStatus> {
  readonly status = new EventEmitter<Status>();
  #loggedCode: unknown;
  #loggedAt = -Infinity;

  emit<Name extends keyof Status>(name: Name, ...args: Status[Name]): boolean {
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
    if (this.emit("error", ...([error] as Status["error"]))) return;
    const code = (error as { code?: unknown } | null | undefined)?.code;
    const now = performance.now();
    if (code !== undefined && code === this.#loggedCode && now - this.#loggedAt < CONSOLE_PAUSE) return;
    this.#loggedCode = code;
    this.#loggedAt = now;
    console.error('eventfall: listen to "error" on status to handle each error like this one:', error);
  };
}
