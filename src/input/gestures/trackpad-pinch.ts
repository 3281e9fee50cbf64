import { Pinch } from "./pinch.js";
import type { PointerSample, Scene } from "./scene.js";

/** No event marks the end of a wheel gesture, so its pinch ends after this many milliseconds without input. */
const END_DELAY = 200;
/** Browsers report a trackpad's scale `s` as a `deltaY` of -100 ln(s). */
const PIXELS_PER_LOG = 100;
/** One notch of a mouse wheel is about 100 pixels, which would zoom 2.7 times. This limit makes it 1.28 times. */
const MAX_PIXELS = 25;

/** The total scale and rotation of a Safari gesture since it began. */
export interface SafariGesture {
  readonly scale: number;
  /** In degrees. */
  readonly rotation: number;
}

/** Makes a pinch of Ctrl+wheel, as most browsers report a trackpad's, or of Safari's gesture events. */
export class TrackpadPinch {
  pinch: Pinch | undefined;
  #stopWaiting: (() => void) | undefined;
  /** Set during one of Safari's gestures. */
  #progress: SafariGesture | undefined;

  constructor(readonly scene: Scene) {}

  wheel(sample: PointerSample, deltaY: number): boolean {
    // Safari may report one pinch in both ways.
    if (this.#progress) return this.pinch?.isConsumed ?? false;
    const pixels = Math.max(-MAX_PIXELS, Math.min(MAX_PIXELS, deltaY));
    this.#stopWaiting?.();
    this.#stopWaiting = this.scene.steps.after(END_DELAY, () => this.end(false));
    this.pinch ??= this.#begin(sample);
    this.pinch?.moveTo(sample, Math.exp(-pixels / PIXELS_PER_LOG), 0);
    return this.pinch?.isConsumed ?? false;
  }

  beginGesture(sample: PointerSample): boolean {
    this.end(false);
    this.#progress = { scale: 1, rotation: 0 };
    this.pinch = this.#begin(sample);
    return this.pinch?.isConsumed ?? false;
  }

  changeGesture(sample: PointerSample, { scale, rotation }: SafariGesture): boolean {
    const before = this.#progress;
    if (!before || !(scale > 0)) return false;
    this.#progress = { scale, rotation };
    this.pinch?.moveTo(sample, scale / before.scale, ((rotation - before.rotation) * Math.PI) / 180);
    return this.pinch?.isConsumed ?? false;
  }

  end(cancelled: boolean): void {
    const { pinch } = this;
    this.#stopWaiting?.();
    this.pinch = this.#progress = undefined;
    pinch?.end(cancelled);
  }

  #begin(sample: PointerSample): Pinch | undefined {
    const nodes = this.scene.under(sample);
    return nodes.length > 0 ? new Pinch(this.scene, nodes, sample) : undefined;
  }
}
