// What `eventfall/input` may do with a Tree or Layers, beyond their public methods.

import type { BusId } from "../core/keys.js";
import type { AnyBus, LeftOut, Walk } from "../core/seam.js";

/** The key of a Tree's or Layers' outlet. */
export const OUTLET: unique symbol = Symbol("outlet");

/** A target, then its ancestors. */
export type Ancestry = readonly BusId[];

/** The common interface through which input is delivered to a Bus, a Tree or Layers. */
export interface Outlet {
  readonly bus: AnyBus;
  ancestry(target: BusId): Ancestry;
  /**
   * Starts a new delivery, even during another one, since an action that calls `focus()` can fire a native event.
   * `nodes` may be an ancestry from before the target was moved or removed. The event goes through the layers of
   * `above` first. Returns whether it was consumed.
   */
  deliver(event: object, nodes: Ancestry, bubbles: boolean, above?: Walk): boolean;
  /** The listeners that `tree.forget` calls. */
  readonly onForget?: Set<(node: BusId) => void>;
  /** Defined for Layers, and for a tree or a bus that the option `layers` has put below them. */
  readonly stack?: Stack;
}

/** The IDs of the layers, from the top down. */
interface Stack {
  all(): readonly BusId[];
  /** Down to the first modal layer. */
  reached(): readonly BusId[];
  hasModal(): boolean;
  leftOut(): LeftOut;
  /** The listeners that are called when a layer is pushed or removed. */
  readonly onChange: Set<() => void>;
}
