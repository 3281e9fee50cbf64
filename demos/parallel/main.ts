// Units find their paths while a 60 Hz tick goes on: first on the main thread, then on a pool.
// For another number of units: npm run demo:parallel -- 1000

import { availableParallelism } from "node:os";
import { isDeepStrictEqual } from "node:util";
import { ANY, Bus } from "eventfall";
import { Pool } from "eventfall/parallel";
import * as events from "../../workers/events.js";
import type { findPath } from "../../workers/paths.js";
import { search, type Terrain } from "../../workers/search.js";
import { march, type Timing } from "./march.js";
import { makeTerrain, makeUnits, type Unit } from "./world.js";

const count = Number(process.argv[2] ?? 300);
if (!Number.isInteger(count) || count < 1 || count > 100_000) {
  console.error(`The number of units must be a whole number from 1 to 100000, but it is "${process.argv[2]}".`);
  process.exit(1);
}

const terrain: Terrain = makeTerrain(512);
const bus = new Bus();
await using pool = new Pool(bus, { events, eventsModule: new URL("../../workers/events.js", import.meta.url) });

const inline = ({ from, to }: events.PathWanted, map: Terrain): void => {
  bus.publish(new events.PathFound(search(map, from, to)), bus.currentId);
};
const onThePool = pool.action<typeof findPath>(new URL("../../workers/paths.js", import.meta.url), "findPath");

/** The action is all that differs between the two runs. */
async function runWith(action: typeof inline, label: string): Promise<Timing & { units: Unit[] }> {
  using _paths = bus.register({ type: events.PathWanted, id: ANY, action, actionArgs: [terrain] });
  // A few searches are not timed, so that the threads have loaded their modules and the code is warm.
  const scouts = makeUnits(terrain, 4 * availableParallelism());
  await Promise.all(scouts.map((scout) => bus.publishAsync(new events.PathWanted(scout.at, scout.goal), scout)));
  const units = makeUnits(terrain, count);
  return { ...(await march(bus, units, label)), units };
}

console.log(`${count} units on a map of ${terrain.side} × ${terrain.side} cells, ${availableParallelism()} threads\n`);
const before = await runWith(inline, "inline");
const after = await runWith(onThePool, "pool");
if (!isDeepStrictEqual(before.units, after.units)) throw new Error("The two runs found different paths.");

const summary = ({ milliseconds, longestStall }: Timing): string =>
  `${(milliseconds / 1000).toFixed(2)} s, longest stall of the tick ${longestStall.toFixed(0)} ms`;
console.log(`
inline ${summary(before)}
pool   ${summary(after)}

Speed-up: ${(before.milliseconds / after.milliseconds).toFixed(2)}×, with the same paths. A tick on time takes 17 ms.`);
