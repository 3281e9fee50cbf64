import { emitKeypressEvents, type Key } from "node:readline";
import { createInterface, type Interface } from "node:readline/promises";
import { PassThrough, Writable } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Fifo } from "../../support/fifo.js";
import { printable } from "../text.js";
import { type Input, type Line, MAX_LINE, TOO_LONG } from "./input.js";
import type { Output } from "./output.js";

const HISTORY = 200;
/** How much of a paste is taken in one turn of the event loop. */
const SLICE = 1024;
const CTRL_C = "\x03";
const CLEAR_FROM_LINE = "\r\x1b[0J";

interface EditorOptions {
  /** The words that may stand at the end of `line`, and the part of it that they replace. */
  complete(line: string): [string[], string];
  /** Ctrl+C. `isEmpty` is true if it had no typed text to drop. */
  interrupt(isEmpty: boolean): void;
  /** The width of the terminal, if that is known. */
  columns(): number | undefined;
}

const isText = (key: Key | undefined): boolean => !!key && /^\P{Cc}+$|^[\x80-\x9f]$/u.test(key.sequence ?? "");

/**
 * Line editing, history and completion by `node:readline`. That is handed keys only while a line is wanted, so what is
 * typed ahead waits in the input, within its limit.
 */
export class Editor {
  readonly #input: Input;
  readonly #output: Output;
  readonly #options: EditorOptions;
  readonly #readline: Interface;
  readonly #keyParser = new PassThrough();
  readonly #keys = new Fifo<Key>();
  #entered: string | undefined;
  #isTooLong = false;
  #isEditing = false;
  #isClosed = false;

  constructor(input: Input, output: Output, options: EditorOptions) {
    this.#input = input;
    this.#output = output;
    this.#options = options;
    const screen = new Writable({
      decodeStrings: false,
      write(text: string, _encoding, done) {
        output.write(text);
        done();
      },
    });
    this.#readline = createInterface({
      input: new PassThrough(),
      output: Object.defineProperty(screen, "columns", { get: options.columns }),
      terminal: true,
      historySize: HISTORY,
      crlfDelay: Infinity,
      completer: options.complete,
    })
      .on("line", (line) => {
        this.#entered = line;
      })
      .on("close", () => {
        this.#isClosed = true;
      })
      .on("SIGINT", () => this.#cancelLine())
      // Without a listener, a client's Ctrl+Z would suspend the process.
      .on("SIGTSTP", () => {});
    emitKeypressEvents(this.#keyParser);
    this.#keyParser.on("keypress", (_text, key: Key) => this.#keys.push(key));
    output.editor = this;
    input.onText = () => {
      if (this.#isEditing || !input.dropThrough(CTRL_C)) return;
      this.#keys.clear();
      options.interrupt(false);
    };
  }

  /** The next line that is entered, or undefined at the end. What was typed but not entered is dropped. */
  async line(prompt: string): Promise<Line | undefined> {
    if (this.#isClosed) return undefined;
    this.#readline.setPrompt(prompt);
    this.#output.write(CLEAR_FROM_LINE);
    this.#readline.prompt();
    this.#isEditing = true;
    while (this.#entered === undefined && !this.#isClosed) {
      if (this.#keys.size) this.#press();
      else await this.#readKeys();
      // Completion takes a turn, and so does the bus.
      if (this.#entered === undefined) await nextTurn();
      await this.#output.room();
    }
    const line = this.#entered !== undefined && this.#isTooLong ? TOO_LONG : this.#entered;
    this.#entered = undefined;
    this.#isTooLong = this.#isEditing = false;
    return line;
  }

  /** Puts lines above the one that is being typed. */
  show(lines: readonly string[]): void {
    const text = `${lines.join("\r\n")}\r\n`;
    if (!this.#isEditing) {
      this.#output.write(text);
      return;
    }
    const { rows } = this.#readline.getCursorPos();
    // readline goes up by those rows again before it draws.
    this.#output.write(`${rows ? `\x1b[${rows}A` : ""}${CLEAR_FROM_LINE}${text}${"\n".repeat(rows)}`);
    this.#readline.prompt(true);
    // By this setting of the server's, which says nothing of a client, readline draws the prompt alone.
    if (process.env.TERM === "dumb") this.#output.write(this.#readline.line);
  }

  close(): void {
    if (this.#isEditing) this.#output.write("\r\n");
    this.#isEditing = false;
    this.#readline.close();
  }

  async #readKeys(): Promise<void> {
    const text = await this.#input.some(SLICE);
    if (text) this.#keyParser.write(text);
    else this.close();
  }

  /** Hands on one key, or a run of text. */
  #press(): void {
    const readline = this.#readline;
    let text = "";
    while (this.#keys.size && isText(this.#keys.peek())) text += this.#keys.shift()?.sequence;
    if (!text) {
      const key = this.#keys.shift() as Key;
      readline.write(null, key);
      if (this.#entered !== undefined) this.#isEditing = false;
      else if (this.#isClosed) this.close();
    } else if (!this.#isTooLong) readline.write(printable(text));
    if (readline.line.length > MAX_LINE) {
      this.#isTooLong = true;
      this.#clearLine();
    }
  }

  #cancelLine(): void {
    const isEmpty = this.#readline.line === "" && !this.#isTooLong;
    this.#isTooLong = false;
    this.#clearLine();
    this.#options.interrupt(isEmpty);
  }

  #clearLine(): void {
    this.#readline.write(null, { ctrl: true, name: "e" });
    this.#readline.write(null, { ctrl: true, name: "u" });
  }
}
