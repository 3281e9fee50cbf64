import type { BusId } from "../core/keys.js";
import { type Task, TaskList } from "./task.js";

/** The tasks of one priority that may begin. */
class Level extends TaskList {
  constructor(readonly priority: number) {
    super();
  }
}

/** The ordered tasks of one ID: the one that is ready or under way, and in the list those that follow it. */
class Lane extends TaskList {
  constructor(public leader: Task) {
    super();
  }
}

/** The tasks that no thread has. An ordered task becomes ready only when the one before it under its ID is over. */
export class TaskQueue {
  /** How many tasks may begin. */
  ready = 0;
  /** The highest priority first. `peek` drops the empty ones that it meets. */
  readonly #levels: Level[] = [];
  readonly #lanes = new Map<BusId | undefined, Lane>();

  /** The next task that may begin. */
  peek(): Task | undefined {
    if (this.ready === 0) return undefined;
    while (!this.#levels[0]?.first) this.#levels.shift();
    return this.#levels[0].first;
  }

  add(task: Task): void {
    if (task.job.ordered) {
      const lane = this.#lanes.get(task.id);
      if (lane) {
        lane.push(task);
        return;
      }
      this.#lanes.set(task.id, new Lane(task));
    }
    this.#makeReady(task);
  }

  /** False if the task is not in the queue. */
  remove(task: Task): boolean {
    const { list } = task;
    if (list instanceof Level) this.ready--;
    list?.remove(task);
    return list !== undefined;
  }

  /** Puts tasks that never began back at the front. Those that were cancelled meanwhile are over. */
  putBack(tasks: readonly Task[]): void {
    for (const task of tasks.toReversed()) {
      if (task.isSettled) this.release(task);
      else {
        this.#levelOf(task).unshift(task);
        this.ready++;
      }
    }
  }

  /** `task` is neither in the queue nor running, and never will be again. A second call does nothing. */
  release(task: Task): void {
    if (!task.job.ordered) return;
    const lane = this.#lanes.get(task.id);
    if (lane?.leader !== task) return;
    const next = lane.first;
    if (next) {
      lane.remove(next);
      lane.leader = next;
      this.#makeReady(next);
    } else this.#lanes.delete(task.id);
  }

  /** All tasks, ready or not. */
  toArray(): Task[] {
    return [...this.#levels, ...this.#lanes.values()].flatMap((list) => [...list]);
  }

  #makeReady(task: Task): void {
    this.#levelOf(task).push(task);
    this.ready++;
  }

  #levelOf({ job: { priority } }: Task): Level {
    const levels = this.#levels;
    let at = 0;
    while (at < levels.length && (levels[at] as Level).priority > priority) at++;
    if (levels[at]?.priority !== priority) levels.splice(at, 0, new Level(priority));
    return levels[at] as Level;
  }
}
