// Runs a batch in a thread, one task at a time.

import { threadId, workerData } from "node:worker_threads";
import type { Catalog } from "../../catalog/catalog.js";
import { fromCloned, toCloned } from "../../catalog/cloned.js";
import { toThrown } from "../../catalog/thrown.js";
import { Board, LOADING, POSTED, RESPONDING, RUNNING, TAPED, WAITING } from "../board.js";
import { type Outcome, type Request, type Response, type SentId, type Setup, type Target, THREW } from "../protocol.js";
import { TapeReader, TapeWriter } from "../tape.js";
import { taskLinks } from "./current.js";
import { type Loaded, Modules } from "./modules.js";
import { Outbox } from "./outbox.js";

const setup: Setup = workerData;
const modules = new Modules(setup);
const boards: Board[] = [];

/** For a thread whose task has expired. It is about to be ended, and must not be given another batch until then. */
const waitForTheEnd = (): Promise<never> => new Promise(() => {});

export async function run(request: Request): Promise<Response> {
  const [index, attached, port] = typeof request === "number" ? [request] : request;
  boards[index] ??= new Board(setup.memory, index);
  const board = boards[index];
  board.threadId = threadId;
  const tasks = new TapeReader(board.tasks, attached);
  const outcomes = new TapeWriter(board.outcomes);
  const argValues = new Map<unknown, unknown>();
  let start = performance.now();
  let responded: Outcome | undefined;
  let target: Target | undefined;
  let at = 0;

  for (const { count } = board; at < count && !responded; at++) {
    target = (tasks.read() ?? target) as Target;
    let loaded = modules.find(target);
    // Tasks are taken back from the end of a batch, so if this one is gone, all the rest are.
    if (!board.change(at, WAITING, loaded ? RUNNING : LOADING)) break;
    if (!loaded) {
      const loadStart = performance.now();
      loaded = await modules.load(target);
      start += performance.now() - loadStart;
      if (!board.change(at, LOADING, RUNNING)) return waitForTheEnd();
    }

    const outbox = new Outbox(target, tasks.read() as SentId, loaded.catalog);
    let outcome: Outcome;
    try {
      let result = call(loaded, outbox, tasks.read(), tasks.read() as unknown[] | undefined, argValues);
      if (typeof (result as PromiseLike<unknown> | undefined)?.then === "function") result = await result;
      outcome = outbox.outcomeWith(result);
    } catch (error) {
      outcome = failure(error, loaded.catalog);
    }
    outbox.isOpen = false;

    // Each outcome leaves at once, so neither a slow task nor a crash later in the batch can hold it back.
    const state = outcomes.write(outcome) ? TAPED : port ? POSTED : RESPONDING;
    if (state === POSTED) port?.postMessage(outcome, outbox.moved);
    else if (state === RESPONDING) responded = outcome;
    if (!board.change(at, RUNNING, state)) return waitForTheEnd();
  }

  board.taskMilliseconds = (performance.now() - start) / Math.max(at, 1);
  port?.close();
  // What tasks printed is passed on by the main thread, which may exit as soon as it has the response.
  for (const stream of [process.stdout, process.stderr])
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write("", resolve));
  return responded;
}

function call(
  { action, catalog, error }: Loaded,
  outbox: Outbox,
  eventData: unknown,
  argData: unknown[] | undefined,
  argValues: Map<unknown, unknown>,
): unknown {
  if (!action) throw error;
  const event = fromCloned(eventData, catalog);
  if (!argData) return taskLinks.run(outbox, action, event);
  const args = argData.map((data) => {
    if (typeof data !== "object") return data;
    if (!argValues.has(data)) argValues.set(data, fromCloned(data, catalog));
    return argValues.get(data);
  });
  return taskLinks.run(outbox, action, event, ...args);
}

function failure(thrown: unknown, catalog: Catalog): Outcome {
  try {
    return [THREW, toThrown(thrown, catalog), toCloned(thrown, catalog, "error")];
  } catch {
    return [THREW, toThrown(thrown, catalog)];
  }
}
