import type { Ancestry } from "../../routing/outlet.js";
import { areOnOneNode, landedTogether } from "./click.js";
import type { Drag } from "./drag.js";
import { Pinch } from "./pinch.js";
import { distance, type Sample, type Scene, sharedNodes, Target } from "./scene.js";

interface Finger {
  readonly landed: Sample;
  /** One that landed on no node has no press, and so no drag. */
  readonly drag: Drag | undefined;
  last: Sample;
}

/** Two fingers at one moment. */
interface Grip {
  readonly middle: Sample;
  readonly span: number;
  readonly angle: number;
}

interface Pair {
  readonly fingers: readonly [Finger, Finger];
  /** As it was at the last `PinchMove`, or when both fingers were down. */
  grip: Grip;
}

/** Makes a pinch of the first two fingers that no drag has claimed. */
export class FingerPinch {
  pinch: Pinch | undefined;
  readonly #fingers = new Map<number, Finger>();
  #pair: Pair | undefined;

  constructor(
    readonly scene: Scene,
    readonly cancelPress: (pointerId: number) => void,
  ) {}

  get hasFingers(): boolean {
    return this.#fingers.size > 0;
  }

  land(sample: Sample, drag: Drag | undefined): void {
    if (this.pinch && drag) drag.press.isTap = false;
    this.#fingers.set(sample.pointerId, { landed: sample, drag, last: sample });
    this.#pair ??= this.#findPair();
  }

  move(sample: Sample): boolean {
    const finger = this.#fingers.get(sample.pointerId);
    if (!this.pinch && this.#pair?.fingers.some(({ drag }) => drag?.isClaimed)) this.#pair = this.#findPair();
    const pair = this.#pair;
    if (finger) finger.last = sample;
    if (!finger || !pair?.fingers.includes(finger)) return false;
    const hasMoved = distance(finger.landed, sample) > this.scene.thresholdOf(sample);
    if (hasMoved && (areOneGesture(pair) || finger.drag?.hasBegun)) this.pinch ??= this.#begin(pair);
    const { pinch } = this;
    if (!pinch) return false;

    const before = pair.grip;
    const now = gripOf(pair.fingers);
    const turned = now.angle - before.angle;
    pair.grip = now;
    // The short way round, as the angle jumps by a whole turn where it passes π.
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

  #findPair(): Pair | undefined {
    const [first, second] = [...this.#fingers.values()].filter(({ drag }) => !drag?.isClaimed);
    return first && second && { fingers: [first, second], grip: gripOf([first, second]) };
  }

  /** A pinch is on the innermost node that holds both fingers, or else on the one that either is on. */
  #begin({ fingers, grip }: Pair): Pinch | undefined {
    const [first, second] = fingers.map(nodesOf) as [Ancestry, Ancestry];
    const nodes = [sharedNodes(first, second), first, second].find(({ length }) => length > 0);
    if (!nodes) return undefined;
    for (const { drag } of this.#fingers.values()) if (drag) drag.press.isTap = false;
    for (const { landed } of fingers) this.cancelPress(landed.pointerId);
    return new Pinch(new Target(this.scene, nodes), grip.middle);
  }
}

/** Fingers that came to two nodes at two times may have two jobs, so a drag is offered first, and can claim its finger. */
function areOneGesture({ fingers }: Pair): boolean {
  const [a, b] = fingers.map(({ drag }) => drag?.press);
  return !a || !b || areOnOneNode(a, b) || landedTogether(a, b);
}

function nodesOf({ drag }: Finger): Ancestry {
  const target = drag?.press.target;
  return target?.remains() ? target.nodes : [];
}

function gripOf([{ last: a }, { last: b }]: Pair["fingers"]): Grip {
  return {
    middle: { ...a, x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 },
    // At least a pixel, so that fingers which meet give no scale of 0 or infinity.
    span: Math.max(1, distance(a, b)),
    angle: Math.atan2(b.clientY - a.clientY, b.clientX - a.clientX),
  };
}
