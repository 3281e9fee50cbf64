import type { Writable } from "node:stream";
import { printable } from "../../../support/printable.js";
import { plural } from "../../text.js";

/** While this many characters are waiting to be sent, no command runs, and a trace drops its lines. */
const MAX_UNSENT = 2 ** 20;
/** The memory that a buffered write takes besides its text. */
const WRITE_COST = 64;
/** The limits on the output of one command. */
const MAX_LINES = 1000;
const MAX_CHARACTERS = 2 ** 18;

/** Sends text to a client. It never throws, and never waits for the client unless it is asked to. */
export class Output {
  /** Once the client has an editor, lines are shown through it, so that the line being typed is not overwritten. */
  editor: { show(lines: readonly string[]): void } | undefined;
  readonly #stream: Writable;
  readonly #onGone: () => void;
  readonly #waiters: (() => void)[] = [];
  #unsent = 0;
  #isOpen = true;

  constructor(stream: Writable, onGone: () => void) {
    this.#stream = stream;
    this.#onGone = onGone;
    stream.on("error", this.#lose).on("close", this.#lose);
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  get isFull(): boolean {
    return this.#isOpen && this.#unsent >= MAX_UNSENT;
  }

  /** Resolves when it is not full. */
  async room(): Promise<void> {
    while (this.isFull) await new Promise<void>((resolve) => this.#waiters.push(resolve));
  }

  /** Shows lines with their control characters escaped, up to `MAX_LINES` and `MAX_CHARACTERS`. */
  say(said: string | readonly string[]): void {
    const lines = typeof said === "string" ? [said] : said;
    const kept: string[] = [];
    let left = MAX_CHARACTERS;
    for (const line of lines) {
      if (kept.length === MAX_LINES || left <= 0) break;
      const text = printable(line.slice(0, left + 1));
      kept.push(text.length > left ? `${printable(text.slice(0, left))}…` : text);
      left -= text.length;
    }
    if (kept.length < lines.length) kept.push(`…and ${plural(lines.length - kept.length, "more line")}.`);
    if (kept.length === 0) return;
    if (this.editor) this.editor.show(kept);
    else this.write(`${kept.join("\n")}\n`);
  }

  /** Sends text without escaping it. Never pass it text that came from a user. */
  write(text: string): void {
    if (!this.#isOpen) return;
    const length = text.length + WRITE_COST;
    const sent = (error?: unknown): void => {
      this.#unsent -= length;
      if (error) this.#lose();
      if (!this.#isOpen) this.#removeListeners();
      else if (!this.isFull) this.#wake();
    };
    this.#unsent += length;
    try {
      this.#stream.write(text, sent);
    } catch (error) {
      sent(error);
    }
  }

  /** Sends nothing more, and leaves the stream open. */
  close(): void {
    this.#isOpen = false;
    this.#wake();
    this.#removeListeners();
  }

  readonly #lose = (): void => {
    if (!this.#isOpen) return;
    this.close();
    this.#onGone();
  };

  /**
   * The error listener stays until all writes are done, and one turn longer. A stream emits a write's error after that
   * write's callback, or when it is destroyed.
   */
  #removeListeners(): void {
    if (this.#unsent > 0) return;
    setImmediate(() => {
      if (!this.#stream.errored) this.#stream.off("error", this.#lose).off("close", this.#lose);
    });
  }

  #wake(): void {
    for (const resolve of this.#waiters.splice(0)) resolve();
  }
}
