import { Act } from "../act.js";
import { PinchEnd, PinchMove, PinchStart } from "../events/pointer.js";
import { type GestureTarget, NO_BUTTON, type PointerSample } from "./scene.js";

/** One pinch, from fingers or a trackpad. Each sample that it is given is the middle of the pinch. */
export class Pinch {
  /**
   * Whether any event of the pinch was consumed. If so, the browser's default action is prevented for the rest of it.
   */
  isConsumed: boolean;
  readonly #act: Act;
  #isOver = false;
  #last: PointerSample;

  /** Sends the `PinchStart`. */
  constructor(
    readonly target: GestureTarget,
    start: PointerSample,
  ) {
    this.#last = start;
    this.#act = new Act(target.scene);
    this.isConsumed = this.#act.begin(new PinchStart(this.#fields(start)), target.nodes);
  }

  moveTo(sample: PointerSample, scale: number, rotation: number): void {
    this.check();
    // Both points use the camera as it is now. The pinch moves the camera, and that movement must not count in `dx` and
    // `dy`.
    const [from, to] = [this.#fields(this.#last), this.#fields(sample)];
    const [dx, dy] = [to.x - from.x, to.y - from.y];
    if (this.#isOver || (scale === 1 && rotation === 0 && dx === 0 && dy === 0)) return;
    this.#last = sample;
    const move = new PinchMove({ ...to, scale, rotation, dx, dy });
    if (this.#act.sendUpdate(move, this.target.nodes)) this.isConsumed = true;
  }

  /** Cancels the pinch if its node has left the scene. */
  check(): void {
    if (!this.#isOver && !this.target.remains()) this.end(true);
  }

  end(cancelled: boolean): void {
    if (this.#isOver) return;
    this.#isOver = true;
    const makeEnd = (isCutOff: boolean): PinchEnd =>
      new PinchEnd({ ...this.#fields(this.#last), cancelled: cancelled || isCutOff });
    this.#act.end(makeEnd, this.target.nodes);
  }

  #fields(sample: PointerSample): PointerSample & { button: number } {
    return { ...this.target.scene.locate(sample), button: NO_BUTTON };
  }
}
