import { quote } from "../../../support/printable.js";
import { explanationText } from "../../explain/explain.js";
import { idName, typeName } from "../../names.js";
import { plural } from "../../text.js";
import { type Folder, TOP } from "../folders/folders.js";
import { FileRecording } from "../session/file-recording.js";
import { requireEvents } from "../setup.js";
import { partsOf, UsageError, unquoted, type Word } from "../syntax.js";
import { commandPath, completeFolders } from "./command-lookup.js";
import type { Command, CommandContext } from "./commands.js";
import { publish } from "./publish.js";

/** A usage that is longer than this does not push the other lines of `help` to the right. */
const MAX_USAGE_WIDTH = 40;

const isStop = (word: Word | undefined): boolean => word?.typed === "stop" || word?.typed === "off";

/** The folder that `path` names, or the current one if there is no path. A class name works from any folder. */
function folderOf(path: Word | undefined, { client, folders }: CommandContext, anyId = false): Folder {
  if (!path) return client.folder;
  const first = partsOf(path.typed)[0] as string;
  const isFromTop = folders.has(TOP, first) && !folders.has(client.folder, first);
  return folders.resolve(isFromTop ? TOP : client.folder, path.typed, anyId);
}

/** A command that takes the path of a folder. */
const browsing = (name: string, help: string, run: Command["run"]): Command => ({
  usage: `${name} [path]`,
  help,
  maxWords: 1,
  run,
  completions: (_before, typed, context) => completeFolders(typed, context),
});

const ls = browsing(
  "ls",
  "Lists the classes, the IDs of a class, or the routes and actions at an ID",
  ([path], context) => context.folders.list(folderOf(path, context)),
);

const cd = browsing("cd", "Goes to a folder, such as /Class/id or .., or else to the top", ([path], context) => {
  context.client.folder = path ? folderOf(path, context) : TOP;
});

const tree = browsing("tree", "Shows all the routes and actions from a folder on", ([path], context) =>
  context.folders.tree(folderOf(path, context)),
);

const trace: Command = {
  usage: "trace [path] [id] | trace stop",
  help: "Follows the deliveries of a folder's class and ID, or all of them at /",
  maxWords: 2,
  run([path, typedId], context) {
    const { liveTrace } = context.client;
    if (isStop(path) && !typedId) return liveTrace.stop() ? "The trace is stopped." : "There is no trace.";
    const folder = folderOf(path, context, true);
    const { prototype } = folder;
    const id = typedId ? context.folders.idOf(typedId.typed) : folder.id;
    liveTrace.start({ prototype, id });
    const what = `${prototype ? typeName(prototype) : "every class"}${id === undefined ? "" : ` at ${idName(id)}`}`;
    return `Tracing ${what}. Type trace stop to end it.`;
  },
  completions(before, typed, context) {
    return before === 0 ? [...completeFolders(typed, context), "stop"] : context.folders.allIds();
  },
};

const explain: Command = {
  usage: "explain [number]",
  help: "Tells a delivery that you traced or published, by default the last",
  maxWords: 1,
  run([word], { client }) {
    if (word && !/^#?\d+$/.test(word.typed))
      throw new UsageError(`${quote(word.typed)} is not the number of a delivery.`);
    const number = word && Number(word.typed.replace("#", ""));
    const { history, lastPublished, lastShown } = client.liveTrace;
    const transcript = number === undefined ? (lastPublished ?? lastShown) : history.transcriptOf(number);
    if (transcript) return explanationText(client.setup.bus, transcript);
    const fault = word ? `Delivery ${number} was not traced, or is no longer kept` : "No delivery has been seen";
    throw new UsageError(`${fault}. Use trace or publish first.`);
  },
};

const record: Command = {
  usage: "record <file> | record stop",
  help: "Records into a new file, until record stop or the end of the session",
  maxWords: 1,
  run([word], { client }) {
    requireEvents(client.setup);
    const recording = client.recording?.isSaved ? undefined : client.recording;
    if (isStop(word)) return recording ? recording.save() : "There is no recording.";
    if (recording) {
      const state = `The recording for ${recording.path} has ${plural(recording.recorder.size, "event")}.`;
      if (word) throw new UsageError(`${state} Stop that one first.`);
      return state;
    }
    if (!word) throw new UsageError("The file is missing.");
    client.recording = new FileRecording(client.setup, client.output, unquoted(word.typed));
    return `Recording for ${client.recording.path}. Type record stop to save.`;
  },
  completions: () => ["stop"],
};

const help: Command = {
  usage: "help [command]",
  help: "Lists the commands, or those of a folder",
  maxWords: Infinity,
  run(words, { client, commands }) {
    const typed = words.map((word) => word.typed).join("/");
    const path = typed && commandPath(typed, client.folder, commands);
    if (path === undefined) throw new UsageError(`There is no command ${quote(typed)}.`);
    const listed = [...commands].filter(([each]) => !path || `${each}/`.startsWith(`${path}/`));
    const width = Math.max(0, ...listed.map(([, { usage }]) => usage.length).filter((each) => each <= MAX_USAGE_WIDTH));
    return listed.map(([, command]) => `${command.usage.padEnd(width)}  ${command.help}`);
  },
  completions: (_before, _typed, { commands }) => [...commands.keys()],
};

const exit: Command = {
  usage: "exit",
  help: "Ends this session. The process goes on",
  maxWords: 0,
  run(_words, { client }) {
    client.hasLeft = true;
  },
};

export const BUILTINS: Record<string, Command> = { ls, cd, tree, trace, explain, record, publish, help, exit };
