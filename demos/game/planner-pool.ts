// Hands each squad's order to a pool of Web Workers.
import { ANY, type Bus } from "eventfall";
import { WebPool } from "eventfall/parallel/web";
import { events, PathWanted, TerrainChanged } from "./events.js";
import type { planPath, setTerrain } from "./planner.js";
import type { GameId } from "./rules.js";
import { TERRAIN } from "./terrain.js";

export function planOrders(bus: Bus<GameId>): WebPool {
  const worker = (): Worker => new Worker(new URL("./planner.ts", import.meta.url), { type: "module" });
  // One is enough: a worker maps the whole field when it gets the terrain, and paths then come quickly.
  const pool = new WebPool(bus, { events, worker, threads: 1 });
  // Each worker gets the terrain, and so does one that the pool starts later in place of a dead one.
  bus.on(TerrainChanged, pool.action<typeof setTerrain>("setTerrain", { everyThread: true }));
  bus.publish(new TerrainChanged({ terrain: TERRAIN }));
  // An order's ID is the number of its squad, so a new order cancels the one that the squad is still waiting on.
  bus.on(PathWanted, ANY, pool.action<typeof planPath>("planPath", { supersede: true }));
  return pool;
}
