// What `eventfall/input` may do with a Tree or Layers, beyond their public methods.

import type { BusId } from "../core/keys.js";
import type { AnyBus } from "../core/seam.js";

/** The key of a Tree's or Layers' outlet. */
export const OUTLET: unique symbol = Symbol("outlet");

/** A target, then its ancestors. */
export type Ancestry = readonly BusId[];

/** Takes events from outside. */
export interface Outlet {
  readonly bus: AnyBus;
  ancestry(target: BusId): Ancestry;
  /**
   * Starts a delivery of its own, even inside another, as a native event can be fired by an action's `focus()`.
   * `nodes` need not be the target's ancestry any longer. Returns whether the event was consumed.
   */
  deliver(event: object, nodes: Ancestry, bubbles: boolean): boolean;
  /** Each of these is told of a node that the Tree forgets. */
  readonly onForget?: Set<(node: BusId) => void>;
  /** Only Layers have one. */
  readonly stack?: Stack;
}

/** The IDs of the layers, from the top down. */
interface Stack {
  all(): readonly BusId[];
  /** Down to the first modal layer. */
  reached(): readonly BusId[];
  /** Each of these is told when a layer comes or goes. */
  readonly onChange: Set<() => void>;
}
