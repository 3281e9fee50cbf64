// Finds the command that a line names, and the words that could complete a line.

import { posix } from "node:path";
import { printable, quote } from "../../../support/printable.js";
import { distinct } from "../../grouping.js";
import type { Folder } from "../folders/folders.js";
import { partsOf, UsageError, type Word, wordsOf } from "../syntax.js";
import type { Command, CompletionContext } from "./commands.js";

type Commands = ReadonlyMap<string, Command>;

const MAX_COMPLETIONS = 200;

/** The paths that `typed` may mean: relative to the current folder of commands, and relative to the top. */
function candidatePaths(typed: string, { path, prototype }: Folder): string[] {
  const starts = prototype || typed.startsWith("/") ? [""] : [path, ""];
  return starts.map((start) => posix.join("/", start, typed).replace(/^\/|\/$/g, ""));
}

/** The path of the command, or of the folder of commands, that `typed` means. */
export function commandPath(typed: string, folder: Folder, commands: Commands): string | undefined {
  const paths = [...commands.keys()];
  return candidatePaths(typed, folder).find((way) => paths.some((path) => `${path}/`.startsWith(`${way}/`)));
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

/** Completes a folder's path: the folders inside the part of `typed` up to its last slash. */
export function completeFolders(typed: string, { client, folders }: CompletionContext): string[] {
  const start = startOf(typed);
  return folders.foldersIn(folders.resolve(client.folder, start)).map((name) => `${start}${name}/`);
}

const startOf = (path: string): string => path.slice(0, path.length - (partsOf(path).at(-1) as string).length);

/** Completes a command's path in the same way. `lead` is the earlier words of the line, joined by slashes. */
function completeCommands(lead: string, typed: string, { client, commands }: CompletionContext): string[] {
  const start = startOf(typed);
  return candidatePaths(lead + start, client.folder).flatMap((way) => {
    const folder = way && `${way}/`;
    const below = [...commands.keys()].filter((path) => path.startsWith(folder));
    return below.map((path) => start + path.slice(folder.length).replace(/\/.*/, "/"));
  });
}

function completions(before: readonly Word[], typed: string, context: CompletionContext): readonly string[] {
  const { client, commands } = context;
  const names = completeCommands(before.map((word) => `${word.typed}/`).join(""), typed, context);
  if (names.length || !before.length) return names;
  const [command, given] = findCommand(before, client.folder, commands);
  return given.length < command.maxWords ? (command.completions?.(given.length, typed, context) ?? []) : [];
}

/** The completer for readline. Returns the possible last words of `line`, and the text that they replace. */
export function complete(line: string, context: CompletionContext): [string[], string] {
  const words = wordsOf(line);
  const last = words.at(-1);
  const typed = last && last.typed === last.rest ? (words.pop() as Word).typed : "";
  try {
    const all = distinct(completions(words, typed, context).map(printable)).filter((word) => word.startsWith(typed));
    if (all.length === 1 && !all[0]?.endsWith("/")) return [[`${all[0]} `], typed];
    // Shorten the list but keep its last word, so that the common prefix, which readline fills in, stays the same.
    all.sort().splice(MAX_COMPLETIONS - 1, all.length - MAX_COMPLETIONS);
    return [all, typed];
  } catch {
    return [[], typed];
  }
}
