import { finished, type Readable, type Writable } from "node:stream";
import { WriteStream as TerminalOutput } from "node:tty";
import { CancelledError, EventfallError, MistakeError, throwAll } from "../../core/errors.js";
import type { BusId } from "../../core/keys.js";
import { abortReason, DISPOSE, lifetime } from "../../core/lifetime.js";
import { type AnyBus, isHeard, publishAs } from "../../core/seam.js";
import { chunkReader, lineReader } from "./reader.js";
import { StreamEnd, StreamError } from "./stream-events.js";
import { closedError, StreamWriter } from "./writer.js";

/** The options of `connectStream`, checked and filled in. */
interface ConnectionSettings {
  id: BusId;
  signal: AbortSignal | undefined;
  lines: boolean;
  maxLineLength: number;
  concurrency: number;
  capacity: number;
}

/** What `connectStream` returns. `#run` handles the stream from start to end, and the event handlers wake it up. */
export class StreamConnection {
  readonly done: Promise<void>;
  readonly close: () => void;
  readonly #bus: AnyBus;
  readonly #id: BusId;
  readonly #stream: Readable | Writable;
  readonly #writer: StreamWriter | undefined;
  /** This is a Set, because an action that awaits a write fails with the same error object as the stream. */
  readonly #errors = new Set<unknown>();
  /** The errors that the user has already received, through a write's promise or an action of `StreamError`. */
  readonly #reportedErrors = new Set<unknown>();
  /** How many events have async actions that have not finished. */
  #unfinished = 0;
  /** The stream has ended or failed, though its buffer may still hold data. */
  #over = false;
  /** Nothing more is to be read: the link was closed, or an action or a line failed. */
  #halted = false;
  /** What pending writes were rejected with when the link was closed. */
  #closing: EventfallError | undefined;
  #wake: (() => void) | undefined;

  constructor(bus: AnyBus, stream: Readable | Writable, settings: ConnectionSettings) {
    // A terminal's output claims to be readable, and reading it would take keystrokes from the input.
    const readable = !!(stream as Readable).readable && !(stream instanceof TerminalOutput);
    const { writable = false } = stream as Partial<Writable>;
    const wake = (): void => this.#wake?.();
    this.#bus = bus;
    this.#id = settings.id;
    this.#stream = stream;
    this.#writer = "write" in stream ? new StreamWriter(stream, settings.capacity) : undefined;
    // The listeners that `finished` adds are never removed, since a destroyed stream may still emit an error.
    finished(stream, { readable, writable }, (error) => this.#streamIsOver(error, readable));
    if (readable) stream.on("readable", wake).on("end", wake);
    this.close = lifetime(() => this.#close(), settings.signal);
    this.done = this.#run(readable ? (stream as Readable) : undefined, settings);
  }

  /** @internal Vue makes no proxy of an object that has a tag. A proxy would lack the private members. */
  get [Symbol.toStringTag](): string {
    return "StreamLink";
  }

  write(data: string | Uint8Array): Promise<void> {
    return this.#writing().write(data);
  }

  end(): Promise<void> {
    return this.#writing().end();
  }

  [DISPOSE](): void {
    this.close();
  }

  async #run(readable: Readable | undefined, settings: ConnectionSettings): Promise<void> {
    // The caller may register its actions after connecting.
    await undefined;
    if (readable) await this.#read(readable, settings);
    while (!this.#over && !this.#halted) await this.#change();
    await this.#actionsFinished();

    const { signal } = settings;
    const aborted = this.#closing !== undefined && signal?.aborted;
    if (this.#errors.size > 0 && !this.#closing) await this.#publishError();
    this.close();
    // If the user has received every error, `done` must not cause an unhandled rejection as well.
    if (this.#reportedErrors.size === this.#errors.size) this.done.catch(() => {});
    throwAll([...this.#errors]);
    if (aborted) throw abortReason(signal);
  }

  async #read(stream: Readable, { lines, maxLineLength, concurrency }: ConnectionSettings): Promise<void> {
    const reader = lines ? lineReader(stream, maxLineLength) : chunkReader(stream);
    try {
      while (!this.#halted) {
        const hasRoom = this.#unfinished < concurrency;
        const event = hasRoom ? reader() : undefined;
        if (event) this.#publish(event);
        else if (hasRoom && (stream.readableEnded || this.#over)) break;
        else await this.#change();
      }
    } catch (error) {
      this.#fail(error);
    }
    await this.#actionsFinished();
    if (stream.readableEnded && !this.#halted) this.#publish(new StreamEnd());
  }

  /** What an action throws or rejects with fails the link, unless the bus's `onError` has taken it. */
  #publish(event: object): void {
    const promises: PromiseLike<unknown>[] = [];
    try {
      publishAs(this.#bus, event, this.#id, { errors: [], promises });
    } catch (error) {
      this.#fail(error);
    }
    if (promises.length === 0) return;
    this.#unfinished++;
    const rejected = (error: unknown): void => {
      if (!(error instanceof CancelledError)) this.#fail(error);
    };
    Promise.all(promises.map((promise) => Promise.resolve(promise).catch(rejected))).then(() => {
      this.#unfinished--;
      this.#wake?.();
    });
  }

  async #publishError(): Promise<void> {
    const event = new StreamError(asOne([...this.#errors]));
    if (isHeard(this.#bus, event, this.#id)) for (const error of this.#errors) this.#reportedErrors.add(error);
    this.#publish(event);
    await this.#actionsFinished();
  }

  async #actionsFinished(): Promise<void> {
    while (this.#unfinished > 0) await this.#change();
  }

  #change(): Promise<void> {
    return new Promise((resolve) => {
      this.#wake = resolve;
    });
  }

  #streamIsOver(error: NodeJS.ErrnoException | null | undefined, reads: boolean): void {
    this.#over = true;
    this.#wake?.();
    if (this.#halted) return;
    const wasDestroyed = error?.code === "ERR_STREAM_PREMATURE_CLOSE";
    const nothingToRead = !reads || (this.#stream as Readable).readableEnded;
    // A child's input is destroyed when the child exits. That is a failure only if it cuts something short.
    if (!error || (wasDestroyed && nothingToRead && !this.#writer?.pending)) {
      this.#writer?.stop();
      return;
    }
    const failure = wasDestroyed ? destroyedError() : error;
    this.#errors.add(failure);
    if (this.#writer?.pending) this.#reportedErrors.add(failure);
    this.#writer?.stop(failure);
  }

  #fail(error: unknown): void {
    // An action that was awaiting a write when the link was closed has not failed.
    if (this.#closing && error === this.#closing) return;
    this.#errors.add(error);
    this.#halt(error);
  }

  #close(): void {
    this.#closing = closedError("the link was closed. To let writes complete, await end() before close().");
    this.#halt(this.#closing);
  }

  #halt(error: unknown): void {
    this.#halted = true;
    this.#writer?.stop(error);
    // A stream that ended normally is not destroyed. It has cleaned up, and may have handed on its socket or file
    // descriptor.
    if (!this.#over || this.#stream.errored) this.#stream.destroy();
    this.#wake?.();
  }

  #writing(): StreamWriter {
    if (this.#writer) return this.#writer;
    throw new MistakeError("This stream can only be read. Connect a writable stream to write.");
  }
}

const destroyedError = (): EventfallError =>
  new EventfallError("ERR_CLOSED", "The stream was destroyed before its end. To stop it on purpose, close the link.");

/** Returns the error that `publish` would throw: a single error as it is, or several as an `AggregateError`. */
function asOne(errors: readonly unknown[]): unknown {
  try {
    return throwAll(errors);
  } catch (error) {
    return error;
  }
}
