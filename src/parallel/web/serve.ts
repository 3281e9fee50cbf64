import { Catalog, type Events } from "../../catalog/catalog.js";
import { checkFunction, checkObject } from "../../core/checks.js";
import { EventfallError, MistakeError } from "../../core/errors.js";
import { checkOptions } from "../../core/warnings.js";
import type { FarFunction } from "../../support/far-actions.js";
import { Ledger, UNWATCHED_MILLISECONDS } from "../ledger.js";
import { type Note, PROGRESS, type Target } from "../protocol.js";
import { type TaskLink, type TaskLinks, taskLinks } from "../thread/current.js";
import { type Host, type Loaded, Runner } from "../thread/runner.js";
import { postUpdate, readUpdate, readyMessage, STILL_RUNNING } from "./messages.js";

/**
 * Offers `functions` to the `WebPool` that started this worker, each under its key. `events` is the pool's catalog.
 * On a thread of a `Pool`, which imports what it runs, this does nothing, so one module can serve both.
 */
export function serve(functions: Readonly<Record<string, FarFunction>>, options: { events: Events }): void {
  checkObject(functions, "functions");
  checkOptions(options, "serve()", ["events"]);
  const catalog = new Catalog(options.events, "Add it to the events of serve()");
  const served = new Map<string, Loaded>();
  for (const [name, action] of Object.entries(functions)) {
    checkFunction(action, `functions.${name}`);
    served.set(name, { catalog, action: action as Loaded["action"] });
  }

  const links = taskLinks();
  if (links instanceof LatestLink) throw new MistakeError("serve() was called twice. Give one call all the functions.");
  if (links) return;
  if (!("DedicatedWorkerGlobalScope" in globalThis))
    throw new MistakeError("serve() needs a Web Worker. Elsewhere, import only types from the script that calls it.");

  const host = new WorkerHost(served, catalog);
  addEventListener("message", ({ data }) => host.hear(data));
  // The timer lets the rest of the script run first. If that throws, the worker has failed to load and gets no task.
  holdLock().then((lock) => setTimeout(() => postMessage(readyMessage(lock))));
}

/** Takes a Web Lock for as long as this worker lives, and gives its name. Only a secure context has locks. */
function holdLock(): Promise<string | undefined> {
  return new Promise<string>((resolve, reject) => {
    const name = `eventfall worker ${crypto.randomUUID()}`;
    navigator.locks.request(name, () => new Promise(() => resolve(name))).catch(reject);
  }).catch(() => undefined);
}

/** A browser cannot follow a task past an `await`. Tasks run one at a time, so code is taken for the latest one's. */
class LatestLink implements TaskLinks {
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
class WorkerHost implements Host {
  readonly links = new LatestLink();
  readonly #runner = new Runner(new Ledger(), this);
  /** When to stop beginning tasks of this batch. */
  #deadline = 0;
  #timer: ReturnType<typeof setTimeout> | undefined;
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
    this.#deadline = performance.now() + UNWATCHED_MILLISECONDS;
    // A task that awaits for long must hold up neither the outcomes before it nor the tasks behind it.
    if (count > 1) this.#timer = setTimeout(() => this.#report(), UNWATCHED_MILLISECONDS);
    this.#runner.run(extras);
  }

  find([, name]: Target): Loaded {
    const loaded = this.served.get(name);
    if (loaded) return loaded;
    const message = `The worker serves no function ${name}. Add it to serve({ ${[...this.served.keys()].join(", ")} }).`;
    return { catalog: this.catalog, error: new EventfallError("ERR_NO_EXPORT", message) };
  }

  send(note: Note, moved: ArrayBuffer[] | undefined): void {
    this.#notes.push(note);
    for (const buffer of moved ?? []) this.#moved.push(buffer);
    if (note[0] === PROGRESS) this.#report();
  }

  mayGoOn(): boolean {
    return performance.now() < this.#deadline;
  }

  finish(): undefined {
    this.#report(this.#runner.ledger.taskMilliseconds);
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
