import type { BusId } from "../core/keys.js";
import { LinkedList } from "../support/linked-list.js";
import type { ActionInfo, Task } from "./task.js";

/** The tasks of one priority that may begin. */
class PriorityLevel extends LinkedList<Task> {
  constructor(readonly priority: number) {
    super();
  }
}

/**
 * The ordered tasks of one ID. `leader` is the task that is ready or running, and the list holds those that wait for
 * it.
 */
class OrderedTasks extends LinkedList<Task> {
  constructor(public leader: Task) {
    super();
  }
}

/**
 * The tasks that have not been given to a thread. An ordered task becomes ready when the previous one of its ID has
 * finished.
 */
export class TaskQueue {
  /** How many tasks may begin. */
  ready = 0;
  /** The highest priority first. `peek` drops the empty ones that it meets. */
  readonly #levels: PriorityLevel[] = [];
  readonly #lanes = new Map<BusId | undefined, OrderedTasks>();

  /** The next task that may begin. */
  peek(): Task | undefined {
    if (this.ready === 0) return undefined;
    while (!this.#levels[0]?.first) this.#levels.shift();
    return this.#levels[0].first;
  }

  /** Whether a new task of `action` at `id` would have to wait for an earlier ordered one. */
  wouldHoldBack(action: ActionInfo, id: BusId | undefined): boolean {
    return action.ordered && this.#lanes.has(id);
  }

  add(task: Task): void {
    if (task.action.ordered) {
      const lane = this.#lanes.get(task.id);
      if (lane) {
        lane.push(task);
        return;
      }
      this.#lanes.set(task.id, new OrderedTasks(task));
    }
    this.#makeReady(task);
  }

  /** False if the task is not in the queue. */
  remove(task: Task): boolean {
    const { list } = task;
    if (list instanceof PriorityLevel) this.ready--;
    list?.remove(task);
    return list !== undefined;
  }

  /** Puts tasks that never began back at the front of the queue. Those that were cancelled meanwhile are dropped. */
  putBack(tasks: readonly Task[]): void {
    for (const task of tasks.toReversed()) {
      if (task.isSettled) this.release(task);
      else {
        this.#levelOf(task).unshift(task);
        this.ready++;
      }
    }
  }

  /**
   * Called when `task` is finished for good, so that the next ordered task of its ID can begin. A second call does
   * nothing.
   */
  release(task: Task): void {
    if (!task.action.ordered) return;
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
    return [...this.#levels, ...this.#lanes.values()].flatMap((list) => list.toArray());
  }

  #makeReady(task: Task): void {
    this.#levelOf(task).push(task);
    this.ready++;
  }

  #levelOf({ action: { priority } }: Task): PriorityLevel {
    const levels = this.#levels;
    let at = 0;
    while (at < levels.length && (levels[at] as PriorityLevel).priority > priority) at++;
    if (levels[at]?.priority !== priority) levels.splice(at, 0, new PriorityLevel(priority));
    return levels[at] as PriorityLevel;
  }
}
