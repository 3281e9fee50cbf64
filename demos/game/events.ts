import { Data } from "eventfall";
import type { Point, Terrain } from "./terrain.js";

/** Goes down in each frame: world, squads, units. */
export class Tick extends Data<{ ms: number }> {}

/** Goes down, too. */
export class Explosion extends Data<{ x: number; y: number; radius: number }> {}

/** Goes up: unit, squad, world. Armour changes it on the way. */
export class Damage extends Data<{ points: number }> {
  declare points: number;
}

/** The player pulled the trigger. */
export class Fire extends Data {}

/** The player's sight moved. */
export class Aim extends Data<{ x: number; y: number }> {}

/** Crosses to every worker of the planner. */
export class TerrainChanged extends Data<{ terrain: Terrain }> {}

/** Crosses to the planner's worker. */
export class PathWanted extends Data<{ squad: number; from: Point }> {}

/** Comes back from the planner's worker. */
export class PathFound extends Data<{ squad: number; path: Point[] }> {}

/** The catalog of what crosses to the planner and back. */
export const events = { TerrainChanged, PathWanted, PathFound };
