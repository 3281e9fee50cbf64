// What is noted of a delivery. Each note points to the one around it, so a ring of turns keeps all that they need.

import type { BusId } from "../../core/keys.js";
import type { Walk } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";

/** How an EventAction's turn ended, or why it had none. */
export type TurnOutcome =
  "ran" | "consumed" | "false" | "threw" | "looped" | "skipped" | "removed" | "unmatched" | "running";

export interface FollowedDelivery {
  /** Counted from 1, those that are passed over included. */
  readonly number: number;
  /** The number of the delivery that led to this one. */
  readonly cause: number | undefined;
  /** The turn whose action published it. */
  readonly by: Turn | undefined;
  readonly prototype: object;
  readonly id: BusId;
  /** Known only for one that is followed. */
  time: number;
  /** Undefined until it is over. */
  duration: number | undefined;
  consumed: boolean;
  /** How many turns have been noted. */
  turns: number;
  /** The turn that has brought it to a stop, for as long as that stop holds. */
  stoppedBy: Turn | undefined;
}

export interface Visit {
  readonly delivery: FollowedDelivery;
  /** The turn of the same delivery that made this hop. */
  readonly by: Turn | undefined;
  /** That of the event, which an action may have swapped for another at a hop. */
  readonly prototype: object;
  readonly id: BusId;
  /** The walk of a Tree or of Layers that this visit is a step of. */
  readonly walk: Walk | undefined;
  readonly capturing: boolean;
}

/** What became of one EventAction in a visit, or of a visit that matched none. */
export interface Turn {
  readonly visit: Visit;
  readonly stored: StoredAction | undefined;
  readonly time: number;
  duration: number;
  outcome: TurnOutcome;
  /** For `threw`. */
  error: unknown;
  /** The action returned a promise. How that settles is not watched, since watching would count as handling it. */
  promised: boolean;
  /** If it stopped the delivery: by a loop, or by a consume in its action or its condition. */
  stop: "loop" | "action" | "condition" | undefined;
  /** It called `stopPropagation`. */
  endedWalk: boolean;
  /** The first few deliveries that it started, and how many it started in all. */
  published: { readonly first: FollowedDelivery[]; count: number } | undefined;
  /** For `skipped`. */
  skippedBy: Turn | undefined;
}

/** Whether the action ran to its end, or the route was taken. */
export const hasRun = ({ outcome }: Turn): boolean => outcome === "ran" || outcome === "consumed";

export const hasFailed = ({ outcome }: Turn): boolean => outcome === "threw" || outcome === "looped";
