import type { Ancestry } from "../../routing/outlet.js";
import { isBackdrop, noNode } from "../channel.js";
import { areOnOneNode, landedTogether } from "./click.js";
import { Pinch } from "./pinch.js";
import type { Press } from "./press.js";
import { distance, type PointerSample, type Scene, type Surface, sharedNodes } from "./scene.js";

interface Finger {
  readonly landed: PointerSample;
  /** Undefined for a finger that landed on no node. */
  readonly press: Press | undefined;
  last: PointerSample;
}

/** Two fingers at one moment. */
interface Grip {
  readonly middle: PointerSample;
  readonly span: number;
  readonly angle: number;
}

interface FingerPair {
  readonly fingers: readonly [Finger, Finger];
  /** The fingers' positions at the last `PinchMove`, or when the second finger landed. */
  grip: Grip;
}

/** Makes a pinch of the first two fingers that no drag has claimed. */
export class FingerPinch {
  pinch: Pinch | undefined;
  readonly #fingers = new Map<number, Finger>();
  #pair: FingerPair | undefined;

  constructor(
    readonly scene: Scene,
    readonly cancelPress: (pointerId: number) => void,
  ) {}

  get hasFingers(): boolean {
    return this.#fingers.size > 0;
  }

  land(sample: PointerSample, press: Press | undefined): void {
    if (this.pinch && press) press.isTap = false;
    this.#fingers.set(sample.pointerId, { landed: sample, press, last: sample });
    this.#pair ??= this.#findPair();
  }

  move(sample: PointerSample): boolean {
    const finger = this.#fingers.get(sample.pointerId);
    if (!this.pinch && this.#pair?.fingers.some(({ press }) => press?.drag.isClaimed)) this.#pair = this.#findPair();
    const pair = this.#pair;
    if (finger) finger.last = sample;
    if (!finger || !pair?.fingers.includes(finger)) return false;
    const hasMoved = distance(finger.landed, sample) > this.scene.thresholdOf(sample);
    if (hasMoved && (areOneGesture(pair) || finger.press?.drag.hasBegun)) this.pinch ??= this.#begin(pair);
    const { pinch } = this;
    if (!pinch) return false;

    const before = pair.grip;
    const now = gripOf(pair.fingers, this.scene.surface);
    const turned = now.angle - before.angle;
    pair.grip = now;
    // The angle jumps by a full turn where it passes π, so the rotation is brought back into the range from -π to π.
    pinch.moveTo(now.middle, now.span / before.span, Math.atan2(Math.sin(turned), Math.cos(turned)));
    return pinch.isConsumed;
  }

  lift(pointerId: number, cancelled: boolean): void {
    const finger = this.#fingers.get(pointerId);
    this.#fingers.delete(pointerId);
    if (!finger || !this.#pair?.fingers.includes(finger)) return;
    const { pinch } = this;
    this.pinch = undefined;
    this.#pair = this.#findPair();
    pinch?.end(cancelled);
  }

  #findPair(): FingerPair | undefined {
    const [first, second] = [...this.#fingers.values()].filter(({ press }) => !press?.drag.isClaimed);
    return first && second && { fingers: [first, second], grip: gripOf([first, second], this.scene.surface) };
  }

  /**
   * The target of a pinch is the innermost node that contains both fingers, or else the node that one of them is on.
   */
  #begin({ fingers, grip }: FingerPair): Pinch | undefined {
    const [first, second] = fingers.map(nodesOf) as [Ancestry, Ancestry];
    const nodes = [sharedNodes(first, second), first, second, noNode(this.scene.outlet)].find(
      ({ length }) => length > 0,
    );
    if (!nodes) return undefined;
    for (const { press } of this.#fingers.values()) if (press) press.isTap = false;
    for (const { landed } of fingers) this.cancelPress(landed.pointerId);
    return new Pinch(this.scene, nodes, grip.middle);
  }
}

/**
 * Fingers that landed on different nodes at different times may be two separate drags. They get a `DragStart` first,
 * and become a pinch only if no action consumes it.
 */
function areOneGesture({ fingers }: FingerPair): boolean {
  const [a, b] = fingers.map(({ press }) => press);
  return !a || !b || areOnOneNode(a, b) || landedTogether(a, b);
}

function nodesOf({ press }: Finger): Ancestry {
  return press?.remains() && !isBackdrop(press.nodes) ? press.nodes : [];
}

function gripOf([first, second]: FingerPair["fingers"], surface: Surface): Grip {
  const [a, b] = [surface.remeasure(first.last), surface.remeasure(second.last)];
  const mean = (field: "x" | "y" | "clientX" | "clientY"): number => (a[field] + b[field]) / 2;
  return {
    middle: { ...a, x: mean("x"), y: mean("y"), clientX: mean("clientX"), clientY: mean("clientY") },
    // At least a pixel, so that fingers which meet give no scale of 0 or infinity.
    span: Math.max(1, distance(a, b)),
    angle: Math.atan2(b.clientY - a.clientY, b.clientX - a.clientX),
  };
}
