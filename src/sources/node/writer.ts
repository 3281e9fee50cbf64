import type { Writable } from "node:stream";
import { EventfallError, mistake } from "../../core/errors.js";
import { Fifo } from "../../support/fifo.js";

interface PendingWrite {
  resolve(): void;
  reject(error: unknown): void;
}

/** The error of a write that comes too late. `why` completes "The write did not complete, because". */
export const closedError = (why: string): EventfallError =>
  new EventfallError("ERR_CLOSED", `The write did not complete, because ${why}`);

/** Gives each write to a stream a promise. The stream keeps the data and the order; this keeps only the promises. */
export class StreamWriter {
  readonly #pending = new Fifo<PendingWrite>();
  #ending: Promise<void> | undefined;
  #stopped: { error: unknown } | undefined;

  constructor(
    readonly stream: Writable,
    readonly capacity: number,
  ) {}

  /** How many writes have not completed. */
  get pending(): number {
    return this.#pending.size;
  }

  write(data: string | Uint8Array): Promise<void> {
    if (typeof data !== "string" && !(data instanceof Uint8Array)) mistake("data", "a string or a Uint8Array", data);
    return new Promise((resolve, reject) => {
      if (this.#stopped) throw this.#stopped.error;
      // Node would destroy the stream for this, and with it the writes before.
      if (!this.stream.writable) throw tooLate();
      if (this.#pending.size >= this.capacity) throw this.#full();
      this.stream.write(data, this.#written);
      this.#pending.push({ resolve, reject });
    });
  }

  end(): Promise<void> {
    this.#ending ??= new Promise((resolve, reject) => {
      const stream = this.stream;
      if (stream.writableFinished) return resolve();
      if (this.#stopped) throw this.#stopped.error;
      this.#pending.push({ resolve, reject });
      // This listener must run before the connection's own, which calls `stop` and would reject the promise.
      stream.prependOnceListener("finish", () => this.#pending.shift()?.resolve());
      stream.end();
    });
    return this.#ending;
  }

  /** Rejects the pending writes with `error`. Later writes reject with the error of the first call. */
  stop(error: unknown = tooLate()): void {
    this.#stopped ??= { error };
    while (this.#pending.size > 0) this.#pending.shift()?.reject(error);
  }

  // A socket that is destroyed during a write calls back without an error. That write stays pending, like a failed one,
  // until `stop` rejects it.
  readonly #written = (error?: Error | null): void => {
    if (!error && !this.stream.destroyed) this.#pending.shift()?.resolve();
  };

  #full(): EventfallError {
    return new EventfallError(
      "ERR_QUEUE_FULL",
      `${this.capacity} writes are pending, and one more was refused. Await the writes, or raise capacity.`,
    );
  }
}

const tooLate = (): EventfallError =>
  closedError(
    "the stream has ended. Write before end(); to answer a peer that has ended its side, give the socket allowHalfOpen.",
  );
