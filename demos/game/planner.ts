// The script of the pool's workers, which plan paths without holding up a frame.
import { mainBus, serve } from "eventfall/worker";
import { events, PathFound, type PathWanted, type TerrainChanged } from "./events.js";
import { findPath, WayMap } from "./paths.js";

let map: WayMap;

/** Runs on every worker, before any path is asked of it. */
export function setTerrain({ terrain }: TerrainChanged): void {
  map = new WayMap(terrain);
}

export function planPath({ squad, from }: PathWanted): void {
  mainBus.publish(new PathFound({ squad, path: findPath(from, map) }));
}

serve({ setTerrain, planPath }, { events });
