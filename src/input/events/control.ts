import { checkInit } from "./input.js";

abstract class ControlInput {
  /** The control's name in `bindings`. */
  readonly name: string;
  /** How far it is pushed to the right, from -1 to 1. A pressed button gives 1. */
  readonly x: number;
  /** How far it is pushed down, from -1 to 1. */
  readonly y: number;
  /** The `pad` that `routeControls` was given, or -1. It tells players apart. */
  readonly pad: number;

  constructor(init: Partial<ControlInput> = {}) {
    checkInit(init);
    this.name = init.name ?? "";
    this.x = init.x ?? 0;
    this.y = init.y ?? 0;
    this.pad = init.pad ?? -1;
  }
}

/** A control was pressed, or pushed in some direction. */
export class ControlDown extends ControlInput {}

/**
 * A control with directions has a new value. The first follows `ControlDown`, and the last, with `x` and `y` of 0,
 * comes before `ControlUp`.
 */
export class ControlMove extends ControlInput {}

/** A control was let go. Every `ControlDown` is followed by exactly one. */
export class ControlUp extends ControlInput {}
