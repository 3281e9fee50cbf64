import { BACKDROP, isBelowLayers, SCENE } from "../channel.js";
import { LongPress, PointerDown, PointerUp } from "../events/pointer.js";
import { DragGesture } from "./drag.js";
import { Gesture } from "./gesture.js";
import type { Hover } from "./hover.js";
import type { PointerSample } from "./scene.js";

const LONG_PRESS_MILLISECONDS = 500;

/** One button or finger on a node, from its `PointerDown` to its `PointerUp`. */
export class Press extends Gesture {
  readonly drag: DragGesture = new DragGesture(this);
  /** Whether it can still become a click or a long press. */
  isTap: boolean = this.button === 0;
  #cancelLongPress: (() => void) | undefined;

  begin(): boolean {
    const consumed = this.act.begin(new PointerDown(this.fieldsAt(this.start)), this.nodes);
    // If a layer took the press, the press must continue even if the node that happened to be under it is removed.
    if (isBelowLayers(this.scene.outlet) && !this.act.witnesses.includes(SCENE)) this.nodes = BACKDROP;
    return consumed;
  }

  /** Sends a `LongPress` if the press is still a tap after the delay. */
  awaitLongPress(hover: Hover, onConsumed: () => void): void {
    this.#cancelLongPress = this.scene.steps.after(LONG_PRESS_MILLISECONDS, () => {
      if (!this.isTap || !this.remains()) return;
      this.isTap = false;
      if (this.act.sendToWitnesses(new LongPress(this.fieldsAt(hover.last)), this.nodes)) onConsumed();
    });
  }

  /** Sends the `PointerUp`, and then the `DragEnd` if the press became a drag. */
  end(sample: PointerSample, cancelled: boolean): boolean {
    this.#cancelLongPress?.();
    const makeUp = (isCutOff: boolean): PointerUp =>
      new PointerUp({ ...this.fieldsAt(sample), cancelled: cancelled || isCutOff });
    const consumed = this.act.end(makeUp, this.nodes);
    return this.drag.end(sample, cancelled) || consumed;
  }
}
