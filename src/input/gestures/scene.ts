// The files of this folder turn what pointers do into events on nodes. They know nothing of the DOM.

import { mistake } from "../../core/errors.js";
import type { BusId } from "../../core/keys.js";
import type { Ancestry, Outlet } from "../../routing/outlet.js";
import { BACKDROP, type Channel, isBelowLayers, noNode } from "../channel.js";
import type { PointerInput } from "../events/pointer.js";
import { StepRunner } from "../step-runner.js";
import { ORIGIN, type Point } from "./point.js";

/** A pointer at one moment. Its `x` and `y` are the element's coordinates, which `Scene.locate` turns into the scene's. */
export interface PointerSample extends Omit<PointerInput, "button" | "count"> {
  /** Whether the pointer is over the element. On a canvas, only the visible picture counts. */
  readonly inside: boolean;
  /** In CSS pixels. Distances are measured in these, so that a gesture feels the same at any scale. */
  readonly clientX: number;
  readonly clientY: number;
  /** In milliseconds. */
  readonly time: number;
  /** Whether the pointer is locked, so that its coordinates stand still. */
  readonly isLocked: boolean;
  /** Where the element was in the window. If that has changed, `x` and `y` are out of date. */
  readonly placement: string;
}

/**
 * What a position is measured from.
 *
 * A position is measured from the element as it lies now. A distance is the difference of two such positions, so the
 * element's own movement is never part of it.
 */
export interface Surface {
  /** The sample of a pointer that has stayed in its place in the window, while the element may have moved. */
  remeasure(sample: PointerSample): PointerSample;
  /**
   * Both ends of a move, in the element's coordinates. `scrolled` is how far the element's ancestors have scrolled during
   * the move, which counts as part of it.
   */
  endsOf(from: PointerSample, to: PointerSample, scrolled?: Point): readonly [Point, Point];
  /** A running total of how far the element's ancestors have scrolled it, in CSS pixels. */
  scrolled(): Point;
}

/**
 * How far a device moved. `movementX` and `movementY` are the DOM's, and `dx` and `dy` are in the element's
 * coordinates.
 */
export interface Movement {
  readonly movementX: number;
  readonly movementY: number;
  readonly dx: number;
  readonly dy: number;
}

export const NO_BUTTON = -1;

export const distance = (a: PointerSample, b: PointerSample): number =>
  Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);

/** The nodes that two ancestries share. */
export function sharedNodes(a: Ancestry, b: Ancestry): Ancestry {
  let length = 0;
  while (length < a.length && length < b.length && a.at(-1 - length) === b.at(-1 - length)) length++;
  return a.slice(a.length - length);
}

export interface SceneOptions {
  readonly hitTest: (x: number, y: number) => BusId | null | undefined;
  readonly toScene: ((x: number, y: number) => Point) | undefined;
  readonly dragThreshold: number | undefined;
}

/** The user's nodes and camera, as the gestures see them. */
export class Scene implements Channel {
  readonly steps = new StepRunner();
  /** The last result of `toScene`. It is used when `toScene` throws, so that a press in progress can still end. */
  #lastPoint: Point = ORIGIN;

  constructor(
    readonly outlet: Outlet,
    readonly surface: Surface,
    readonly options: SceneOptions,
  ) {}

  /** A copy of `point` with `x` and `y` converted to scene coordinates by the current camera. */
  locate<P extends Point>(point: P): P {
    return { ...point, ...(this.steps.attempt(() => this.#toScene(point)) ?? this.#lastPoint) };
  }

  /** The ancestry of the node under a pointer. It is empty if nothing is to get the pointer's events. */
  under(sample: PointerSample): Ancestry {
    if (!sample.inside) return [];
    if (isBelowLayers(this.outlet) && this.outlet.stack?.hasModal()) return BACKDROP;
    const node = this.steps.attempt(() => {
      const { hitTest } = this.options;
      const { x, y } = this.#toScene(sample);
      return hitTest(x, y);
    });
    return node === undefined || node === null ? noNode(this.outlet) : this.ancestry(node);
  }

  ancestry(node: BusId): Ancestry {
    return this.steps.attempt(() => this.outlet.ancestry(node)) ?? [];
  }

  /** How many CSS pixels a press may move and still be a click. */
  thresholdOf({ pointerType }: PointerSample): number {
    return this.options.dragThreshold ?? (pointerType === "mouse" ? 4 : 10);
  }

  #toScene({ x, y }: Point): Point {
    const { toScene } = this.options;
    if (!toScene) return { x, y };
    const point = toScene(x, y);
    if (!Number.isFinite(point?.x) || !Number.isFinite(point.y))
      mistake("the result of toScene", "an object with the finite numbers x and y", point);
    this.#lastPoint = { x: point.x, y: point.y };
    return this.#lastPoint;
  }
}
