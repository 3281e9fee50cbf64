import type { Catalog } from "../../catalog/catalog.js";
import { EventfallError } from "../../core/errors.js";
import { Ledger } from "../ledger.js";
import { type ActionTarget, PROGRESS, type ThreadNote, toTransferList } from "../protocol.js";
import type { NoteSender } from "../thread/outbox.js";
import { BatchRunner, type LoadedAction, type RunnerHost, sendOutcome } from "../thread/runner.js";
import type { TaskLink, TaskLinks } from "../thread/task-links.js";
import { BATCH_MILLISECONDS, NOTE, postUpdate, readUpdate, STILL_RUNNING, type WorkerNotice } from "./messages.js";

/**
 * A browser has no AsyncLocalStorage. Tasks run one at a time, so all code counts as part of the task that began last.
 */
export class LatestLink implements TaskLinks {
  #link: TaskLink | undefined;

  run(link: TaskLink, action: (...args: unknown[]) => unknown, ...args: unknown[]): unknown {
    this.#link = link;
    return action(...args);
  }

  getStore(): TaskLink | undefined {
    return this.#link;
  }
}

const page = (): Worker => self as unknown as Worker;

const loneNotes: NoteSender = {
  send: (note, carried) => page().postMessage([NOTE, note] satisfies WorkerNotice, toTransferList(carried)),
};

/**
 * Runs the page's batches in a worker. Messages are slow, so outcomes are normally sent together at the end of a batch.
 */
export class WorkerHost implements RunnerHost {
  readonly links = new LatestLink();
  readonly #runner = new BatchRunner(new Ledger(), this);
  /** When to stop beginning tasks of this batch. */
  #deadline = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #hasSentProgress = false;
  /** How many tasks have ended since the last one that sent progress. */
  #quietTasks = Number.POSITIVE_INFINITY;
  #reportedCells = 0;
  /** The notes for the next report. */
  #unsent: { note: ThreadNote; carried: object[] }[] = [];

  constructor(
    readonly served: ReadonlyMap<string, LoadedAction>,
    readonly catalog: Catalog,
  ) {}

  hear(message: unknown): void {
    const { ledger } = this.#runner;
    const batch = readUpdate(message, ledger.tasks);
    if (!batch) return;
    const { count, end, extras } = batch;
    ledger.open(count, end);
    this.#reportedCells = 0;
    this.#hasSentProgress = false;
    this.#deadline = performance.now() + BATCH_MILLISECONDS;
    // If a task awaits for long, this report delivers the earlier outcomes, and lets the page requeue the later tasks.
    if (count > 1) this.#timer = setTimeout(() => this.#report(), BATCH_MILLISECONDS);
    this.#runner.run(extras);
  }

  find([, name]: ActionTarget): LoadedAction {
    const loaded = this.served.get(name);
    if (loaded) return loaded;
    const served = [...this.served.keys()].join(", ") || "none";
    const message = `The worker serves no function ${name}. It serves ${served}. Check the name, or add it to serve().`;
    return { catalog: this.catalog, error: new EventfallError("ERR_NO_EXPORT", message) };
  }

  send(note: ThreadNote, carried: object[]): void {
    this.#unsent.push({ note, carried });
    if (note[0] !== PROGRESS) return;
    this.#hasSentProgress = true;
    this.#report();
  }

  mayGoOn(): boolean {
    return performance.now() < this.#deadline;
  }

  finish(): undefined {
    const { ledger, ended } = this.#runner;
    this.#quietTasks = this.#hasSentProgress ? 0 : this.#quietTasks + ended;
    // Progress cuts a batch short, and the remaining tasks must be sent again. To limit that waste, the reported time
    // is raised so that the next batch holds about as many tasks as have run since the last progress.
    const leastMilliseconds = BATCH_MILLISECONDS / (this.#quietTasks + 1);
    this.#report(Math.max(ledger.taskMilliseconds, leastMilliseconds));
  }

  #report(taskMilliseconds = STILL_RUNNING): void {
    const { ledger, ended, outcomeCells } = this.#runner;
    const unsent = this.#unsent.splice(0);
    const extras = unsent.map(({ note }) => note);
    const report = { count: ended, taskMilliseconds, start: this.#reportedCells, end: outcomeCells, extras };
    try {
      postUpdate(page(), report, ledger.outcomes, toTransferList(unsent.flatMap(({ carried }) => carried)));
    } catch {
      // The platform does not say which note it refused, so each is sent by itself. Progress is always the last note,
      // and if that is refused, the error goes to the task that is sending it.
      for (const { note, carried } of unsent) {
        if (note[0] === PROGRESS) loneNotes.send(note, carried);
        else sendOutcome(loneNotes, note, carried);
      }
      postUpdate(page(), { ...report, extras: [] }, ledger.outcomes);
    }
    clearTimeout(this.#timer);
    this.#reportedCells = outcomeCells;
    this.#deadline = 0;
  }
}
