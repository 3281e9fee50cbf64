import { Pinch } from "./pinch.js";
import { type Sample, type Scene, Target } from "./scene.js";

/** A wheel never says that it has stopped, so its pinch ends after this many milliseconds of rest. */
const REST = 200;
/** Browsers report a trackpad's scale `s` as a `deltaY` of -100 ln(s). */
const PIXELS_PER_LOG = 100;
/** A mouse's notch is about 100 pixels, which would zoom 2.7 times. This makes it 1.28. */
const MAX_PIXELS = 25;

/** How far one of Safari's gestures has come since it began. */
export interface Progress {
  readonly scale: number;
  /** In degrees. */
  readonly rotation: number;
}

/** Makes a pinch of Ctrl+wheel, as most browsers report a trackpad's, or of Safari's gesture events. */
export class TrackpadPinch {
  pinch: Pinch | undefined;
  #stopWaiting: (() => void) | undefined;
  /** Set during one of Safari's gestures. */
  #progress: Progress | undefined;

  constructor(readonly scene: Scene) {}

  wheel(sample: Sample, deltaY: number): boolean {
    // Safari may report one pinch in both ways.
    if (this.#progress) return this.pinch?.isConsumed ?? false;
    const pixels = Math.max(-MAX_PIXELS, Math.min(MAX_PIXELS, deltaY));
    this.#stopWaiting?.();
    this.#stopWaiting = this.scene.steps.after(REST, () => this.end(false));
    this.pinch ??= this.#begin(sample);
    this.pinch?.moveTo(sample, Math.exp(-pixels / PIXELS_PER_LOG), 0);
    return this.pinch?.isConsumed ?? false;
  }

  beginGesture(sample: Sample): boolean {
    this.end(false);
    this.#progress = { scale: 1, rotation: 0 };
    this.pinch = this.#begin(sample);
    return this.pinch?.isConsumed ?? false;
  }

  changeGesture(sample: Sample, { scale, rotation }: Progress): boolean {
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

  #begin(sample: Sample): Pinch | undefined {
    const nodes = this.scene.under(sample);
    return nodes.length > 0 ? new Pinch(new Target(this.scene, nodes), sample) : undefined;
  }
}
