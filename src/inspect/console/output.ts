import type { Writable } from "node:stream";
import { plural, printable } from "../text.js";

/** While this much waits to be sent, no command runs and a trace drops its lines. */
const MAX_UNSENT = 2 ** 20;
/** What a write that waits takes besides its text. */
const WRITE_COST = 64;
/** The size of one answer. */
const MAX_LINES = 1000;
const MAX_CHARACTERS = 2 ** 18;

/** Sends text to a client. It never throws, and never waits for the client unless it is asked to. */
export class Output {
  /** Once the client has an editor, that shows the lines, so as to keep the one that is being typed. */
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

  get isFull(): boolean {
    return this.#isOpen && this.#unsent >= MAX_UNSENT;
  }

  /** Resolves when it is not full. */
  async room(): Promise<void> {
    while (this.isFull) await new Promise<void>((resolve) => this.#waiters.push(resolve));
  }

  /** Shows lines with their control characters escaped, and cuts them at the size of an answer. */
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

  /** Sends text as it is, so it must hold none of a user's. */
  write(text: string): void {
    if (!this.#isOpen) return;
    const length = text.length + WRITE_COST;
    const sent = (error?: unknown): void => {
      this.#unsent -= length;
      if (error) this.#lose();
      if (!this.#isOpen) this.#letGo();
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
    this.#letGo();
  }

  readonly #lose = (): void => {
    if (!this.#isOpen) return;
    this.close();
    this.#onGone();
  };

  /** A write may still fail, and a stream emits that error after the write's callback, or once it is destroyed. */
  #letGo(): void {
    if (this.#unsent > 0) return;
    setImmediate(() => {
      if (!this.#stream.errored) this.#stream.off("error", this.#lose).off("close", this.#lose);
    });
  }

  #wake(): void {
    for (const resolve of this.#waiters.splice(0)) resolve();
  }
}
