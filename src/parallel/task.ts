import type { BusId } from "../core/keys.js";
import type { Delivery } from "../core/seam.js";

/** What the tasks of one `pool.action` have in common. */
export interface Job {
  readonly module: string;
  readonly name: string;
  readonly transfer: boolean;
  readonly ordered: boolean;
  readonly priority: number;
  /** Infinity when there is none. */
  readonly timeout: number;
  readonly signal: AbortSignal | undefined;
  /** For an action that supersedes: by ID, the one task that has not settled. */
  readonly latest: Map<BusId | undefined, Task> | undefined;
  /** How many milliseconds a task took of late, which decides the size of batches. Infinity until one has run. */
  cost: number;
  /** How many threads in a row have died before they could begin one of these tasks. */
  falseStarts: number;
}

/** One call of a pool's action. */
export class Task {
  readonly promise: Promise<unknown>;
  /** It rejects too, when given a rejected promise: a long queue is costly to collect, so a task keeps little. */
  resolve!: (result: unknown) => void;
  /** Whether what its promise gets has been decided. A cancelled task is settled, though it may still be running. */
  isSettled = false;
  /** While it is in the queue: its list, and its neighbours there. */
  list: TaskList | undefined;
  previous: Task | undefined;
  next: Task | undefined;

  constructor(
    readonly job: Job,
    /** The event, as cloned data. */
    readonly event: unknown,
    /** The buffers of `event` that are transferred, if any are. */
    readonly moved: ArrayBuffer[] | undefined,
    /** Undefined when there are none. */
    readonly args: readonly unknown[] | undefined,
    readonly id: BusId | undefined,
    readonly cause: Delivery | undefined,
  ) {
    this.promise = new Promise((resolve) => {
      this.resolve = resolve;
    });
  }
}

/** Tasks in a row. They are linked, so that a cancelled one leaves from any place at once. */
export class TaskList {
  first: Task | undefined;
  #last: Task | undefined;

  push(task: Task): void {
    this.#insert(task, this.#last, undefined);
  }

  unshift(task: Task): void {
    this.#insert(task, undefined, this.first);
  }

  remove(task: Task): void {
    this.#join(task.previous, task.next);
    task.list = task.previous = task.next = undefined;
  }

  *[Symbol.iterator](): Iterator<Task> {
    for (let task = this.first; task; task = task.next) yield task;
  }

  #insert(task: Task, previous: Task | undefined, next: Task | undefined): void {
    task.list = this;
    this.#join(previous, task);
    this.#join(task, next);
  }

  #join(previous: Task | undefined, next: Task | undefined): void {
    if (previous) previous.next = next;
    else this.first = next;
    if (next) next.previous = previous;
    else this.#last = previous;
  }
}
