// What a Follower keeps about the deliveries and visits in progress.

import type { Walk } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import type { BroadcastFolder } from "./broadcasts.js";
import type { WatchedEvent } from "./field-copier.js";
import type { FollowedDelivery, Turn, Visit } from "./notes.js";

/** What all the frames of one delivery share. */
export interface Run<State> {
  readonly delivery: FollowedDelivery;
  /** Undefined if the tool ignores this delivery. */
  readonly state: State | undefined;
  /** Set if the delivery is a broadcast whose turns are folded. `top` stands in for its walk, without the other nodes. */
  readonly folding: { readonly folder: BroadcastFolder; readonly top: Walk } | undefined;
}

/** One level of the stack of deliveries and visits in progress. */
export interface Frame<State> {
  readonly outer: Frame<State> | undefined;
  readonly run: Run<State>;
  readonly event: object;
  /** Set if the fields of `event` were copied. */
  watched: WatchedEvent | undefined;
  /**
   * The innermost Tree or Layers walk when the frame began. A visit during a newer walk is a step of that newer walk.
   */
  readonly walk: Walk | undefined;
  readonly visit: Visit | undefined;
  /** The EventActions that matched when the visit began. Those before index `next` have been reported. */
  readonly due: readonly StoredAction[];
  next: number;
  hasHadTurn: boolean;
  turn: Turn | undefined;
  /** Whether the walk was still going on when that turn began. */
  wasWalking: boolean;
}

export function newFrame<State>(
  outer: Frame<State> | undefined,
  run: Run<State>,
  event: object,
  walk: Walk | undefined,
  visit: Visit | undefined,
  due: readonly StoredAction[],
): Frame<State> {
  return {
    outer,
    run,
    event,
    watched: undefined,
    walk,
    visit,
    due,
    next: 0,
    hasHadTurn: false,
    turn: undefined,
    wasWalking: false,
  };
}
