import { DragScroll } from "./drag-scroll.js";
import { dot, isZero, length, minus, ORIGIN, type Point, plus } from "./point.js";
import type { PointerSample, Scene } from "./scene.js";

/** How far apart two distances may be, as a share of their length, and still differ only by rounding. */
const ROUNDING = 1e-6;

/** One position of the pointer, on the element and in the scene. `inScene` uses the camera as it was at that moment. */
interface PathPoint {
  readonly onElement: PointerSample;
  readonly inScene: Point;
}

/**
 * Measures the steps of a drag in the scene's units, while the camera may move too.
 *
 * A step includes the camera's movement, so a dragged node stays under the pointer as the scene scrolls or zooms. But
 * a camera that pans by the steps would then get its own movement back, and jitter. So once the camera is seen to
 * follow the drag, a step is the pointer's movement alone.
 */
export class DragPath {
  readonly start: PathPoint;
  #last: PathPoint;
  #isPan = false;
  readonly #scroll: DragScroll;

  constructor(
    readonly scene: Scene,
    start: PointerSample,
  ) {
    this.start = this.#last = { onElement: start, inScene: scene.locate(start) };
    this.#scroll = new DragScroll(scene.surface, start);
  }

  /** Calls `deliver` with the step to `point`, unless there is none. `extra` is what the device moved under pointer lock. */
  stepTo(point: PointerSample, extra: Point, deliver: (step: Point) => boolean): boolean {
    const { scene } = this;
    this.#isPan ||= this.#hasCameraCaughtUp();
    const [from, to] = scene.surface.endsOf(this.#last.onElement, point, this.#scroll.take());
    const cameraStep = this.#isPan ? ORIGIN : this.#shiftOf(this.#last);
    const step = plus(minus(scene.locate(plus(to, extra)), scene.locate(from)), cameraStep);
    this.#last = { onElement: point, inScene: scene.locate(point) };
    if (isZero(step)) return false;
    const consumed = this.#scroll.around(point, () => deliver(step));
    // An action has moved the camera against the step, as `camera.x -= dx` does.
    this.#isPan ||= dot(this.#shiftOf(this.#last), step) < 0;
    return consumed;
  }

  /**
   * Whether the camera has moved since the last step in the way that a pan would: it has shifted the pressed point
   * straight toward the pointer, without zooming. This detects a camera that moves after the action has returned, such
   * as in the next frame, through React state, or with easing.
   */
  #hasCameraCaughtUp(): boolean {
    const back = minus(this.start.inScene, this.#last.inScene);
    const shift = this.#shiftOf(this.#last);
    const tolerance = ROUNDING * length(back);
    const isOnTheWayBack = length(shift) + length(minus(back, shift)) <= length(back) + tolerance;
    return length(shift) > tolerance && isOnTheWayBack && length(minus(this.#shiftOf(this.start), shift)) <= tolerance;
  }

  /** How far the scene coordinates of a position on the element have changed since it was recorded. */
  #shiftOf({ onElement, inScene }: PathPoint): Point {
    return minus(this.scene.locate(onElement), inScene);
  }
}
