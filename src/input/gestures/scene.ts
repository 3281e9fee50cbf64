// The files of this folder turn what pointers do into events on nodes. They know nothing of the DOM.

import type { BusId } from "../../core/keys.js";
import type { Ancestry, Outlet } from "../../routing/outlet.js";
import type { Channel } from "../channel.js";
import type { PointerInput } from "../events/pointer.js";
import type { StepRunner } from "../step-runner.js";

/** A pointer at one moment. */
export interface Sample extends Omit<PointerInput, "button" | "count"> {
  /** Whether it is over the canvas's picture. */
  readonly inside: boolean;
  /** In CSS pixels, where distances are measured, so that a gesture feels the same at any scale. */
  readonly clientX: number;
  readonly clientY: number;
  /** In milliseconds. */
  readonly time: number;
  /** Whether the pointer is locked, so that its coordinates stand still. */
  readonly isLocked: boolean;
}

/** How far a device moved: as the DOM says, and in canvas coordinates. */
export interface Movement {
  readonly movementX: number;
  readonly movementY: number;
  readonly dx: number;
  readonly dy: number;
}

export const NO_BUTTON = -1;

export const distance = (a: Sample, b: Sample): number => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);

/** The nodes that two ancestries share. */
export function sharedNodes(a: Ancestry, b: Ancestry): Ancestry {
  let length = 0;
  while (length < a.length && length < b.length && a.at(-1 - length) === b.at(-1 - length)) length++;
  return a.slice(a.length - length);
}

/** The user's nodes, as the gestures see them. */
export class Scene implements Channel {
  constructor(
    readonly outlet: Outlet,
    readonly steps: StepRunner,
    readonly hitTest: (x: number, y: number) => BusId | null | undefined,
    readonly dragThreshold: number | undefined,
  ) {}

  /** The ancestry of the node under a pointer. It is empty if there is none. */
  under({ x, y, inside }: Sample): Ancestry {
    const node = inside ? this.steps.attempt(() => this.hitTest(x, y)) : undefined;
    return node === undefined || node === null ? [] : this.ancestry(node);
  }

  ancestry(node: BusId): Ancestry {
    return this.steps.attempt(() => this.outlet.ancestry(node)) ?? [];
  }

  /** How many CSS pixels a press may move and still be a click. */
  thresholdOf({ pointerType }: Sample): number {
    return this.dragThreshold ?? (pointerType === "mouse" ? 4 : 10);
  }
}

/** The node that a press or a pinch is on. */
export class Target {
  #isForgotten = false;

  /** `nodes` is its ancestry when it was last in the scene. An end goes there, so that old ancestors can tidy up. */
  constructor(
    readonly scene: Scene,
    public nodes: Ancestry,
  ) {}

  forget(node: BusId): void {
    if (this.nodes[0] === node) this.#isForgotten = true;
  }

  /** Whether it is still under the same root. It may have moved to another parent. */
  remains(): boolean {
    if (this.#isForgotten) return false;
    const nodes = this.scene.ancestry(this.nodes[0] as BusId);
    if (nodes.at(-1) !== this.nodes.at(-1)) return false;
    this.nodes = nodes;
    return true;
  }
}
