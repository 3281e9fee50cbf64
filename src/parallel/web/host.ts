import type { Catalog } from "../../catalog/catalog.js";
import { EventfallError } from "../../core/errors.js";
import { Ledger, UNWATCHED_MILLISECONDS } from "../ledger.js";
import { type Note, PROGRESS, type Target } from "../protocol.js";
import { type Host, type Loaded, Runner } from "../thread/runner.js";
import type { TaskLink, TaskLinks } from "../thread/task-links.js";
import { postUpdate, readUpdate, STILL_RUNNING } from "./messages.js";

/** A browser cannot follow a task past an `await`. Tasks run one at a time, so code is taken for the latest one's. */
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

/** Runs a page's batches, and reports on them. A message is dear, so outcomes wait for the end of their batch. */
export class WorkerHost implements Host {
  readonly links = new LatestLink();
  readonly #runner = new Runner(new Ledger(), this);
  /** When to stop beginning tasks of this batch. */
  #deadline = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #hasSentProgress = false;
  /** How many tasks have ended since the last one that sent progress. */
  #quietTasks = Number.POSITIVE_INFINITY;
  #reportedCells = 0;
  #notes: Note[] = [];
  #moved: ArrayBuffer[] = [];

  constructor(
    readonly served: ReadonlyMap<string, Loaded>,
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
    this.#deadline = performance.now() + UNWATCHED_MILLISECONDS;
    // A task that awaits for long must hold up neither the outcomes before it nor the tasks behind it.
    if (count > 1) this.#timer = setTimeout(() => this.#report(), UNWATCHED_MILLISECONDS);
    this.#runner.run(extras);
  }

  find([, name]: Target): Loaded {
    const loaded = this.served.get(name);
    if (loaded) return loaded;
    const served = [...this.served.keys()].join(", ") || "none";
    const message = `The worker serves no function ${name}. It serves ${served}. Check the name, or add it to serve().`;
    return { catalog: this.catalog, error: new EventfallError("ERR_NO_EXPORT", message) };
  }

  send(note: Note, moved: ArrayBuffer[] | undefined): void {
    this.#notes.push(note);
    for (const buffer of moved ?? []) this.#moved.push(buffer);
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
    // Progress ends a batch, and the tasks behind it must be sent again. So after it tasks are reported as slow enough
    // that the next batch holds no more of them than have run without any.
    const leastMilliseconds = UNWATCHED_MILLISECONDS / (this.#quietTasks + 1);
    this.#report(Math.max(ledger.taskMilliseconds, leastMilliseconds));
  }

  #report(taskMilliseconds = STILL_RUNNING): void {
    const { ledger, ended, outcomeCells } = this.#runner;
    const report = {
      count: ended,
      taskMilliseconds,
      start: this.#reportedCells,
      end: outcomeCells,
      extras: this.#notes,
    };
    postUpdate(self as unknown as Worker, report, ledger.outcomes, this.#moved);
    clearTimeout(this.#timer);
    this.#reportedCells = outcomeCells;
    this.#notes = [];
    this.#moved = [];
    this.#deadline = 0;
  }
}
