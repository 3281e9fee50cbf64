// Sends a million events through a queue that is kept full, and weighs the process after each tenth of them.

import { Bus } from "eventfall";
import { Sum } from "../../workers/events.js";
import { report } from "../support/cell.js";
import { newPool, sumsModule } from "./node-ways.js";

export interface Weight {
  published: number;
  queued: number;
  /** The main thread's heap after a collection, and the whole process, in MB. */
  heap: number;
  resident: number;
}

const EVENTS = 1_000_000;
const bus = new Bus();
const pool = newPool(bus);
const weights: Weight[] = [];
bus.on(Sum, pool.action(sumsModule, "sum"));

for (let published = 1; published <= EVENTS; published++) {
  await pool.room();
  bus.publish(new Sum(published, 1));
  if (published % (EVENTS / 10) !== 0) continue;
  globalThis.gc?.();
  const { heapUsed, rss } = process.memoryUsage();
  weights.push({ published, queued: pool.counts.queued, heap: heapUsed / 1e6, resident: rss / 1e6 });
}
await pool.close();
if (pool.counts.done !== EVENTS) throw new Error(`Only ${pool.counts.done} tasks were done.`);
report(weights);
