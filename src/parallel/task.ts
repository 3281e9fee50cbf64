import type { BusId } from "../core/keys.js";
import type { Delivery } from "../core/seam.js";
import type { LinkedList } from "../support/linked-list.js";

/**
 * The store that each `AsyncLocalStorage` had at some moment. It is the part of Node's `AsyncResource` that a pool
 * needs.
 */
export interface AsyncContext {
  runInAsyncScope<Args extends unknown[]>(callback: (...args: Args) => void, self: unknown, ...args: Args): void;
}

/** What the tasks of one `pool.action` have in common. */
export interface ActionInfo {
  readonly module: string;
  readonly name: string;
  readonly transfer: boolean;
  readonly ordered: boolean;
  readonly everyThread: boolean;
  readonly interrupt: boolean;
  readonly priority: number;
  /** In milliseconds, or Infinity if the action has no timeout. */
  readonly timeout: number;
  readonly signal: AbortSignal | undefined;
  /** With the option `supersede`, the unsettled task of each ID. */
  readonly latest: Map<BusId | undefined, Task> | undefined;
  /**
   * How many milliseconds a recent task took, which decides the size of batches. It is Infinity until a task has run.
   */
  cost: number;
  /** How many threads in a row have died before they could begin one of these tasks. */
  failedStarts: number;
}

/** One call of a pool's action. */
export class Task {
  readonly promise: Promise<unknown>;
  /**
   * To reject the task, call this with a rejected promise. Keeping a `reject` function as well would make a long queue
   * slower to garbage-collect.
   */
  resolve!: (result: unknown) => void;
  /** Whether the task's result or error is decided. A cancelled task is settled, though it may still be running. */
  isSettled = false;
  /** Whether the task needs a batch of its own, because `postMessage` may refuse it or it transfers objects. */
  goesAlone: boolean;
  /** While the task is queued, its list and its neighbours in that list. */
  list: LinkedList<Task> | undefined;
  previous: Task | undefined;
  next: Task | undefined;

  constructor(
    readonly action: ActionInfo,
    /** The event, as cloned data. */
    readonly event: unknown,
    /** The platform objects in the event, and the buffers that are moved with it. Undefined if there are none. */
    readonly carried: object[] | undefined,
    /** The `actionArgs`, or undefined if there are none. For an `everyThread` task they are already cloned data. */
    readonly args: readonly unknown[] | undefined,
    readonly id: BusId | undefined,
    /** The delivery that started the task, for the inspector. */
    readonly cause: Delivery | undefined,
    /** The async context of the call. What the task sends back is handled in it. */
    readonly context: AsyncContext,
  ) {
    this.goesAlone = carried !== undefined;
    this.promise = new Promise((resolve) => {
      this.resolve = resolve;
    });
  }
}
