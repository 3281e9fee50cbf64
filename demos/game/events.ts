import type { Point } from "./terrain.js";

/** Goes down: world, squads, units. */
export class Explosion {
  constructor(
    readonly x: number,
    readonly y: number,
    readonly radius: number,
  ) {}
}

/** Goes up: unit, squad, world. */
export class Damage {
  constructor(readonly points: number) {}
}

/** A unit reached the core. */
export class Breach {}

/** The player's sight moved. */
export class Aim {
  constructor(
    readonly x: number,
    readonly y: number,
  ) {}
}

/** Crosses to the planner's worker. */
export class PathWanted {
  constructor(
    readonly squad: number,
    readonly from: Point,
  ) {}
}

/** Comes back from the planner's worker. */
export class PathFound {
  constructor(
    readonly squad: number,
    readonly path: Point[],
  ) {}
}

/** The catalog of what crosses to the planner and back. */
export const events = { PathWanted, PathFound };
