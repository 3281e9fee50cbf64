import type { BusId } from "../../core/keys.js";
import type { Ancestry } from "../../routing/outlet.js";
import { Act } from "../act.js";
import { isBackdrop } from "../channel.js";
import type { PointerSample, Scene } from "./scene.js";

/** What a press and a pinch share: each is an act on one node, which may leave the scene before the act ends. */
export abstract class Gesture {
  readonly act: Act;
  #isForgotten = false;

  /**
   * `nodes` is the node's last known ancestry. If the node is removed, its former ancestors still get the end of the
   * gesture.
   */
  constructor(
    readonly scene: Scene,
    public nodes: Ancestry,
    readonly start: PointerSample,
    readonly button: number,
  ) {
    this.act = new Act(scene);
  }

  /** The fields that every event of the gesture has. */
  fieldsAt(sample: PointerSample): PointerSample & { button: number } {
    return Object.assign(this.scene.locate(sample), { button: this.button });
  }

  forget(node: BusId): void {
    if (this.nodes[0] === node) this.#isForgotten = true;
  }

  /** Whether the node is still under the same root. If it has moved to another parent, this updates `nodes`. */
  remains(): boolean {
    if (isBackdrop(this.nodes)) return true;
    if (this.#isForgotten) return false;
    const nodes = this.scene.ancestry(this.nodes[0] as BusId);
    if (nodes.at(-1) !== this.nodes.at(-1)) return false;
    this.nodes = nodes;
    return true;
  }
}
