import { Act } from "../act.js";
import { PinchEnd, PinchMove, PinchStart } from "../events/pointer.js";
import { NO_BUTTON, type Sample, type Target } from "./scene.js";

/** One pinch, from whatever device. A sample is its middle. */
export class Pinch {
  /** One of its events was consumed, so the browser gets none of the rest. */
  isConsumed: boolean;
  readonly #act: Act;
  #isOver = false;
  #last: Sample;

  /** Sends the `PinchStart`. */
  constructor(
    readonly target: Target,
    start: Sample,
  ) {
    this.#last = start;
    this.#act = new Act(target.scene);
    this.isConsumed = this.#act.begin(new PinchStart({ ...start, button: NO_BUTTON }), target.nodes);
  }

  moveTo(sample: Sample, scale: number, rotation: number): void {
    this.check();
    const [dx, dy] = [sample.x - this.#last.x, sample.y - this.#last.y];
    if (this.#isOver || (scale === 1 && rotation === 0 && dx === 0 && dy === 0)) return;
    this.#last = sample;
    const move = new PinchMove({ ...sample, button: NO_BUTTON, scale, rotation, dx, dy });
    if (this.#act.carryOn(move, this.target.nodes)) this.isConsumed = true;
  }

  /** Cancels it if its node has left the scene. */
  check(): void {
    if (!this.#isOver && !this.target.remains()) this.end(true);
  }

  end(cancelled: boolean): void {
    if (this.#isOver) return;
    this.#isOver = true;
    const makeEnd = (isCutOff: boolean): PinchEnd =>
      new PinchEnd({ ...this.#last, button: NO_BUTTON, cancelled: cancelled || isCutOff });
    this.#act.end(makeEnd, this.target.nodes);
  }
}
