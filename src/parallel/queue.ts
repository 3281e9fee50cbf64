import type { BusId } from "../core/keys.js";
import type { Task } from "./task.js";

/** A linked list, which takes constant time at both ends and keeps no memory once it is empty. */
class Line {
  first: Task | undefined;
  size = 0;
  #last: Task | undefined;

  push(task: Task): void {
    if (this.#last) this.#last.next = task;
    else this.first = task;
    this.#last = task;
    this.size++;
  }

  unshift(task: Task): void {
    task.next = this.first;
    this.first = task;
    this.#last ??= task;
    this.size++;
  }

  shift(): Task | undefined {
    const task = this.first;
    if (!task) return undefined;
    this.first = task.next;
    task.next = undefined;
    if (--this.size === 0) this.#last = undefined;
    return task;
  }
}

/** The tasks that no thread has. An ordered task becomes ready only when the one before it under its ID has settled. */
export class TaskQueue {
  /** The tasks that may begin, first in, first out. */
  readonly ready = new Line();
  /** For each ID that has an ordered task ready or under way, those that follow it. */
  readonly #following = new Map<BusId | undefined, Line>();

  add(task: Task): void {
    if (task.job.ordered) {
      const line = this.#following.get(task.id);
      if (line) {
        line.push(task);
        return;
      }
      this.#following.set(task.id, new Line());
    }
    this.ready.push(task);
  }

  /** Puts tasks that were taken out, but never began, back at the front. */
  putBack(tasks: readonly Task[]): void {
    for (const task of tasks.toReversed()) this.ready.unshift(task);
  }

  /** `task`, which came out of `ready`, has settled. */
  settled(task: Task): void {
    if (!task.job.ordered) return;
    const next = this.#following.get(task.id)?.shift();
    if (next) this.ready.push(next);
    else this.#following.delete(task.id);
  }

  /** Calls `settle` with each task that `matches`, as it becomes ready, and keeps the others in their order. */
  purge(matches: (task: Task) => boolean, settle: (task: Task) => void): void {
    const kept: Task[] = [];
    for (let task = this.ready.shift(); task; task = this.ready.shift()) {
      if (matches(task)) settle(task);
      else kept.push(task);
    }
    this.putBack(kept);
  }
}
