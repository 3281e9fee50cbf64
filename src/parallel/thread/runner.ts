import type { Catalog } from "../../catalog/catalog.js";
import { discard } from "../../catalog/cloned/discard.js";
import { fromCloned } from "../../catalog/cloned/read.js";
import { toCloned } from "../../catalog/cloned/write.js";
import { toThrown } from "../../catalog/thrown.js";
import { CellReader, CellWriter } from "../cell-codec.js";
import { CANCELLED_WHILE_LOADING, ENDED, type Ledger, LOADING, RUNNING, SKIPPED, WAITING } from "../ledger.js";
import { type ActionTarget, refusedByPlatform, type SentId, type TaskOutcome, THREW } from "../protocol.js";
import { type NoteSender, TaskOutbox } from "./outbox.js";
import { setTaskLinks, type TaskLinks } from "./task-links.js";

/** What a task needs in order to run, or the `error` that it fails with. */
export interface LoadedAction {
  readonly catalog: Catalog;
  readonly action?: (event: unknown, ...args: unknown[]) => unknown;
  readonly error?: unknown;
}

/** The parts of running a batch that differ between a Node thread and a Web Worker. */
export interface RunnerHost extends NoteSender {
  readonly links: TaskLinks;
  /** Returns the loaded action, or a function that imports it if it has not been loaded yet. */
  find(target: ActionTarget): LoadedAction | (() => Promise<LoadedAction>);
  /** Whether to begin another task of the batch. */
  mayGoOn(): boolean;
  /** Called after the batch's last task. In Node, the thread answers once the returned promise has resolved. */
  finish(): Promise<unknown> | undefined;
}

/**
 * Never resolves. A thread whose task has timed out or was interrupted is about to be ended. If it answered, it would
 * be given another batch.
 */
const waitForTheEnd = (): Promise<never> => new Promise(() => {});

/** Runs the batches of one thread, one task at a time. */
export class BatchRunner {
  /** How many tasks of the batch have ended or been skipped, and how many cells their outcomes take. */
  ended = 0;
  outcomeCells = 0;
  /** Whether a function has been called in this batch. */
  #hasCalled = false;

  constructor(
    readonly ledger: Ledger,
    readonly host: RunnerHost,
  ) {
    setTaskLinks(host.links);
  }

  async run(attached: unknown[] | undefined): Promise<unknown> {
    const { ledger, host } = this;
    const { count } = ledger;
    const tasks = new CellReader(ledger.tasks, attached);
    const outcomes = new CellWriter(ledger.outcomes, count);
    const argValues = new Map<unknown, unknown>();
    let start = performance.now();
    let target: ActionTarget | undefined;
    let ran = 0;
    this.outcomeCells = 0;
    this.#hasCalled = false;

    for (this.ended = 0; this.ended < count && (ran === 0 || host.mayGoOn()); this.ended++) {
      const at = this.ended;
      target = (tasks.read() ?? target) as ActionTarget;
      const id = tasks.read() as SentId;
      const eventData = tasks.read();
      const argData = tasks.read() as unknown[] | undefined;
      let loaded = host.find(target);
      if (!ledger.change(at, WAITING, typeof loaded === "function" ? LOADING : RUNNING)) {
        if (ledger.state(at) === SKIPPED) continue;
        // Tasks are taken back from the end of a batch, so if this one was taken back, all later ones were too.
        break;
      }
      if (typeof loaded === "function") {
        const loadStart = performance.now();
        loaded = await loaded();
        start += performance.now() - loadStart;
        if (!ledger.change(at, LOADING, RUNNING)) {
          if (ledger.change(at, CANCELLED_WHILE_LOADING, SKIPPED)) continue;
          return waitForTheEnd();
        }
      }

      const outbox = new TaskOutbox(target, id, loaded.catalog, host);
      let outcome: TaskOutcome;
      try {
        let result = this.#call(loaded, outbox, eventData, argData, argValues);
        if (typeof (result as PromiseLike<unknown> | undefined)?.then === "function") result = await result;
        outcome = outbox.outcomeWith(result);
      } catch (error) {
        outcome = failure(error, loaded.catalog);
        discard(outbox.carried.splice(0));
      }
      outbox.isOpen = false;
      ran++;

      // Progress is sent as a note. The outcome of such a task is sent as a note too, so that it cannot overtake the
      // progress.
      if (outbox.hasSentProgress || !outcomes.write(outcome)) {
        outcomes.writeGap();
        sendOutcome(host, outcome, outbox.carried);
      }
      this.outcomeCells = outcomes.length;
      if (!ledger.change(at, RUNNING, ENDED)) return waitForTheEnd();
    }
    // A task with platform objects is alone in its batch. If its function was never called, nobody has received them.
    if (!this.#hasCalled) discard(attached);
    // If no task ran, there is no measurement. Infinity makes the next batch a single task, which is then measured.
    ledger.taskMilliseconds = ran > 0 ? (performance.now() - start) / ran : Number.POSITIVE_INFINITY;
    return host.finish();
  }

  #call(
    { action, catalog, error }: LoadedAction,
    outbox: TaskOutbox,
    eventData: unknown,
    argData: unknown[] | undefined,
    argValues: Map<unknown, unknown>,
  ): unknown {
    if (!action) throw error;
    const { links } = this.host;
    const event = fromCloned(eventData, catalog);
    const args = argData?.map((data) => {
      if (typeof data !== "object") return data;
      if (!argValues.has(data)) argValues.set(data, fromCloned(data, catalog));
      return argValues.get(data);
    });
    this.#hasCalled = true;
    return args ? links.run(outbox, action, event, ...args) : links.run(outbox, action, event);
  }
}

/** Sends an outcome as a note. If `postMessage` refuses it, this sends a failure that can always be cloned. */
export function sendOutcome(sender: NoteSender, outcome: TaskOutcome, carried: object[]): void {
  try {
    sender.send(outcome, carried);
  } catch (cause) {
    discard(carried);
    const thrown = outcome[0] === THREW ? outcome[1] : toThrown(refusedByPlatform("The result or an event", cause));
    sender.send([THREW, thrown], []);
  }
}

function failure(thrown: unknown, catalog: Catalog): TaskOutcome {
  try {
    return [THREW, toThrown(thrown, catalog), toCloned(thrown, catalog, "error")];
  } catch {
    return [THREW, toThrown(thrown, catalog)];
  }
}
