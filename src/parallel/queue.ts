import type { BusId } from "../core/keys.js";
import { Fifo } from "../support/fifo.js";
import type { Task } from "./task.js";

/** The tasks that no thread has. An ordered task becomes ready only when the one before it under its ID has settled. */
export class TaskQueue {
  readonly #ready = new Fifo<Task>();
  /** Tasks that go before those in `#ready`, the last of this list first. */
  readonly #putBack: Task[] = [];
  /** For each ID that has an ordered task ready or under way, those that follow it, if any do. */
  readonly #following = new Map<BusId | undefined, Fifo<Task> | undefined>();

  /** How many tasks may begin. */
  get ready(): number {
    return this.#ready.size + this.#putBack.length;
  }

  /** The next task that may begin. */
  peek(): Task | undefined {
    return this.#putBack.length > 0 ? this.#putBack.at(-1) : this.#ready.peek();
  }

  shift(): Task | undefined {
    return this.#putBack.pop() ?? this.#ready.shift();
  }

  add(task: Task): void {
    if (task.job.ordered && this.#following.has(task.id)) {
      const following = this.#following.get(task.id) ?? new Fifo();
      following.push(task);
      this.#following.set(task.id, following);
      return;
    }
    if (task.job.ordered) this.#following.set(task.id, undefined);
    this.#ready.push(task);
  }

  /** Puts tasks that were taken out, but never began, back at the front. */
  putBack(tasks: readonly Task[]): void {
    for (const task of tasks.toReversed()) this.#putBack.push(task);
  }

  /** `task`, which came from `shift`, has settled. */
  settled(task: Task): void {
    if (!task.job.ordered) return;
    const next = this.#following.get(task.id)?.shift();
    if (next) this.#ready.push(next);
    else this.#following.delete(task.id);
  }

  /** Calls `settle` with each task that `matches`, as it becomes ready, and keeps the others in their order. */
  purge(matches: (task: Task) => boolean, settle: (task: Task) => void): void {
    const kept: Task[] = [];
    for (let task = this.shift(); task; task = this.shift()) {
      if (matches(task)) settle(task);
      else kept.push(task);
    }
    this.putBack(kept);
  }
}
