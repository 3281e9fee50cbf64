import type { Readable } from "node:stream";
import { Decoder } from "../../../sources/node/decoder.js";
import { startTimer } from "../../../support/time.js";

/** The most characters in a line. */
export const MAX_LINE = 2 ** 16;
/** Reading pauses while this many characters are waiting to be processed. */
const MAX_AHEAD = 2 ** 20;
/** Tells a file from typing: a file's first line arrives within this many milliseconds of its first byte. */
const TYPING_PAUSE = 50;

/** Returned in place of a line that is longer than `MAX_LINE`. */
export const TOO_LONG: unique symbol = Symbol("too long");

export type InputLine = string | typeof TOO_LONG;

/** Buffers the text that a client has sent until the session reads it. */
export class ConsoleInput {
  /** Called when text arrives. */
  onText: (() => void) | undefined;
  readonly #stream: Readable;
  readonly #decoder = new Decoder();
  #text = "";
  /** "cut" means that the stream failed or was closed early, so its last line may be incomplete. */
  #state: "open" | "ended" | "cut" = "open";
  #wake: (() => void) | undefined;

  constructor(stream: Readable) {
    this.#stream = stream;
    if (!stream.readable) this.#state = "cut";
    stream.on("data", this.#receive).on("end", this.#end).on("error", this.#cut).on("close", this.#cut).resume();
  }

  /** Whether any text, or the end of the input, arrives within `time` milliseconds. */
  async comesWithin(time: number): Promise<boolean> {
    await this.#until(() => this.#text !== "", time);
    return this.#text !== "" || this.#state !== "open";
  }

  /**
   * Waits for the first text. Returns true if it is keystrokes from a terminal in raw mode, where Enter sends only a
   * CR.
   */
  async isTyped(): Promise<boolean> {
    const isLines = (): boolean => /[\n\ufeff]/.test(this.#text) || this.#text.length > MAX_LINE;
    await this.#until(() => this.#text !== "");
    await this.#until(isLines, TYPING_PAUSE);
    return !isLines() && this.#state === "open";
  }

  /** Reads up to `most` characters. Returns an empty string at the end of the input. */
  async some(most: number): Promise<string> {
    await this.#until(() => this.#text !== "");
    const splitsPair = (this.#text.codePointAt(most - 1) ?? 0) > 0xffff;
    return this.#take(splitsPair ? most + 1 : most);
  }

  /** The next line that is not empty, or undefined at the end. */
  async line(): Promise<InputLine | undefined> {
    let isTooLong = false;
    let line = "";
    for (;;) {
      await this.#until(() => this.#text !== "");
      const isOver = this.#text === "";
      if (isOver && (this.#state === "cut" || !(line || isTooLong))) return undefined;
      if (!line && !isTooLong) this.#take(this.#text.search(/[^\r\n]|$/));
      line += this.#take(this.#text.search(/[\r\n]|$/));
      isTooLong ||= line.length > MAX_LINE;
      if (isTooLong) line = "";
      if (isOver || this.#text) return isTooLong ? TOO_LONG : line;
    }
  }

  /** Drops the buffered text up to and including the last `char`. Returns whether there was one. */
  dropThrough(char: string): boolean {
    return this.#take(this.#text.lastIndexOf(char) + 1) !== "";
  }

  /** Reads no more, and leaves the stream open. */
  close(): void {
    this.#stream.off("data", this.#receive).off("end", this.#end).off("close", this.#cut).pause();
    // A stream that has failed may not have emitted its error yet.
    if (!this.#stream.errored) this.#stream.off("error", this.#cut);
    this.#text = "";
    this.#state = "cut";
    this.#wake?.();
  }

  readonly #receive = (chunk: unknown): void => {
    this.#text += chunk instanceof Uint8Array ? this.#decoder.write(chunk) : String(chunk);
    if (this.#text.length >= MAX_AHEAD) this.#stream.pause();
    this.onText?.();
    this.#wake?.();
  };

  readonly #end = (): void => {
    this.#text += this.#decoder.end();
    this.#state = "ended";
    this.#wake?.();
  };

  readonly #cut = (): void => {
    if (this.#state === "open") this.#state = "cut";
    this.#wake?.();
  };

  #take(count: number): string {
    const taken = this.#text.slice(0, count);
    this.#text = this.#text.slice(count);
    if (this.#state === "open" && this.#text.length < MAX_AHEAD / 2) this.#stream.resume();
    return taken;
  }

  /** Waits until `holds` returns true, the input ends, or `time` milliseconds have passed. */
  async #until(holds: () => boolean, time = Infinity): Promise<void> {
    let isLate = false;
    // After a long delivery, the timer fires before the data that arrived meanwhile is read. `setImmediate` lets that
    // data in first.
    const cancel = startTimer(time, () =>
      setImmediate(() => {
        isLate = true;
        this.#wake?.();
      }),
    );
    while (!holds() && !isLate && this.#state === "open") {
      await new Promise<void>((resolve) => {
        this.#wake = resolve;
      });
    }
    cancel();
  }
}
