import { messageOf } from "../../text.js";
import type { DeliveryState, EncodedDelivery, EncoderListener } from "../delivery-encoder.js";
import { codeOf, RecordingError } from "../errors.js";
import { storedJson } from "../event-encoder.js";
import { type EndLine, FORMAT, flag, type Header, lineEnd, lineFields, type StoredError, VERSION } from "../format.js";
import { lineMeter, RecordingSize } from "../limits.js";
import { picker, type Range } from "../range.js";

interface NumberedStory {
  readonly n: number;
  readonly burst: true | undefined;
  /** How many promises of its actions have not settled. */
  pending: number;
}

/** Gathers the lines of a recording. */
export class RecordingWriter implements EncoderListener<NumberedStory> {
  readonly rethrows = true;
  /** How many outside events it holds. */
  size = 0;
  readonly #picks: (n: number) => boolean;
  readonly #began = performance.now();
  readonly #buffer = new LineBuffer();
  readonly #totalSize = new RecordingSize();
  #seen = 0;
  /** When the outermost delivery in progress began. */
  #time = 0;
  /** True from an outside event until the next microtask. */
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
    const pace = cause ? flag("detached", !cause.pending) : flag("burst", story.burst);
    this.#add(
      story,
      cause ? "caused" : "outside",
      this.#time,
      () => pace + lineFields(delivery.json),
      delivery.objects,
    );
  }

  promised(story: NumberedStory): void {
    story.pending++;
  }

  settled(story: NumberedStory, error: StoredError | undefined): void {
    story.pending--;
    this.#add(story, "settled", this.#now(), () => (error ? `,"error":${storedJson(error, lineMeter())}` : ""), 0);
  }

  failed({ n }: NumberedStory, cause: unknown): void {
    if (this.#isClosed) return;
    this.close();
    const message = `The recording ended at event ${n}. ${messageOf(cause)}`;
    this.#error = new RecordingError(codeOf(cause, "ERR_UNENCODABLE"), message, { cause });
    // The property is not enumerable, or printing the error would print the whole recording. It is a getter, so that
    // the text is not built during the publish.
    Object.defineProperty(this.#error, "recording", { get: () => this.#buffer.text() });
    // Until its `stack` is read, an error keeps the objects of its call frames alive, including the refused event.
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
      this.#totalSize.add(line.length, objects);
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

/** Collects ASCII lines as bytes outside the heap. Joining strings would need the whole text on the heap twice. */
class LineBuffer {
  /** Not created at the top of the module, since jsdom has no TextEncoder. */
  readonly #encoder = new TextEncoder();
  #bytes = new Uint8Array(4096);
  #length = 0;
  #text: string | undefined;

  add(line: string): void {
    const end = this.#length + line.length + 1;
    if (end > this.#bytes.length) {
      const larger = new Uint8Array(2 ** Math.ceil(Math.log2(end)));
      larger.set(this.#bytes);
      this.#bytes = larger;
    }
    this.#encoder.encodeInto(`${line}\n`, this.#bytes.subarray(this.#length));
    this.#length = end;
  }

  /** All the lines. None may be added after this. */
  text(): string {
    this.#text ??= new TextDecoder().decode(this.#bytes.subarray(0, this.#length));
    this.#bytes = new Uint8Array();
    return this.#text;
  }
}
