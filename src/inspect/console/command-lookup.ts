// Finds the command that a line names, and the words that could complete a line.

import { posix } from "node:path";
import { quote } from "../../catalog/faults.js";
import { distinct } from "../grouping.js";
import { printable } from "../text.js";
import type { Command, Surroundings } from "./commands.js";
import type { Folder } from "./folders.js";
import { partsOf, UsageError, type Word, wordsOf } from "./syntax.js";

type Commands = ReadonlyMap<string, Command>;

const MAX_COMPLETIONS = 200;

/** The paths that `typed` may mean: from a folder of commands, and from the top. */
function waysOf(typed: string, { path, prototype }: Folder): string[] {
  const starts = prototype || typed.startsWith("/") ? [""] : [path, ""];
  return starts.map((start) => posix.join("/", start, typed).replace(/^\/|\/$/g, ""));
}

/** The path of the command, or of the folder of commands, that `typed` means. */
export function commandPath(typed: string, folder: Folder, commands: Commands): string | undefined {
  const paths = [...commands.keys()];
  return waysOf(typed, folder).find((way) => paths.some((path) => `${path}/`.startsWith(`${way}/`)));
}

/** The command that `words` begin with, and its arguments. A space may stand for the slash after a folder. */
export function findCommand(words: readonly Word[], folder: Folder, commands: Commands): [Command, Word[]] {
  let typed = "";
  for (const [index, word] of words.entries()) {
    typed += `${index ? "/" : ""}${word.typed}`;
    const path = commandPath(typed, folder, commands);
    if (path === undefined) throw new UsageError(`Unknown command ${quote(typed)}.`);
    const command = commands.get(path);
    if (command) return [command, words.slice(index + 1)];
  }
  throw new UsageError(`${quote(typed)} is a folder. Type help ${typed} for its commands.`);
}

/** The folders that are one step beyond the last slash of `typed`. */
export function offerFolders(typed: string, { client, folders }: Surroundings): string[] {
  const start = startOf(typed);
  return folders.foldersIn(folders.resolve(client.folder, start)).map((name) => `${start}${name}/`);
}

const startOf = (path: string): string => path.slice(0, path.length - (partsOf(path).at(-1) as string).length);

/** The commands and their folders that are one step beyond the last slash of `typed`, which follows `lead`. */
function offerCommands(lead: string, typed: string, { client, commands }: Surroundings): string[] {
  const start = startOf(typed);
  return waysOf(lead + start, client.folder).flatMap((way) => {
    const folder = way && `${way}/`;
    const below = [...commands.keys()].filter((path) => path.startsWith(folder));
    return below.map((path) => start + path.slice(folder.length).replace(/\/.*/, "/"));
  });
}

function offer(before: readonly Word[], typed: string, context: Surroundings): readonly string[] {
  const { client, commands } = context;
  const names = offerCommands(before.map((word) => `${word.typed}/`).join(""), typed, context);
  if (names.length || !before.length) return names;
  const [command, given] = findCommand(before, client.folder, commands);
  return given.length < command.most ? (command.offer?.(given.length, typed, context) ?? []) : [];
}

/** For readline: the words that may stand at the end of `line`, and the part of it that they replace. */
export function complete(line: string, context: Surroundings): [string[], string] {
  const words = wordsOf(line);
  const last = words.at(-1);
  const typed = last && last.typed === last.rest ? (words.pop() as Word).typed : "";
  try {
    const all = distinct(offer(words, typed, context).map(printable)).filter((word) => word.startsWith(typed));
    if (all.length === 1 && !all[0]?.endsWith("/")) return [[`${all[0]} `], typed];
    // The last of the sorted words stays, so that what they all begin with is the same.
    all.sort().splice(MAX_COMPLETIONS - 1, all.length - MAX_COMPLETIONS);
    return [all, typed];
  } catch {
    return [[], typed];
  }
}
