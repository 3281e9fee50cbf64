// The commands of an application: their types, their checks and the reading of their arguments.

import { checkFunction, checkObject } from "../../../core/checks.js";
import { mistake } from "../../../core/errors.js";
import type { BusId } from "../../../core/keys.js";
import { checkOptions } from "../../../core/warnings.js";
import { quote } from "../../../support/printable.js";
import type { Folders } from "../folders/folders.js";
import type { Client } from "../session/client.js";
import { isQuoted, jsonOf, UsageError, unquoted, type Word } from "../syntax.js";

/** What `run` gets for each type of argument. */
interface Types {
  string: string;
  /** The rest of the line. */
  text: string;
  number: number;
  integer: number;
  boolean: boolean;
  /** An ID, as `ls` spells it. */
  id: BusId;
  json: unknown;
}

/** A type, a type with `?` for an argument that may be left out, or a list of the words to choose from. */
type ArgumentType = keyof Types | `${keyof Types}?` | readonly string[];

type ValueOf<Type> = Type extends keyof Types
  ? Types[Type]
  : Type extends `${infer Name extends keyof Types}?`
    ? Types[Name] | undefined
    : Type extends readonly (infer Choice)[]
      ? Choice
      : never;

/** A command that an application adds to its console. `Args` is the type of its `args`, such as `{ name: "string" }`. */
export interface ConsoleCommand<Args = unknown> {
  /** One line, for `help`. */
  help: string;
  /** The arguments in their order, such as `{ name: "string", minutes: "number?", side: ["red", "blue"] }`. */
  args?: Args & Readonly<Record<string, ArgumentType>>;
  /** What it returns or resolves with is shown. `signal` aborts on Ctrl+C, and when the session is closed. */
  run(args: { -readonly [Name in keyof Args]: ValueOf<Args[Name]> }, context: { signal: AbortSignal }): unknown;
}

/** What is needed to complete a line. */
export interface CompletionContext {
  readonly client: Client;
  readonly folders: Folders;
  readonly commands: ReadonlyMap<string, Command>;
}

/** What is needed to run a command. */
export interface CommandContext extends CompletionContext {
  readonly signal: AbortSignal;
}

/** A command as a session runs it, whether it is built in or the application's. */
export interface Command {
  /** Its path and its arguments. */
  readonly usage: string;
  readonly help: string;
  /** The most words that may follow its name. */
  readonly maxWords: number;
  run(words: readonly Word[], context: CommandContext): unknown;
  /** The completions for the argument that follows `before` others. `typed` is what has been typed of it so far. */
  completions?(before: number, typed: string, context: CompletionContext): readonly string[];
}

interface Parameter {
  readonly name: string;
  readonly type: keyof Types | readonly string[];
  readonly isOptional: boolean;
}

const BOOLEANS = new Map([
  ...["true", "on", "yes"].map((word) => [word, true] as const),
  ...["false", "off", "no"].map((word) => [word, false] as const),
]);

const numberOf = (typed: string): number =>
  /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(typed) ? Number(typed) : NaN;
const only = (holds: (value: number) => boolean, value: number): number | undefined =>
  holds(value) ? value : undefined;

/** Parses a word as each type of argument. The result is undefined if the word is not of that type. */
const READERS: { [Type in keyof Types]: (word: Word, folders: Folders) => Types[Type] | undefined } = {
  string: ({ typed }) => unquoted(typed),
  text: ({ typed, rest }) =>
    typed === rest && isQuoted(typed) && typed.length > 1 && typed.at(-1) === typed[0] ? unquoted(typed) : rest,
  number: ({ typed }) => only(Number.isFinite, numberOf(typed)),
  integer: ({ typed }) => only(Number.isSafeInteger, numberOf(typed)),
  boolean: ({ typed }) => BOOLEANS.get(typed),
  id: ({ typed }, folders) => folders.idOf(typed),
  json: ({ typed }) => jsonOf(typed),
};

const NAME = /^[\p{L}_][\p{L}\p{N}_.:-]*$/u;

/** Checks the `commands` option, and gives its commands by path. `taken` are the names of the built-in ones. */
export function toCommands(given: unknown, taken: readonly string[]): Map<string, Command> {
  checkObject(given, "commands");
  if (Symbol.iterator in given) mistake("commands", 'an object such as { "players/kick": { help, run } }', given);
  const paths = Object.keys(given);
  const commands = new Map<string, Command>();
  for (const [path, command] of Object.entries(given)) {
    const names = path.split("/");
    const refuse = (wanted: string): never => mistake("The name of a command", wanted, path);
    if (!names.every((name) => NAME.test(name))) refuse('a word, or words with "/" between them');
    if (taken.includes(names[0] as string)) refuse(`other than the console's own (${taken.join(", ")})`);
    if (paths.some((other) => other.startsWith(`${path}/`))) refuse("other than that of a folder");
    commands.set(path, toCommand(path, command));
  }
  return commands;
}

function toCommand(path: string, given: ConsoleCommand): Command {
  const where = `commands[${quote(path)}]`;
  checkObject(given, where);
  checkFunction(given.run, `${where}.run (for a folder, write "${path}/name")`);
  checkOptions(given, "A command", ["help", "args", "run"]);
  const { help, args = {} } = given;
  if (typeof help !== "string") mistake(`${where}.help`, "a line of text", help);
  const parameters = toParameters(args, `${where}.args`);
  return {
    usage: [path, ...parameters.map(usageOf)].join(" "),
    help,
    maxWords: parameters.at(-1)?.type === "text" ? Infinity : parameters.length,
    run(words, { folders, signal }) {
      const values = parameters.map((each, index) => [each.name, read(each, words[index], folders)]);
      return given.run(Object.fromEntries(values), { signal });
    },
    completions(before, _typed, { folders }) {
      const type = parameters[before]?.type;
      if (type === "id") return folders.allIds();
      if (type === "boolean") return ["true", "false"];
      return typeof type === "object" ? type : [];
    },
  };
}

function toParameters(args: unknown, where: string): Parameter[] {
  checkObject(args, where);
  if (Array.isArray(args)) mistake(where, 'an object such as { name: "string" }', args);
  const parameters: Parameter[] = [];
  for (const [name, given] of Object.entries(args)) {
    if (!NAME.test(name)) mistake(`Each name in ${where}`, "a word", name);
    const isChoice = Array.isArray(given) && given.length > 0 && given.every((word) => typeof word === "string");
    const type = typeof given === "string" ? given.replace(/\?$/, "") : given;
    if (!isChoice && !(typeof type === "string" && Object.hasOwn(READERS, type)))
      mistake(`${where}.${name}`, `one of ${Object.keys(READERS).join(", ")}, or a list of words`, given);
    const isOptional = type !== given;
    const last = parameters.at(-1);
    if (last?.type === "text") mistake(`${where}.${last.name}`, "the last, to take the rest of the line", last.type);
    if (last?.isOptional && !isOptional) mistake(`${where}.${name}`, "optional, as the one before it is", given);
    parameters.push({ name, type, isOptional });
  }
  return parameters;
}

function usageOf({ name, type, isOptional }: Parameter): string {
  const kind = typeof type === "string" ? type : type.join("|");
  const text = kind === "string" || kind === name ? name : `${name}:${kind}`;
  return isOptional ? `[${text}]` : `<${text}>`;
}

function read({ name, type, isOptional }: Parameter, word: Word | undefined, folders: Folders): unknown {
  if (!word && isOptional) return undefined;
  if (!word) throw new UsageError(`${name} is missing.`);
  const value =
    typeof type === "string" ? READERS[type](word, folders) : type.find((each) => each === unquoted(word.typed));
  if (value !== undefined) return value;
  const wanted = typeof type === "string" ? `${type === "integer" ? "an" : "a"} ${type}` : `one of ${type.join(", ")}`;
  throw new UsageError(`${name} must be ${wanted}, but it is ${quote(word.typed)}.`);
}
