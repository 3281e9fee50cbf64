import { MAX_LENGTH } from "../../catalog/text-rules.js";
import { EventfallError } from "../../core/errors.js";
import { codeOf, messageOf, RecordingError } from "./errors.js";
import { type Course, FORMAT, type Line, MAX_TOTAL, type StoredError, toText, VERSION } from "./format.js";
import { picker, type Range } from "./range.js";
import type { Cause, Listener, Origin } from "./watcher.js";

interface Numbered extends Origin {
  readonly n: number;
  readonly burst: true | undefined;
}

/** Room for the first and the last line. */
const MARGIN = 100;

/** Gathers the lines of a recording. */
export class Tape implements Listener<Numbered> {
  readonly rethrows = true;
  /** How many outside events it holds. */
  size = 0;
  readonly #picks: (n: number) => boolean;
  readonly #began = performance.now();
  #lines: string[];
  #length = MARGIN;
  #seen = 0;
  /** When the outermost delivery in progress began. */
  #time = 0;
  /** True from an outside event until promise callbacks get their turn. */
  #burst: true | undefined;
  #text: string | undefined;
  #error: RecordingError | undefined;

  constructor(
    range: Range | undefined,
    readonly onError: (error: Error) => void,
  ) {
    this.#picks = picker(range);
    this.#lines = [toText({ format: FORMAT, version: VERSION, partial: range && true })];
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

  delivered(origin: Numbered, course: Course, cause: Cause<Numbered> | undefined): void {
    const { n, burst } = origin;
    const time = this.#time;
    const pending = origin.pending || undefined;
    if (cause)
      this.#add(origin, { kind: "caused", n, time, detached: !cause.pending || undefined, ...course, pending });
    else this.#add(origin, { kind: "outside", n, time, burst, ...course, pending });
  }

  settled(origin: Numbered, error: StoredError | undefined): void {
    this.#add(origin, { kind: "settled", n: origin.n, time: this.#now(), error, pending: origin.pending || undefined });
  }

  failed({ n }: Numbered, cause: unknown): void {
    if (this.#text !== undefined) return;
    this.close();
    const message = `The recording ended at event ${n}. ${messageOf(cause)}`;
    this.#error = new RecordingError(codeOf(cause, "ERR_UNENCODABLE"), message, { cause });
    // Not enumerable, or printing the error would print the recording.
    Object.defineProperty(this.#error, "recording", { value: this.#text });
    this.onError(this.#error);
  }

  close(): void {
    if (this.#text !== undefined) return;
    this.#lines.push(toText({ kind: "end", burst: this.#burst }), "");
    this.#text = this.#lines.join("\n");
    this.#lines = [];
  }

  /** The recording, once it is closed. */
  text(): string {
    if (this.#error) throw this.#error;
    return this.#text as string;
  }

  #add(origin: Numbered, line: Line): void {
    if (this.#text !== undefined) return;
    try {
      const text = toText(line);
      this.#length += text.length + 1;
      if (text.length > MAX_LENGTH) throw tooLarge(`Its line is over ${MAX_LENGTH} characters. Publish less at once.`);
      if (this.#length > MAX_TOTAL) throw tooLarge(`It would be over ${MAX_TOTAL} characters. Record less, by range.`);
      this.#lines.push(text);
      if (line.kind === "outside") this.size++;
    } catch (error) {
      this.failed(origin, error);
    }
  }

  #now(): number {
    return Math.round(performance.now() - this.#began);
  }
}

const tooLarge = (message: string): EventfallError => new EventfallError("ERR_TOO_LARGE", message);
