import type { Events } from "../catalog/catalog.js";

/** The options that `new Pool` and `new WebPool` have in common. */
export interface BasePoolOptions {
  /** The catalog: the classes that may travel to threads and back. */
  events: Events;
  /** How many threads to run. The default is one for each core. */
  threads?: number;
  /** How many tasks may wait for a thread. The default is 100,000. */
  maxQueue?: number;
  /** Aborting it closes the pool by force. */
  signal?: AbortSignal;
}

/** The options of `pool.action`. */
export interface PoolActionOptions {
  /** Runs the tasks of one ID one at a time, in the order of publishing. */
  ordered?: boolean;
  /** Ends a task that has run for this many milliseconds, with a `TimeoutError`. */
  timeout?: number;
  /**
   * Moves the buffers, bitmaps, ports and the like in the event, the result and what `mainBus` is given, without a
   * copy. The sender loses them.
   */
  transfer?: boolean;
  /** Of the tasks that wait, those with a higher priority begin first. The default is 0. */
  priority?: number;
  /** A new task cancels this action's older task with the same ID. */
  supersede?: boolean;
  /** Aborting it cancels this action's tasks, and makes every later call of the action reject. */
  signal?: AbortSignal;
  /** Stops a running task when it is cancelled, by replacing its thread. By default such a task runs to its end. */
  interrupt?: boolean;
  /**
   * Runs each task once on every thread, before any task that is called later. A thread that replaces a dead one first
   * runs the last call for each ID. It can be combined only with `timeout` and `signal`.
   */
  everyThread?: boolean;
}
