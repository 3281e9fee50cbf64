// The records that a Follower makes. A turn points to its visit, and a visit to its delivery, so keeping the turns
// keeps everything.

import type { BusId } from "../../core/keys.js";
import type { Broadcast, Path, Walk } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import type { Snapshot } from "../fields/snapshot.js";

/** How an EventAction's turn ended, or why it had none. */
export type TurnOutcome =
  "ran" | "consumed" | "false" | "threw" | "looped" | "skipped" | "removed" | "unmatched" | "running";

export interface FollowedDelivery {
  /** Counted from 1, including the deliveries that the tool ignores. */
  readonly number: number;
  /** The number of the delivery that led to this one. */
  readonly cause: number | undefined;
  /** The turn whose action published it. */
  readonly by: Turn | undefined;
  /** The name of the pool task that sent it. */
  readonly task: string | undefined;
  /** The kind of link that it arrived over. Known when the delivery is over. */
  link: string | undefined;
  readonly prototype: object;
  readonly id: BusId;
  /** The IDs that it was sent along, unless it is a broadcast. Set only for a tool that explains. */
  path: Path | undefined;
  /** Set for a broadcast, and only for a tool that explains. */
  broadcast: BroadcastNote | undefined;
  /** The event's fields when it was published. Set only for a tool that copies fields. */
  fields: Snapshot | undefined;
  /** When it began. It stays 0 if the tool ignores the delivery. */
  time: number;
  /** Undefined until it is over. */
  duration: number | undefined;
  consumed: boolean;
  /** How many times an action replaced the event at a hop. Counted only for a tool that copies fields. */
  swaps: number;
  /** How much has been copied to find the changes that actions made, counted in values. */
  compared: number;
  /** How many visits have begun. */
  visits: number;
  /** It made more visits than the tool's `maxVisits`, so its end was not followed. */
  isCutShort: boolean;
  /** How many turns have been reported to the tool. */
  turns: number;
  /**
   * The turn that consumed the event or hit a loop. It is cleared if the delivery goes on, as it does after a branch
   * and after each node of a broadcast.
   */
  stoppedBy: Turn | undefined;
}

export interface BroadcastNote {
  /** How many nodes it had. */
  readonly size: number;
  /** Its nodes, and its turns before they were folded. These are large, so only recent broadcasts keep them. */
  whole: { readonly walk: Broadcast; readonly turns: Turn[] } | undefined;
}

export interface Visit {
  readonly delivery: FollowedDelivery;
  /** The turn of the same delivery that made this hop. */
  readonly by: Turn | undefined;
  /** The prototype of the event in this visit. An action may have replaced the event at a hop. */
  readonly prototype: object;
  /** The fields of the replacement event, if an action replaced it and the tool copies fields. */
  readonly swappedFields: Snapshot | undefined;
  readonly id: BusId;
  /**
   * The walk of a Tree or of Layers that this visit is a step of. For a tool that explains, the walk of a broadcast
   * lists only the top node.
   */
  readonly walk: Walk | undefined;
  readonly capturing: boolean;
  /** In a broadcast: a consume or a `stopPropagation` at this node kept the event from the nodes below it. */
  endedSubtree: boolean;
}

/** What became of one EventAction in a visit, or of a visit that matched none. */
export interface Turn {
  readonly visit: Visit;
  readonly stored: StoredAction | undefined;
  readonly time: number;
  /** With that of the turns that were folded into this one. */
  duration: number;
  /** How many turns this one stands for. It is 1, except in a broadcast, where it is 0 for a turn that was folded. */
  count: number;
  outcome: TurnOutcome;
  /** What was thrown, if the outcome is `threw`. */
  error: unknown;
  /** How it changed the event's fields, such as `points 10 → 7`. Set only for a tool that copies fields. */
  changes: string | undefined;
  /** The action returned a promise. */
  promised: boolean;
  /** What has become of that promise, if it is being watched. */
  promise: PromiseNote | undefined;
  /** How this turn stopped the delivery, if it did: by a loop, or by a consume in its action or its condition. */
  stop: "loop" | "action" | "condition" | undefined;
  /** It called `stopPropagation`. */
  endedWalk: boolean;
  /** The first few deliveries that it started, and how many it started in all. */
  published: { readonly first: FollowedDelivery[]; count: number } | undefined;
  /** The turn that stopped the delivery, if the outcome is `skipped`. */
  skippedBy: Turn | undefined;
}

/** How many of the deliveries that one turn starts are kept. */
export const MAX_PUBLISHED = 5;

export interface PromiseNote {
  state: "pending" | "resolved" | "rejected" | "cancelled";
  /** Milliseconds from the action's return until it settled. */
  duration: number;
  /** What it resolved with, unless that was `undefined`. */
  result: Snapshot | undefined;
  /** What it was rejected or cancelled with, in words. */
  error: string;
}

/** Whether the action ran to its end, or the route was taken. */
export const hasRun = ({ outcome }: Turn): boolean => outcome === "ran" || outcome === "consumed";

export const hasFailed = ({ outcome }: Turn): boolean => outcome === "threw" || outcome === "looped";
