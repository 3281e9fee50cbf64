import type { Delivery } from "../core/dispatcher.js";
import type { BusId } from "../core/keys.js";
import type { Target } from "./protocol.js";

/** What the tasks of one `pool.action` have in common. */
export interface Job {
  readonly target: Target;
  readonly ordered: boolean;
  /** Infinity when there is none. */
  readonly timeout: number;
  /** How many milliseconds a task took of late, which decides the size of batches. Infinity until one has run. */
  cost: number;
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
  readonly args: readonly unknown[];
  readonly id: BusId | undefined;
  readonly cause: Delivery | undefined;
  readonly resolve: (result: unknown) => void;
  readonly reject: (error: unknown) => void;
  /** The task behind this one, in whichever line it stands. */
  next: Task | undefined;
}
