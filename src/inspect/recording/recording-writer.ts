import { messageOf } from "../text.js";
import type { DeliveryState, Listener, Story } from "./delivery-encoder.js";
import { codeOf, RecordingError } from "./errors.js";
import { storedJson } from "./event-codec.js";
import {
  type EncodedDelivery,
  type EndLine,
  FORMAT,
  type Header,
  lineEnd,
  type StoredError,
  VERSION,
} from "./format.js";
import { lineMeter, Tally } from "./limits.js";
import { LineBuffer } from "./line-buffer.js";
import { picker, type Range } from "./range.js";

interface NumberedStory extends Story {
  readonly n: number;
  readonly burst: true | undefined;
}

const flag = (name: string, isSet: boolean | undefined): string => (isSet ? `,"${name}":true` : "");

/** Gathers the lines of a recording. */
export class RecordingWriter implements Listener<NumberedStory> {
  readonly rethrows = true;
  /** How many outside events it holds. */
  size = 0;
  readonly #picks: (n: number) => boolean;
  readonly #began = performance.now();
  readonly #buffer = new LineBuffer();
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
    this.#buffer.add(JSON.stringify({ format: FORMAT, version: VERSION, partial: range && true } satisfies Header));
  }

  storyOf(cause: DeliveryState<NumberedStory> | undefined): NumberedStory | undefined {
    this.#time = this.#now();
    if (cause) return cause.story;
    const n = ++this.#seen;
    if (!this.#picks(n)) return undefined;
    const story = { n, pending: 0, burst: this.#burst };
    if (!this.#burst) {
      this.#burst = true;
      Promise.resolve().then(() => {
        this.#burst = undefined;
      });
    }
    return story;
  }

  delivered(story: NumberedStory, delivery: EncodedDelivery, cause: DeliveryState<NumberedStory> | undefined): void {
    const { start, isAsync, outcome, objects } = delivery;
    const pace = cause ? flag("detached", !cause.pending) : flag("burst", story.burst);
    const fields = `${pace},${start}${flag("async", isAsync)},${outcome}`;
    this.#add(story, cause ? "caused" : "outside", this.#time, () => fields, objects);
  }

  settled(story: NumberedStory, error: StoredError | undefined): void {
    this.#add(story, "settled", this.#now(), () => (error ? `,"error":${storedJson(error, lineMeter())}` : ""), 0);
  }

  failed({ n }: NumberedStory, cause: unknown): void {
    if (this.#isClosed) return;
    this.close();
    const message = `The recording ended at event ${n}. ${messageOf(cause)}`;
    this.#error = new RecordingError(codeOf(cause, "ERR_UNENCODABLE"), message, { cause });
    // Not enumerable, or printing the error would print the recording. The text is not made inside the publish.
    Object.defineProperty(this.#error, "recording", { get: () => this.#buffer.text() });
    // Until its stack is read, an error holds the objects of the calls in it, and so the event that was refused.
    for (const error of [cause, this.#error]) if (error instanceof Error) void error.stack;
    this.onError(this.#error);
  }

  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    this.#buffer.add(JSON.stringify({ kind: "end", burst: this.#burst } satisfies EndLine));
  }

  /** The recording, once it is closed. */
  text(): string {
    if (this.#error) throw this.#error;
    return this.#buffer.text();
  }

  #add(story: NumberedStory, kind: string, time: number, fields: () => string, objects: number): void {
    if (this.#isClosed) return;
    try {
      const line = `{"kind":"${kind}","n":${story.n},"time":${time}${fields()}${lineEnd(story.pending)}`;
      this.#tally.add(line.length, objects);
      this.#buffer.add(line);
      if (kind === "outside") this.size++;
    } catch (error) {
      this.failed(story, error);
    }
  }

  #now(): number {
    return Math.round(performance.now() - this.#began);
  }
}
