/// <reference lib="esnext.disposable" preserve="true" />

import type { Socket } from "node:net";
import { Catalog, type Events } from "../../catalog/catalog.js";
import type { Bus } from "../../core/bus.js";
import { checkSignal } from "../../core/checks.js";
import { MistakeError, mistake } from "../../core/errors.js";
import type { BusId } from "../../core/keys.js";
import { DISPOSE, lifetime } from "../../core/lifetime.js";
import { checkBus } from "../../core/seam.js";
import { checkOptions } from "../../core/warnings.js";
import { type IdNames, Naming } from "../recording/ids.js";
import { BUILTINS } from "./commands/builtins.js";
import { type ConsoleCommand, toCommands } from "./commands/commands.js";
import { Serials } from "./folders/typed-names.js";
import { Session, type Streams } from "./session/session.js";
import type { Setup } from "./setup.js";
import { closeWhenClientLeaves, listen } from "./socket.js";

/** How many clients may be connected at once. */
const MAX_CLIENTS = 16;

interface OnSocket {
  /** Where to make a Unix socket that only its owner can open. */
  path: string;
  input?: undefined;
  output?: undefined;
}

interface OnStreams {
  path?: undefined;
  /** The input of a single client, such as `process.stdin`. */
  input: NodeJS.ReadableStream;
  /** Receives the console's output. The console never ends this stream. */
  output: NodeJS.WritableStream;
}

type ConsoleOptions<Args> = (OnSocket | OnStreams) & {
  /** The catalog, which `publish` and `record` need. */
  events?: Events;
  /** Names for the IDs that are objects or symbols, which `record` needs. */
  ids?: IdNames;
  /** The application's commands. A slash in a name makes a folder, as in `"players/kick"`. */
  commands?: { [Path in keyof Args]: ConsoleCommand<Args[Path]> };
  /** Closes the console on abort. */
  signal?: AbortSignal;
};

/** A console that is being served. */
export interface ConsoleServer extends Disposable {
  /** Resolves when it is closed. On streams, that is also when the input has ended and its commands have finished. */
  readonly done: Promise<void>;
  /** Ends every session, saves their recordings and removes the socket, all before it returns. */
  close(): void;
}

/** Serves a console for `bus`, on a Unix socket or on a pair of streams. It resolves when clients can connect. */
export async function serveConsole<Id extends BusId, const Args>(
  bus: Bus<Id>,
  options: ConsoleOptions<Args>,
): Promise<ConsoleServer> {
  checkBus(bus);
  checkOptions(options, "serveConsole()", ["path", "input", "output", "events", "ids", "commands", "signal"]);
  const { path, input, output, events, ids, commands: given = {}, signal } = options;
  checkSignal(signal);
  checkTransport(options);
  const own = toCommands(given, Object.keys(BUILTINS));
  const commands = new Map([...Object.entries(BUILTINS), ...own]);
  const setup: Setup = {
    bus: bus as unknown as Bus,
    events,
    ids,
    catalog: new Catalog(events === undefined ? {} : events),
    naming: new Naming(ids),
    serials: new Serials(),
    commandPaths: [...own.keys()],
  };

  const sessions = new Set<Session>();
  const sockets = new Set<Socket>();
  function begin(streams: Streams): Promise<void> {
    const session = new Session(setup, commands, streams);
    sessions.add(session);
    return session.done.then(() => void sessions.delete(session));
  }
  function admit(socket: Socket): void {
    socket.on("error", () => {});
    if (sockets.size >= MAX_CLIENTS) {
      socket.write(`error: The console has its ${MAX_CLIENTS} clients. Try again when one has left.\r\n`);
      socket.destroySoon();
      return;
    }
    sockets.add(socket.on("close", () => sockets.delete(socket)));
    closeWhenClientLeaves(socket);
    begin({ input: socket, output: socket, isSocket: true }).then(() => socket.destroySoon());
  }

  const stopListening = path === undefined || signal?.aborted ? undefined : await listen(path, admit);
  let resolveDone: () => void;
  const done = new Promise<void>((resolve) => {
    resolveDone = resolve;
  });
  const onExit = (): void => close();
  process.on("exit", onExit);
  const close = lifetime(() => {
    process.off("exit", onExit);
    stopListening?.();
    for (const session of sessions) session.close();
    for (const socket of sockets) socket.destroy();
    resolveDone();
  }, signal);
  if (path === undefined && !signal?.aborted) begin({ input, output, isSocket: false } as Streams).then(close);
  return { done, close, [DISPOSE]: close };
}

function checkTransport({ path, input, output }: OnSocket | OnStreams): void {
  if ((path === undefined) === (input === undefined && output === undefined))
    throw new MistakeError("Give serveConsole() either a path, or an input and an output.");
  if (path !== undefined) return;
  if (typeof input?.resume !== "function") mistake("input", "a readable Node stream", input);
  if (typeof output?.write !== "function" || typeof output.on !== "function")
    mistake("output", "a writable Node stream", output);
}
