import { Act } from "../act.js";
import { DragEnd, DragMove, DragStart } from "../events/pointer.js";
import { DragPath } from "./drag-path.js";
import type { Gesture } from "./gesture.js";
import { distance, type Movement, type PointerSample } from "./scene.js";

/** The drag that a press may become. */
export class DragGesture {
  /** Whether the `DragStart` was consumed. The finger of such a drag cannot become part of a pinch. */
  isClaimed = false;
  #act: Act | undefined;
  readonly #path: DragPath;
  /** What the device has moved under pointer lock since the last `DragMove`. */
  #locked = { x: 0, y: 0, pixels: 0 };

  constructor(readonly press: Gesture) {
    this.#path = new DragPath(press.scene, press.start);
  }

  get hasBegun(): boolean {
    return this.#act !== undefined;
  }

  /** Records a move, and returns whether the press has now passed the drag threshold. */
  isDueAt(sample: PointerSample, movement: Movement | undefined): boolean {
    const { start, scene } = this.press;
    // Movement under pointer lock is ignored if the press began under the lock. Such a press is typically a shot fired
    // while the player looks around, and must stay a click.
    if (movement && sample.isLocked && !start.isLocked) {
      this.#locked.x += movement.dx;
      this.#locked.y += movement.dy;
      this.#locked.pixels += Math.hypot(movement.movementX, movement.movementY);
    }
    return !this.hasBegun && distance(start, sample) + this.#locked.pixels > scene.thresholdOf(start);
  }

  begin(sample: PointerSample): boolean {
    const { press } = this;
    this.#act = new Act(press.scene, press.act);
    this.isClaimed = this.#act.begin(new DragStart(this.#fields(sample)), press.nodes);
    return this.isClaimed;
  }

  moveTo(sample: PointerSample, movement: Movement | undefined): boolean {
    const act = this.#act;
    if (!act) return false;
    return this.#path.stepTo(sample, this.#locked, ({ x: dx, y: dy }) => {
      this.#locked = { x: 0, y: 0, pixels: 0 };
      return act.sendUpdate(new DragMove({ ...this.#fields(sample), ...movement, dx, dy }), this.press.nodes);
    });
  }

  end(sample: PointerSample, cancelled: boolean): boolean {
    const makeEnd = (isCutOff: boolean): DragEnd =>
      new DragEnd({ ...this.#fields(sample), cancelled: cancelled || isCutOff });
    return this.#act?.end(makeEnd, this.press.nodes) ?? false;
  }

  #fields(sample: PointerSample): Partial<DragStart> {
    const start = this.#path.start.inScene;
    return { ...this.press.fieldsAt(sample), startX: start.x, startY: start.y };
  }
}
