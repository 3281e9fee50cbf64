import { Act } from "../act.js";
import { DragEnd, DragMove, DragStart } from "../events/pointer.js";
import type { Press } from "./press.js";
import { distance, type Movement, type Sample } from "./scene.js";

/** The drag that a press may become. */
export class Drag {
  /** Its `DragStart` was consumed, so its finger joins no pinch. */
  isClaimed = false;
  #act: Act | undefined;
  /** Where the last `DragMove` was. */
  #at: Sample;
  /** What the device has moved under pointer lock since then. */
  #locked = { dx: 0, dy: 0, pixels: 0 };

  constructor(readonly press: Press) {
    this.#at = press.start;
  }

  get hasBegun(): boolean {
    return this.#act !== undefined;
  }

  /** Takes in a move. Returns whether the drag is now due to begin. */
  isDueAt(sample: Sample, movement: Movement | undefined): boolean {
    const { start, target } = this.press;
    // A press that begins under the lock is a shot while the player looks around, so that one stays a click.
    if (movement && sample.isLocked && !start.isLocked) {
      this.#locked.dx += movement.dx;
      this.#locked.dy += movement.dy;
      this.#locked.pixels += Math.hypot(movement.movementX, movement.movementY);
    }
    return !this.hasBegun && distance(start, sample) + this.#locked.pixels > target.scene.thresholdOf(start);
  }

  begin(sample: Sample): boolean {
    const { press } = this;
    press.isTap = false;
    this.#act = new Act(press.target.scene, press.act);
    this.isClaimed = this.#act.begin(new DragStart(this.#fields(sample)), press.target.nodes);
    return this.isClaimed;
  }

  moveTo(sample: Sample, movement: Movement | undefined): boolean {
    const dx = sample.x - this.#at.x + this.#locked.dx;
    const dy = sample.y - this.#at.y + this.#locked.dy;
    if (!this.#act || (dx === 0 && dy === 0)) return false;
    this.#at = sample;
    this.#locked = { dx: 0, dy: 0, pixels: 0 };
    const move = new DragMove({ ...this.#fields(sample), ...movement, dx, dy });
    return this.#act.carryOn(move, this.press.target.nodes);
  }

  end(sample: Sample, cancelled: boolean): boolean {
    const makeEnd = (isCutOff: boolean): DragEnd =>
      new DragEnd({ ...this.#fields(sample), cancelled: cancelled || isCutOff });
    return this.#act?.end(makeEnd, this.press.target.nodes) ?? false;
  }

  #fields(sample: Sample): Partial<DragStart> {
    const { button, start } = this.press;
    return { ...sample, button, startX: start.x, startY: start.y };
  }
}
