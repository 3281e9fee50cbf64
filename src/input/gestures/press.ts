import { Act } from "../act.js";
import { BACKDROP, isBelowLayers, SCENE } from "../channel.js";
import { PointerDown, PointerUp } from "../events/pointer.js";
import type { GestureTarget, PointerSample } from "./scene.js";

/** One button or finger on a node, from its `PointerDown` to its `PointerUp`. */
export class Press {
  readonly act: Act;
  /** Whether it can still become a click or a long press. */
  isTap: boolean;

  constructor(
    readonly target: GestureTarget,
    readonly start: PointerSample,
    readonly button: number,
  ) {
    this.act = new Act(target.scene);
    this.isTap = button === 0;
  }

  begin(): boolean {
    const { act, target, button } = this;
    const consumed = act.begin(new PointerDown({ ...target.scene.locate(this.start), button }), target.nodes);
    // If a layer took the press, the press must continue even if the node that happened to be under it is removed.
    if (isBelowLayers(target.scene.outlet) && !act.witnesses.includes(SCENE)) target.nodes = BACKDROP;
    return consumed;
  }

  end(sample: PointerSample, cancelled: boolean): boolean {
    const makeUp = (isCutOff: boolean): PointerUp =>
      new PointerUp({ ...this.target.scene.locate(sample), button: this.button, cancelled: cancelled || isCutOff });
    return this.act.end(makeUp, this.target.nodes);
  }
}
