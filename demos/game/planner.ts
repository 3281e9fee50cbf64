// The script of the pool's worker, which plans paths without holding up a frame.
import { mainBus, serve } from "eventfall/worker";
import { events, PathFound, type PathWanted } from "./events.js";
import { findPath } from "./paths.js";

export function planPath({ squad, from }: PathWanted): void {
  mainBus.publish(new PathFound(squad, findPath(from)));
}

serve({ planPath }, { events });
