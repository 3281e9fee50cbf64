import type { Catalog } from "../catalog/catalog.js";
import { fromCloned } from "../catalog/cloned.js";
import { fromThrown, type Thrown } from "../catalog/thrown.js";
import type { Bus } from "../core/bus.js";
import { throwAll } from "../core/errors.js";
import { type BusId, ROOT } from "../core/keys.js";
import { causedBy } from "../core/seam.js";
import { thrownBy } from "../support/far-actions.js";
import { type Outcome, OWN_ID, type SentId, THREW } from "./protocol.js";
import type { Task } from "./task.js";

/** Settles tasks, and counts them. */
export class Settler {
  done = 0;
  failed = 0;

  constructor(
    readonly bus: Bus,
    readonly catalog: Catalog,
    readonly onSettled: (task: Task) => void,
  ) {}

  reject(task: Task, error: unknown): void {
    this.failed++;
    task.resolve(Promise.reject(error));
    this.onSettled(task);
  }

  /** Publishes what a task sent through `mainBus`, if it succeeded, and settles it. */
  conclude(task: Task, outcome: Outcome): void {
    let result: unknown;
    try {
      if (outcome[0] === THREW) throw thrownBy(task.job.name, this.#thrown(outcome[1], outcome[2]));
      result = fromCloned(outcome[1], this.catalog);
      if (outcome.length > 2) this.#publish(task, outcome);
    } catch (error) {
      this.reject(task, error);
      return;
    }
    this.done++;
    task.resolve(result);
    this.onSettled(task);
  }

  #thrown(thrown: Thrown, cloned: unknown): unknown {
    try {
      if (cloned !== undefined) return fromCloned(cloned, this.catalog);
    } catch {
      // It holds a class that only the thread knows, which is no reason to lose the error.
    }
    return fromThrown(thrown, this.catalog);
  }

  #publish(task: Task, outcome: readonly unknown[]): void {
    // All are read before any is published, so that one that cannot be read leaves the task with no effect.
    const sent: [event: object, id: BusId][] = [];
    for (let at = 2; at < outcome.length; at += 2) {
      const id = outcome[at] as SentId;
      sent.push([fromCloned(outcome[at + 1], this.catalog) as object, (id === OWN_ID ? task.id : id) ?? ROOT]);
    }
    const errors: unknown[] = [];
    causedBy(this.bus, task.cause, () => {
      for (const [event, id] of sent) {
        try {
          this.bus.publish(event, id);
        } catch (error) {
          errors.push(error);
        }
      }
    });
    throwAll(errors);
  }
}
