import type { Readable, Writable } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { ReadStream, WriteStream } from "node:tty";
import { countText, safeText } from "../text.js";
import { Client } from "./client.js";
import { complete, findCommand } from "./command-lookup.js";
import type { Command, Surroundings } from "./commands.js";
import { Editor } from "./editor.js";
import { Folders } from "./folders.js";
import { Input, type Line, MAX_LINE, TOO_LONG } from "./input.js";
import { Output } from "./output.js";
import { errorLines, resultLines } from "./result-lines.js";
import type { Setup } from "./setup.js";
import { UsageError, wordsOf } from "./syntax.js";

/** A client of a socket that is silent for this many milliseconds is taken for a person, and gets a prompt. */
const GREETING_PAUSE = 250;
/** How long the lines of a client that has gone may go on running. */
const GRACE = 5000;
const GREETING = "eventfall console. Type help for the commands.";
const GENERAL_USAGE = "<command> [arguments]. Type help for the commands.";

export interface Streams {
  readonly input: Readable & Partial<Pick<ReadStream, "isTTY" | "isRaw" | "setRawMode">>;
  readonly output: Writable & Partial<Pick<WriteStream, "isTTY" | "columns">>;
  readonly isSocket: boolean;
}

/** Reads one client's lines, and runs them one after the other. It leaves the streams open. */
export class Session {
  /** Resolves when the session is over. It never rejects. */
  readonly done: Promise<void>;
  readonly #streams: Streams;
  readonly #commands: ReadonlyMap<string, Command>;
  readonly #input: Input;
  readonly #output: Output;
  readonly #client: Client;
  #editor: Editor | undefined;
  #restoreTerminal: (() => void) | undefined;
  #isGreeted = false;
  /** The command in progress. */
  #running: AbortController | undefined;
  /** Whether the last thing that the client did was a Ctrl+C with nothing to stop. */
  #isLeaving = false;
  #grace: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(setup: Setup, commands: ReadonlyMap<string, Command>, streams: Streams) {
    this.#streams = streams;
    this.#commands = commands;
    this.#input = new Input(streams.input);
    this.#output = new Output(streams.output, () => this.#lose());
    this.#client = new Client(setup, this.#output);
    this.done = this.#serve()
      .catch((error) => this.#output.say(errorLines(error, GENERAL_USAGE)))
      .finally(() => this.close());
  }

  /** Ends the trace, saves the recording, and runs no more lines. */
  close(): void {
    if (this.#isClosed) return;
    this.#isClosed = true;
    clearTimeout(this.#grace);
    this.#running?.abort();
    this.#editor?.close();
    this.#client.close();
    this.#restoreTerminal?.();
    this.#input.close();
    this.#output.close();
  }

  async #serve(): Promise<void> {
    await this.#meet();
    while (!this.#isClosed && !this.#client.hasLeft) {
      const line = await (this.#editor?.line(this.#prompt()) ?? this.#input.line());
      if (line === undefined || this.#isClosed) return;
      await this.#answer(line);
      await this.#output.room();
      // However long a file is, the rest of the process gets its turns.
      await nextTurn();
      if (this.#isGreeted && !this.#editor && !this.#client.hasLeft) this.#output.write(this.#prompt());
    }
  }

  /** Finds out whether the client sends keys or lines. */
  async #meet(): Promise<void> {
    const { input, output, isSocket } = this.#streams;
    const isTerminal = input.isTTY && output.isTTY;
    if (isTerminal || (isSocket && !(await this.#input.comesWithin(GREETING_PAUSE)))) {
      this.#output.write(`${GREETING}\r\n${this.#prompt()}`);
      this.#isGreeted = true;
    }
    if (!(isTerminal || (await this.#input.isTyped())) || this.#isClosed) return;
    if (isTerminal && !input.isRaw) {
      input.setRawMode?.(true);
      this.#restoreTerminal = () => input.setRawMode?.(false);
    }
    this.#editor = new Editor(this.#input, this.#output, {
      complete: (line) => complete(line, this.#surroundings()),
      interrupt: (isEmpty) => this.#interrupt(isEmpty),
      columns: () => output.columns,
    });
  }

  #prompt(): string {
    return `${safeText(() => this.#client.folder.path || "/")}> `;
  }

  #surroundings(): Surroundings {
    return { client: this.#client, folders: new Folders(this.#client.setup), commands: this.#commands };
  }

  async #answer(line: Line): Promise<void> {
    let usage = GENERAL_USAGE;
    const running = new AbortController();
    const { signal } = running;
    this.#isLeaving = false;
    try {
      if (line === TOO_LONG)
        throw new UsageError(`A line is longer than ${countText(MAX_LINE)} characters, and was not run.`);
      const text = line.trim();
      if (text === "" || text.startsWith("#")) return;
      if (text.includes("\ufffd"))
        throw new UsageError("A line is not UTF-8, and was not run. Save the file as UTF-8.");
      const [command, words] = findCommand(wordsOf(text), this.#client.folder, this.#commands);
      usage = command.usage;
      this.#client.liveTrace.flush();
      if (words.length > command.most)
        throw new UsageError("There are too many arguments. Put text with spaces in quotes.");
      this.#running = running;
      const aborted = new Promise<void>((resolve) => signal.addEventListener("abort", () => resolve()));
      const result = await Promise.race([command.run(words, { ...this.#surroundings(), signal }), aborted]);
      this.#client.liveTrace.flush();
      this.#output.say(resultLines(result));
    } catch (error) {
      if (!signal.aborted) this.#output.say(errorLines(error, usage));
    } finally {
      this.#running = undefined;
    }
  }

  /** Ctrl+C. With nothing to stop, a second one does what it would without a console. */
  #interrupt(isEmpty: boolean): void {
    const wasLeaving = this.#isLeaving;
    const isOwnTerminal = this.#restoreTerminal !== undefined && this.#streams.input === process.stdin;
    this.#isLeaving = false;
    if (this.#running) {
      this.#running.abort();
      this.#output.say("The console no longer waits for that command.");
    } else if (this.#client.liveTrace.stop()) this.#output.say("The trace is stopped.");
    else if (isEmpty && wasLeaving) {
      this.close();
      if (isOwnTerminal) process.kill(process.pid, "SIGINT");
    } else if (isEmpty) {
      this.#isLeaving = true;
      this.#output.say(`Press Ctrl+C again to ${isOwnTerminal ? "interrupt the process" : "leave"}.`);
    }
  }

  /** Nobody reads any more. The lines that have arrived still run, since a script may not wait for its answers. */
  #lose(): void {
    this.#client.liveTrace.stop();
    this.#grace = setTimeout(() => this.close(), GRACE).unref();
  }
}
