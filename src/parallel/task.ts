import type { BusId } from "../core/keys.js";
import type { Delivery } from "../core/seam.js";

/** What the tasks of one `pool.action` have in common. */
export interface Job {
  readonly module: string;
  readonly name: string;
  readonly transfer: boolean;
  readonly ordered: boolean;
  /** Infinity when there is none. */
  readonly timeout: number;
  /** How many milliseconds a task took of late, which decides the size of batches. Infinity until one has run. */
  cost: number;
  /** Whether a task has had an outcome that the tape could not take. */
  needsPort: boolean;
  /** How many threads in a row have died before they could begin one of these tasks. */
  falseStarts: number;
}

/** One call of a pool's action, until its promise settles. */
export interface Task {
  readonly job: Job;
  /** The event, as cloned data. */
  readonly event: unknown;
  /** The buffers of `event` that are transferred, if any are. */
  readonly moved: ArrayBuffer[] | undefined;
  /** Undefined when there are none. */
  readonly args: readonly unknown[] | undefined;
  readonly id: BusId | undefined;
  readonly cause: Delivery | undefined;
  /** It rejects too, when given a rejected promise: a long queue is costly to collect, so a task keeps little. */
  readonly resolve: (result: unknown) => void;
}
