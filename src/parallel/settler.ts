import type { Catalog } from "../catalog/catalog.js";
import { discard } from "../catalog/cloned/discard.js";
import { fromCloned } from "../catalog/cloned/read.js";
import { fromThrown } from "../catalog/thrown.js";
import type { Bus } from "../core/bus.js";
import { throwAll } from "../core/errors.js";
import { type BusId, ROOT } from "../core/keys.js";
import { causedBy } from "../core/seam.js";
import { handledPromises, thrownBy } from "../support/offloaded-actions.js";
import { OWN_ID, type TaskFailure, type TaskOutcome, type TaskProgress, THREW, type ThreadNote } from "./protocol.js";
import type { Task } from "./task.js";

/** Is told when a task is settled, and when it has stopped running. */
interface SettlerListener {
  /** The task's result or error is decided, so it can no longer be cancelled. */
  settled(task: Task): void;
  /**
   * The task is not running, and will not run again. If it was cancelled while running, this comes later than
   * `settled`.
   */
  over(task: Task): void;
  /** Receives an error that rejects no task's promise. */
  error(error: unknown): void;
}

/** Keeps `promise` from being an unhandled rejection. Whoever awaits it still gets its error. */
export function markHandled<T>(promise: Promise<T>): Promise<T> {
  promise.catch(() => {});
  handledPromises.add(promise);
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
    markHandled(task.promise);
    this.#fail(task, error);
  }

  reject(task: Task, error: unknown): void {
    if (this.#claim(task)) this.#fail(task, error);
    this.listener.over(task);
  }

  /** Publishes what a task sent through `mainBus`, if it succeeded, and settles it. */
  conclude(task: Task, outcome: TaskOutcome): void {
    const { context } = task;
    if (this.#claim(task)) context.runInAsyncScope(this.#takeOutcome, this, task, outcome);
    else discard(outcome);
    this.listener.over(task);
  }

  /** An error in publishing progress goes to `status`, and does not fail the task. */
  publishProgress(task: Task, progress: TaskProgress): void {
    if (task.isSettled) discard(progress);
    else task.context.runInAsyncScope(this.#takeProgress, this, task, progress);
  }

  /** What a task that failed has thrown. */
  thrown({ action }: Task, [, thrown, cloned]: TaskFailure): unknown {
    try {
      if (cloned !== undefined) return thrownBy(action.name, fromCloned(cloned, this.catalog));
    } catch {
      // The value contains a class that only the thread knows. The plainer form below still describes the error.
    }
    return thrownBy(action.name, fromThrown(thrown, this.catalog));
  }

  /** Marks the task as settled. Returns false if it already was. */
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

  #takeOutcome(task: Task, outcome: TaskOutcome): void {
    try {
      if (outcome[0] === THREW) throw this.thrown(task, outcome);
      const result = this.#decode(outcome[1], outcome);
      // After the result come the events, each as an ID and its data. Most tasks send one event or none.
      if (outcome.length === 4) this.#publishFor(task, this.#decode(outcome[3], outcome), outcome[2]);
      else if (outcome.length > 4) this.#publishSeveral(task, outcome);
      this.pending--;
      this.done++;
      task.resolve(result);
    } catch (error) {
      // If there is a result, the caller gets the error in its place.
      if (outcome[0] !== THREW) discard(outcome[1]);
      this.#fail(task, error);
    }
  }

  #takeProgress(task: Task, progress: TaskProgress): void {
    try {
      this.#publishFor(task, this.#decode(progress[2], progress), progress[1]);
    } catch (error) {
      this.listener.error(error);
    }
  }

  /** Decodes a part of `note`. If that fails, nothing of the note will reach the program. */
  #decode(data: unknown, note: ThreadNote): unknown {
    try {
      return fromCloned(data, this.catalog);
    } catch (error) {
      discard(note);
      throw error;
    }
  }

  #publishSeveral(task: Task, outcome: TaskOutcome): void {
    // Every event is decoded before any is published, so that if one cannot be decoded, none is published.
    const decoded: unknown[] = outcome.slice();
    for (let at = 3; at < outcome.length; at += 2) decoded[at] = this.#decode(outcome[at], outcome);
    let errors: unknown[] | undefined;
    for (let at = 2; at < outcome.length; at += 2) {
      try {
        this.#publishFor(task, decoded[at + 1], outcome[at]);
      } catch (error) {
        errors ??= [];
        errors.push(error);
      }
    }
    if (errors) throwAll(errors);
  }

  #publishFor(task: Task, event: unknown, sentId: unknown): void {
    const id = (sentId === OWN_ID ? task.id : (sentId as BusId | null)) ?? ROOT;
    causedBy(this.bus, task.cause, () => this.bus.publish(event as object, id), task.action.name);
  }
}
