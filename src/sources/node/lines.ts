import { EventfallError } from "../../core/errors.js";
import { StreamLine } from "./stream-events.js";

/** Cuts text into lines, one at a time, at LF, CRLF or a lone CR. Each character is looked at once. */
export class LineSplitter {
  readonly #lineEnd = /[\r\n]/g;
  #text = "";
  #position = 0;
  /** The start of a line whose end has not arrived yet. */
  #open = "";
  /** The character to skip if it comes next: a byte order mark at the start of the stream, or LF after CR. */
  #skip: string | undefined = "\ufeff";
  #count = 0;

  constructor(readonly maxLength: number) {}

  /** Adds text. Call it only after `next` has returned undefined. */
  feed(text: string): void {
    this.#text = text;
    this.#position = 0;
  }

  /** The next whole line, if there is one. Throws as soon as a line is too long, without waiting for its end. */
  next(): StreamLine | undefined {
    const text = this.#text;
    if (this.#position === text.length) return undefined;
    const from = this.#position + (text[this.#position] === this.#skip ? 1 : 0);
    this.#lineEnd.lastIndex = from;
    const to = this.#lineEnd.test(text) ? this.#lineEnd.lastIndex - 1 : text.length;
    if (this.#open.length + to - from > this.maxLength) throw this.#tooLong();
    this.#open += text.slice(from, to);
    this.#skip = text[to] === "\r" ? "\n" : undefined;
    this.#position = Math.min(to + 1, text.length);
    return to < text.length ? this.#takeOpen() : undefined;
  }

  /** The last line, when the text has ended without a line end. */
  last(): StreamLine | undefined {
    return this.#open ? this.#takeOpen() : undefined;
  }

  #takeOpen(): StreamLine {
    const line = new StreamLine(this.#open, ++this.#count);
    this.#open = "";
    return line;
  }

  #tooLong(): EventfallError {
    return new EventfallError(
      "ERR_LINE_TOO_LONG",
      `Line ${this.#count + 1} of the stream is longer than ${this.maxLength} characters. ` +
        "Raise maxLineLength, or read it in chunks.",
    );
  }
}
