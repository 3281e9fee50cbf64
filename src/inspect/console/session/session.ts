import type { Readable, Writable } from "node:stream";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { ReadStream, WriteStream } from "node:tty";
import { inspect } from "node:util";
import { EventfallError } from "../../../core/errors.js";
import { countText, safeText } from "../../text.js";
import { complete, findCommand } from "../commands/command-lookup.js";
import type { Command, CompletionContext } from "../commands/commands.js";
import { Folders } from "../folders/folders.js";
import type { Setup } from "../setup.js";
import { UsageError, wordsOf } from "../syntax.js";
import { Editor } from "../terminal/editor.js";
import { ConsoleInput, type InputLine, MAX_LINE, TOO_LONG } from "../terminal/input.js";
import { Output } from "../terminal/output.js";
import { Client } from "./client.js";

/** A socket client that sends nothing for this many milliseconds is assumed to be a person, and gets a prompt. */
const GREETING_PAUSE = 250;
/** How many milliseconds the remaining commands of a disconnected client may go on running. */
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
  readonly #input: ConsoleInput;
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
    this.#input = new ConsoleInput(streams.input);
    this.#output = new Output(streams.output, () => this.#clientLeft());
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
    await this.#detectTerminal();
    while (!this.#isClosed && !this.#client.hasLeft) {
      const line = await (this.#editor?.line(this.#prompt()) ?? this.#input.line());
      if (line === undefined || this.#isClosed) return;
      await this.#answer(line);
      await this.#output.room();
      // Yield to the event loop, so that a long script does not block the process.
      await nextTurn();
      if (this.#isGreeted && !this.#editor && !this.#client.hasLeft) this.#output.write(this.#prompt());
    }
  }

  /** Finds out whether the client is a terminal that sends keystrokes, or a script that sends whole lines. */
  async #detectTerminal(): Promise<void> {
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
      complete: (line) => complete(line, this.#completionContext()),
      interrupt: (isEmpty) => this.#interrupt(isEmpty),
      columns: () => output.columns,
    });
  }

  #prompt(): string {
    return `${safeText(() => this.#client.folder.path || "/")}> `;
  }

  #completionContext(): CompletionContext {
    return { client: this.#client, folders: new Folders(this.#client.setup), commands: this.#commands };
  }

  async #answer(line: InputLine): Promise<void> {
    let usage = GENERAL_USAGE;
    const running = new AbortController();
    const { signal } = running;
    this.#isLeaving = false;
    try {
      if (line === TOO_LONG)
        throw new UsageError(`A line is longer than ${countText(MAX_LINE)} characters, and was not run.`);
      const text = line.trim();
      if (text === "" || text.startsWith("#")) return;
      if (text.includes("\0"))
        throw new UsageError(
          "A line looks like UTF-16 with no byte order mark, and was not run. Save the file as UTF-8.",
        );
      if (text.includes("\ufffd"))
        throw new UsageError("A line is not UTF-8, and was not run. Save the file as UTF-8.");
      const [command, words] = findCommand(wordsOf(text), this.#client.folder, this.#commands);
      usage = command.usage;
      this.#client.liveTrace.flush();
      if (words.length > command.maxWords)
        throw new UsageError("There are too many arguments. Put text with spaces in quotes.");
      this.#running = running;
      const aborted = new Promise<void>((resolve) => signal.addEventListener("abort", () => resolve()));
      const result = await Promise.race([command.run(words, { ...this.#completionContext(), signal }), aborted]);
      this.#client.liveTrace.flush();
      this.#output.say(resultLines(result));
    } catch (error) {
      if (!signal.aborted) this.#output.say(errorLines(error, usage));
    } finally {
      this.#running = undefined;
    }
  }

  /**
   * Handles Ctrl+C. It stops the running command or the trace. If there is neither, a second Ctrl+C ends the session,
   * and on the process's own terminal it sends SIGINT as usual.
   */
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

  /**
   * The client has stopped reading. The lines that it sent still run, since a script may exit without waiting for
   * answers.
   */
  #clientLeft(): void {
    this.#client.liveTrace.stop();
    this.#grace = setTimeout(() => this.close(), GRACE).unref();
  }
}

const MAX_MESSAGE = 2000;
const MAX_ERRORS = 10;

/**
 * The lines that show a command's result. A string is split at its line breaks. In an array of strings, each string is
 * one line, and a line break inside it is escaped.
 */
function resultLines(result: unknown): readonly string[] {
  if (result === undefined || result === "") return [];
  if (Array.isArray(result) && result.every((line) => typeof line === "string")) return result;
  const text = typeof result === "string" ? result : inspect(result, { depth: 4, breakLength: 100 });
  return text.replace(/\r?\n$/, "").split(/\r?\n/);
}

/** The lines that show what a command threw. This function never throws. */
function errorLines(thrown: unknown, usage: string): string[] {
  const line = (error: unknown): string => `error: ${safeText(() => errorMessage(error), MAX_MESSAGE)}`;
  try {
    if (thrown instanceof UsageError) return [line(thrown), `usage: ${usage}`];
    if (thrown instanceof AggregateError && thrown.errors.length) return thrown.errors.slice(0, MAX_ERRORS).map(line);
  } catch {
    // It is a proxy, or has a getter that throws.
  }
  return [line(thrown)];
}

function errorMessage(error: unknown): string {
  if (typeof error === "string") return error;
  if (!(error instanceof Error)) return inspect(error, { breakLength: Infinity });
  return error.name === "Error" || error instanceof EventfallError ? error.message : `${error.name}: ${error.message}`;
}
