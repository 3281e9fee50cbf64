import type { BusId } from "../core/keys.js";
import { onAbort } from "../core/lifetime.js";
import type { Task } from "./task.js";

/** Finds the tasks to cancel for an ID or an aborted signal, and the task that a new one supersedes. */
export class TaskIndex {
  /** Built at the first call of `under`, so a pool that never cancels by ID does not have to maintain it. */
  #byId: Map<BusId | undefined, Set<Task>> | undefined;
  /**
   * A signal has a listener only while it has tasks, so that a long-lived signal does not keep the pool from being
   * collected.
   */
  readonly #bySignal = new Map<AbortSignal, { readonly tasks: Set<Task>; leave(): void }>();

  constructor(
    /** Gives every task that has been added and not deleted. */
    readonly listTasks: () => Task[],
    readonly cancel: (tasks: Task[], reason: unknown) => void,
  ) {}

  under(id: BusId): Task[] {
    if (!this.#byId) {
      this.#byId = new Map();
      for (const task of this.listTasks()) this.#addById(task);
    }
    return [...(this.#byId.get(id) ?? [])];
  }

  /** Cancels the tasks of each signal that has aborted, without waiting for its other listeners to be called. */
  cancelAborted(): void {
    for (const [signal, { tasks }] of this.#bySignal) if (signal.aborted) this.cancel([...tasks], signal.reason);
  }

  add(task: Task): void {
    const { latest, signal } = task.action;
    latest?.set(task.id, task);
    this.#addById(task);
    if (signal) this.#tasksOf(signal).add(task);
  }

  delete(task: Task): void {
    const { latest, signal } = task.action;
    latest?.delete(task.id);
    const sameId = this.#byId?.get(task.id);
    if (sameId?.delete(task) && sameId.size === 0) this.#byId?.delete(task.id);
    const watch = signal && this.#bySignal.get(signal);
    if (watch?.tasks.delete(task) && watch.tasks.size === 0) {
      watch.leave();
      this.#bySignal.delete(signal as AbortSignal);
    }
  }

  #addById(task: Task): void {
    this.#byId?.set(task.id, (this.#byId.get(task.id) ?? new Set<Task>()).add(task));
  }

  #tasksOf(signal: AbortSignal): Set<Task> {
    const known = this.#bySignal.get(signal);
    if (known) return known.tasks;
    const tasks = new Set<Task>();
    this.#bySignal.set(signal, { tasks, leave: onAbort(signal, () => this.cancel([...tasks], signal.reason)) });
    return tasks;
  }
}
