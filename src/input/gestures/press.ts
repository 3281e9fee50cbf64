import { Act } from "../act.js";
import { PointerDown, PointerUp } from "../events/pointer.js";
import type { Sample, Target } from "./scene.js";

/** One button or finger on a node, from its `PointerDown` to its `PointerUp`. */
export class Press {
  readonly act: Act;
  /** Whether it can still become a click or a long press. */
  isTap: boolean;

  constructor(
    readonly target: Target,
    readonly start: Sample,
    readonly button: number,
  ) {
    this.act = new Act(target.scene);
    this.isTap = button === 0;
  }

  begin(): boolean {
    return this.act.begin(new PointerDown({ ...this.start, button: this.button }), this.target.nodes);
  }

  end(sample: Sample, cancelled: boolean): boolean {
    const makeUp = (isCutOff: boolean): PointerUp =>
      new PointerUp({ ...sample, button: this.button, cancelled: cancelled || isCutOff });
    return this.act.end(makeUp, this.target.nodes);
  }
}
