import type { Ancestry } from "../../routing/outlet.js";
import { PinchEnd, PinchMove, PinchStart } from "../events/pointer.js";
import { Gesture } from "./gesture.js";
import { minus } from "./point.js";
import { NO_BUTTON, type PointerSample, type Scene } from "./scene.js";

/** One pinch, from fingers or a trackpad. Each sample that it is given is the middle of the pinch. */
export class Pinch extends Gesture {
  /**
   * Whether any event of the pinch was consumed. If so, the browser's default action is prevented for the rest of it.
   */
  isConsumed: boolean;
  #isOver = false;
  #last: PointerSample;

  /** Sends the `PinchStart`. */
  constructor(scene: Scene, nodes: Ancestry, start: PointerSample) {
    super(scene, nodes, start, NO_BUTTON);
    this.#last = start;
    this.isConsumed = this.act.begin(new PinchStart(this.fieldsAt(start)), nodes);
    // An action of the `PinchStart` may have opened a modal layer.
    this.act.shutOutCovered();
  }

  moveTo(sample: PointerSample, scale: number, rotation: number): void {
    this.check();
    // Both points use the camera as it is now. The pinch moves the camera, and that movement must not count in `dx` and
    // `dy`.
    const { scene } = this;
    const [from, to] = scene.surface.endsOf(this.#last, sample);
    const { x: dx, y: dy } = minus(scene.locate(to), scene.locate(from));
    if (this.#isOver || (scale === 1 && rotation === 0 && dx === 0 && dy === 0)) return;
    this.#last = sample;
    const move = new PinchMove({ ...this.fieldsAt(sample), scale, rotation, dx, dy });
    if (this.act.sendUpdate(move, this.nodes)) this.isConsumed = true;
  }

  /** Cancels the pinch if its node has left the scene. */
  check(): void {
    if (!this.#isOver && !this.remains()) this.end(true);
  }

  end(cancelled: boolean): void {
    if (this.#isOver) return;
    this.#isOver = true;
    const makeEnd = (isCutOff: boolean): PinchEnd =>
      new PinchEnd({ ...this.fieldsAt(this.#last), cancelled: cancelled || isCutOff });
    this.act.end(makeEnd, this.nodes);
  }
}
