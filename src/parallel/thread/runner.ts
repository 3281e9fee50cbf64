import type { Catalog } from "../../catalog/catalog.js";
import { fromCloned } from "../../catalog/cloned/read.js";
import { toCloned } from "../../catalog/cloned/write.js";
import { toThrown } from "../../catalog/thrown.js";
import { CellReader, CellWriter } from "../cell-codec.js";
import { ENDED, type Ledger, LOADING, LOADING_IN_VAIN, RUNNING, SKIPPED, WAITING } from "../ledger.js";
import { type Outcome, type SentId, type Target, THREW } from "../protocol.js";
import { Outbox, type Sender } from "./outbox.js";
import { setTaskLinks, type TaskLinks } from "./task-links.js";

/** What a task needs in order to run, or the `error` that it fails with. */
export interface Loaded {
  readonly catalog: Catalog;
  readonly action?: (event: unknown, ...args: unknown[]) => unknown;
  readonly error?: unknown;
}

/** What a thread of Node's and a Web Worker each do in their own way. */
export interface Host extends Sender {
  readonly links: TaskLinks;
  /** What a target's tasks need, or else a function that imports it. */
  find(target: Target): Loaded | (() => Promise<Loaded>);
  /** Whether to begin another task of the batch. */
  mayGoOn(): boolean;
  /** The batch is over. */
  finish(): Promise<unknown> | undefined;
}

/** For a thread whose task has expired. It is about to be ended, and must not be given another batch until then. */
const waitForTheEnd = (): Promise<never> => new Promise(() => {});

/** Runs the batches of one thread, one task at a time. */
export class Runner {
  /** How many tasks of the batch it is through with, and how many cells their outcomes take. */
  ended = 0;
  outcomeCells = 0;
  #firstTarget: Target | undefined;

  constructor(
    readonly ledger: Ledger,
    readonly host: Host,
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
    // A copy, since a host remembers by this array that a module failed to load, and each batch tries again.
    let target: Target | undefined = this.#firstTarget && [...this.#firstTarget];
    let ran = 0;
    this.outcomeCells = 0;

    for (this.ended = 0; this.ended < count && (ran === 0 || host.mayGoOn()); this.ended++) {
      const at = this.ended;
      target = (tasks.read() ?? target) as Target;
      if (at === 0) this.#firstTarget = target;
      const id = tasks.read() as SentId;
      const eventData = tasks.read();
      const argData = tasks.read() as unknown[] | undefined;
      let loaded = host.find(target);
      if (!ledger.change(at, WAITING, typeof loaded === "function" ? LOADING : RUNNING)) {
        if (ledger.state(at) === SKIPPED) continue;
        // Tasks are taken back from the end of a batch, so if this one is gone, all the rest are.
        break;
      }
      if (typeof loaded === "function") {
        const loadStart = performance.now();
        loaded = await loaded();
        start += performance.now() - loadStart;
        if (!ledger.change(at, LOADING, RUNNING)) {
          if (ledger.change(at, LOADING_IN_VAIN, SKIPPED)) continue;
          return waitForTheEnd();
        }
      }

      const outbox = new Outbox(target, id, loaded.catalog, host);
      let outcome: Outcome;
      try {
        let result = this.#call(loaded, outbox, eventData, argData, argValues);
        if (typeof (result as PromiseLike<unknown> | undefined)?.then === "function") result = await result;
        outcome = outbox.outcomeWith(result);
      } catch (error) {
        outcome = failure(error, loaded.catalog);
      }
      outbox.isOpen = false;
      ran++;

      // An outcome that follows progress goes the same way as that did, so that it cannot overtake it.
      if (outbox.hasSentProgress || !outcomes.write(outcome)) {
        outcomes.writeGap();
        host.send(outcome, outbox.moved);
      }
      this.outcomeCells = outcomes.length;
      if (!ledger.change(at, RUNNING, ENDED)) return waitForTheEnd();
    }
    // With nothing to go by, tasks are taken to be slow, and the next one is measured alone.
    ledger.taskMilliseconds = ran > 0 ? (performance.now() - start) / ran : Number.POSITIVE_INFINITY;
    return host.finish();
  }

  #call(
    { action, catalog, error }: Loaded,
    outbox: Outbox,
    eventData: unknown,
    argData: unknown[] | undefined,
    argValues: Map<unknown, unknown>,
  ): unknown {
    if (!action) throw error;
    const { links } = this.host;
    const event = fromCloned(eventData, catalog);
    if (!argData) return links.run(outbox, action, event);
    const args = argData.map((data) => {
      if (typeof data !== "object") return data;
      if (!argValues.has(data)) argValues.set(data, fromCloned(data, catalog));
      return argValues.get(data);
    });
    return links.run(outbox, action, event, ...args);
  }
}

function failure(thrown: unknown, catalog: Catalog): Outcome {
  try {
    return [THREW, toThrown(thrown, catalog), toCloned(thrown, catalog, "error")];
  } catch {
    return [THREW, toThrown(thrown, catalog)];
  }
}
