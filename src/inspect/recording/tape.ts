import { codeOf, messageOf, RecordingError } from "./errors.js";
import { type EndLine, FORMAT, type Header, lineEnd, type StoredError, VERSION, type Written } from "./format.js";
import { lineMeter, Tally } from "./limits.js";
import { picker, type Range } from "./range.js";
import { Spool } from "./spool.js";
import { storedText } from "./storage.js";
import type { Cause, Listener, Origin } from "./watcher.js";

interface Numbered extends Origin {
  readonly n: number;
  readonly burst: true | undefined;
}

const flag = (name: string, isSet: boolean | undefined): string => (isSet ? `,"${name}":true` : "");

/** Gathers the lines of a recording. */
export class Tape implements Listener<Numbered> {
  readonly rethrows = true;
  /** How many outside events it holds. */
  size = 0;
  readonly #picks: (n: number) => boolean;
  readonly #began = performance.now();
  readonly #spool = new Spool();
  readonly #tally = new Tally();
  #seen = 0;
  /** When the outermost delivery in progress began. */
  #time = 0;
  /** True from an outside event until promise callbacks get their turn. */
  #burst: true | undefined;
  #isClosed = false;
  #error: RecordingError | undefined;

  constructor(
    range: Range | undefined,
    readonly onError: (error: Error) => void,
  ) {
    this.#picks = picker(range);
    this.#spool.add(JSON.stringify({ format: FORMAT, version: VERSION, partial: range && true } satisfies Header));
  }

  originOf(cause: Cause<Numbered> | undefined): Numbered {
    this.#time = this.#now();
    if (cause) return cause.origin;
    const n = ++this.#seen;
    const origin = { n, isKept: this.#picks(n), pending: 0, burst: this.#burst };
    if (origin.isKept && !this.#burst) {
      this.#burst = true;
      Promise.resolve().then(() => {
        this.#burst = undefined;
      });
    }
    return origin;
  }

  delivered(origin: Numbered, course: Written, cause: Cause<Numbered> | undefined): void {
    const { start, isAsync, outcome, objects } = course;
    const pace = cause ? flag("detached", !cause.pending) : flag("burst", origin.burst);
    const fields = `${pace},${start}${flag("async", isAsync)},${outcome}`;
    this.#add(origin, cause ? "caused" : "outside", this.#time, () => fields, objects);
  }

  settled(origin: Numbered, error: StoredError | undefined): void {
    this.#add(origin, "settled", this.#now(), () => (error ? `,"error":${storedText(error, lineMeter())}` : ""), 0);
  }

  failed({ n }: Numbered, cause: unknown): void {
    if (this.#isClosed) return;
    this.close();
    const message = `The recording ended at event ${n}. ${messageOf(cause)}`;
    this.#error = new RecordingError(codeOf(cause, "ERR_UNENCODABLE"), message, { cause });
    // Not enumerable, or printing the error would print the recording. The text is not made inside the publish.
    Object.defineProperty(this.#error, "recording", { get: () => this.#spool.text() });
    // Until its stack is read, an error holds the objects of the calls in it, and so the event that was refused.
    for (const error of [cause, this.#error]) if (error instanceof Error) void error.stack;
    this.onError(this.#error);
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#spool.add(JSON.stringify({ kind: "end", burst: this.#burst } satisfies EndLine));
  }

  /** The recording, once it is closed. */
  text(): string {
    if (this.#error) throw this.#error;
    return this.#spool.text();
  }

  #add(origin: Numbered, kind: string, time: number, fields: () => string, objects: number): void {
    if (this.#isClosed) return;
    try {
      const line = `{"kind":"${kind}","n":${origin.n},"time":${time}${fields()}${lineEnd(origin.pending)}`;
      this.#tally.add(line.length, objects);
      this.#spool.add(line);
      if (kind === "outside") this.size++;
    } catch (error) {
      this.failed(origin, error);
    }
  }

  #now(): number {
    return Math.round(performance.now() - this.#began);
  }
}
