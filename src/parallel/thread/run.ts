// Runs a batch in a thread, one task at a time.

import { threadId, workerData } from "node:worker_threads";
import type { Catalog } from "../../catalog/catalog.js";
import { fromCloned, toCloned } from "../../catalog/cloned.js";
import { toThrown } from "../../catalog/thrown.js";
import { Board, LOADING, POSTED, RESPONDING, RUNNING, WAITING } from "../board.js";
import {
  type Outcome,
  RETURNED,
  type Request,
  type Response,
  type SentId,
  type Setup,
  TASK_WIDTH,
  type Target,
  THREW,
} from "../protocol.js";
import { taskLinks } from "./current.js";
import { type Loaded, Modules } from "./modules.js";
import { Outbox } from "./outbox.js";

const setup: Setup = workerData;
const modules = new Modules(setup);
const boards: Board[] = [];

/** For a thread whose task has expired. It is about to be ended, and must not be given another batch until then. */
const waitForTheEnd = (): Promise<never> => new Promise(() => {});

export async function run({ board: index, tasks, port }: Request): Promise<Response> {
  boards[index] ??= new Board(setup.memory, index);
  const board = boards[index];
  board.threadId = threadId;
  const argValues = new Map<unknown, unknown>();
  let start = performance.now();
  let responded: Outcome | undefined;

  for (let at = 0, item = 0; item < tasks.length; at++, item += TASK_WIDTH) {
    const target = tasks[item] as Target;
    let loaded = modules.find(target);
    // Tasks are taken back from the end of a batch, so if this one is gone, all the rest are.
    if (!board.change(at, WAITING, loaded ? RUNNING : LOADING)) break;
    if (!loaded) {
      const loadStart = performance.now();
      loaded = await modules.load(target);
      start += performance.now() - loadStart;
      if (!board.change(at, LOADING, RUNNING)) return waitForTheEnd();
    }

    const outbox = new Outbox(target, tasks[item + 1] as SentId, loaded.catalog);
    let state: number | undefined;
    let outcome: Outcome | undefined;
    try {
      let result = call(loaded, outbox, tasks[item + 2], tasks[item + 3] as unknown[] | undefined, argValues);
      if (typeof (result as PromiseLike<unknown> | undefined)?.then === "function") result = await result;
      if (outbox.sent.length === 0) state = board.hold(at, result);
      if (state === undefined) outcome = [RETURNED, outbox.copy(result, "result"), ...outbox.sent];
    } catch (error) {
      outcome = failure(error, loaded.catalog);
    }
    outbox.isOpen = false;

    // Each outcome leaves at once, so neither a slow task nor a crash later in the batch can hold it back.
    if (outcome && port) port.postMessage(outcome, outbox.moved);
    else responded = outcome;
    if (!board.change(at, RUNNING, state ?? (port ? POSTED : RESPONDING))) return waitForTheEnd();
  }

  const busy = performance.now() - start;
  port?.close();
  // What tasks printed is passed on by the main thread, which may exit as soon as it has the response.
  for (const stream of [process.stdout, process.stderr])
    if (stream.writableLength > 0) await new Promise((resolve) => stream.write("", resolve));
  return [busy, responded];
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
