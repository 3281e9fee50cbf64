import { mainBus } from "eventfall/worker";
import { PathFound, type PathWanted } from "./events.js";
import { search, type Terrain } from "./search.js";

/** Runs on a thread, and answers the unit that asked. */
export function findPath({ from, to }: PathWanted, terrain: Terrain): void {
  mainBus.publish(new PathFound(search(terrain, from, to)), mainBus.currentId);
}
