import type { Catalog } from "../catalog/catalog.js";
import { fromCloned } from "../catalog/cloned/read.js";
import { fromThrown, type Thrown } from "../catalog/thrown.js";
import type { Bus } from "../core/bus.js";
import { throwAll } from "../core/errors.js";
import { ROOT } from "../core/keys.js";
import { causedBy } from "../core/seam.js";
import { thrownBy } from "../support/offloaded-actions.js";
import { type Outcome, OWN_ID, type Progress, type SentId, THREW } from "./protocol.js";
import type { Task } from "./task.js";

/** What a Settler tells of each task. */
interface SettlerListener {
  /** What its promise gets has been decided, so nothing can cancel it any more. */
  settled(task: Task): void;
  /** It does not run, and never will. For a task that was cancelled as it ran, this comes later. */
  over(task: Task): void;
  /** Takes an error that no promise tells of. */
  error(error: unknown): void;
}

/** Keeps `promise` from being an unhandled rejection. Whoever awaits it still gets its error. */
export function quietly<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  return promise;
}

/** Settles each task once, publishes what tasks send, and counts them. */
export class Settler {
  /** How many tasks have been added and not settled. */
  pending = 0;
  done = 0;
  failed = 0;

  constructor(
    readonly bus: Bus,
    readonly catalog: Catalog,
    readonly listener: SettlerListener,
  ) {}

  /** Rejects a task that may go on running. */
  cancel(task: Task, error: Error): void {
    if (!this.#claim(task)) return;
    quietly(task.promise);
    this.#fail(task, error);
  }

  reject(task: Task, error: unknown): void {
    if (this.#claim(task)) this.#fail(task, error);
    this.listener.over(task);
  }

  /** Publishes what a task sent through `mainBus`, if it succeeded, and settles it. */
  conclude(task: Task, outcome: Outcome): void {
    if (this.#claim(task)) {
      try {
        if (outcome[0] === THREW) throw thrownBy(task.job.name, this.#thrown(outcome[1], outcome[2]));
        const result = fromCloned(outcome[1], this.catalog);
        if (outcome.length > 2) this.#publish(task, outcome);
        this.pending--;
        this.done++;
        task.resolve(result);
      } catch (error) {
        this.#fail(task, error);
      }
    }
    this.listener.over(task);
  }

  /** The task goes on whatever becomes of its progress, so an error here is not the task's. */
  publishProgress(task: Task, [, id, data]: Progress): void {
    if (task.isSettled) return;
    try {
      this.#publishFor(task, fromCloned(data, this.catalog) as object, id);
    } catch (error) {
      this.listener.error(error);
    }
  }

  /** False if the task has been settled before. */
  #claim(task: Task): boolean {
    if (task.isSettled) return false;
    task.isSettled = true;
    this.listener.settled(task);
    return true;
  }

  #fail(task: Task, error: unknown): void {
    this.pending--;
    this.failed++;
    task.resolve(Promise.reject(error));
  }

  #thrown(thrown: Thrown, cloned: unknown): unknown {
    try {
      if (cloned !== undefined) return fromCloned(cloned, this.catalog);
    } catch {
      // It holds a class that only the thread knows, which is no reason to lose the error.
    }
    return fromThrown(thrown, this.catalog);
  }

  #publish(task: Task, outcome: unknown[]): void {
    // All are read before any is published, so that one that cannot be read leaves the task with no effect.
    for (let at = 3; at < outcome.length; at += 2) outcome[at] = fromCloned(outcome[at], this.catalog);
    let errors: unknown[] | undefined;
    for (let at = 2; at < outcome.length; at += 2) {
      try {
        this.#publishFor(task, outcome[at + 1] as object, outcome[at] as SentId);
      } catch (error) {
        errors ??= [];
        errors.push(error);
      }
    }
    if (errors) throwAll(errors);
  }

  #publishFor(task: Task, event: object, sentId: SentId): void {
    const id = (sentId === OWN_ID ? task.id : sentId) ?? ROOT;
    causedBy(this.bus, task.cause, () => this.bus.publish(event, id));
  }
}
