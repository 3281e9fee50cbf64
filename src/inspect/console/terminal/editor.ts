import { emitKeypressEvents, type Key } from "node:readline";
import { createInterface, type Interface } from "node:readline/promises";
import { PassThrough, Writable } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import { Fifo } from "../../../support/fifo.js";
import { escapeControls } from "../../../support/printable.js";
import { type ConsoleInput, type InputLine, MAX_LINE, TOO_LONG } from "./input.js";
import type { Output } from "./output.js";

const HISTORY = 200;
/** How much of a paste is taken in one turn of the event loop. */
const SLICE = 1024;
const CTRL_C = "\x03";
const CLEAR_FROM_LINE = "\r\x1b[0J";

interface EditorOptions {
  /** Returns the possible last words of `line`, and the text that they replace. */
  complete(line: string): [string[], string];
  /** Called on Ctrl+C. `isEmpty` is true if nothing had been typed on the line. */
  interrupt(isEmpty: boolean): void;
  /** The width of the terminal, if that is known. */
  columns(): number | undefined;
}

const isText = (key: Key | undefined): boolean => !!key && /^\P{Cc}+$|^[\x80-\x9f]$/u.test(key.sequence ?? "");

/**
 * Line editing, history and completion, by `node:readline`. Keys are passed to readline only while a line is being
 * read, so text that is typed ahead waits in the ConsoleInput, which limits its size.
 */
export class Editor {
  readonly #input: ConsoleInput;
  readonly #output: Output;
  readonly #options: EditorOptions;
  readonly #readline: Interface;
  readonly #keyParser = new PassThrough();
  readonly #keys = new Fifo<Key>();
  #entered: string | undefined;
  #isTooLong = false;
  #isEditing = false;
  #isClosed = false;

  constructor(input: ConsoleInput, output: Output, options: EditorOptions) {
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
  async line(prompt: string): Promise<InputLine | undefined> {
    if (this.#isClosed) return undefined;
    this.#readline.setPrompt(prompt);
    this.#output.write(CLEAR_FROM_LINE);
    this.#readline.prompt();
    this.#isEditing = true;
    while (this.#entered === undefined && !this.#isClosed) {
      if (this.#keys.size) this.#press();
      else await this.#readKeys();
      // Yield to the event loop, so that readline's asynchronous completion and the rest of the process can run.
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
    // readline moves the cursor up by `rows` before it redraws the prompt, so that many blank lines follow the text.
    this.#output.write(`${rows ? `\x1b[${rows}A` : ""}${CLEAR_FROM_LINE}${text}${"\n".repeat(rows)}`);
    this.#readline.prompt(true);
    // With TERM=dumb, readline redraws only the prompt. That is the server's setting and not the client's, so redraw
    // the typed text too.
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

  /** Passes one control key, or a run of ordinary characters, to readline. */
  #press(): void {
    const readline = this.#readline;
    let text = "";
    while (this.#keys.size && isText(this.#keys.peek())) text += this.#keys.shift()?.sequence;
    if (!text) {
      const key = this.#keys.shift() as Key;
      readline.write(null, key);
      if (this.#entered !== undefined) this.#isEditing = false;
      else if (this.#isClosed) this.close();
    } else if (!this.#isTooLong) readline.write(escapeControls(text));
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
