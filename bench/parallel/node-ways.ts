import type { Bus } from "eventfall";
import { Pool } from "eventfall/parallel";
import { Piscina } from "piscina";
import * as events from "../../workers/events.js";
import { POOL_FUNCTIONS, peerAction, THREADS, type Way } from "./bursts.js";

export const sumsModule: URL = new URL("../../workers/sums.ts", import.meta.url);

export const newPool = (bus: Bus): Pool =>
  new Pool(bus, { events, eventsModule: new URL("../../workers/events.ts", import.meta.url), threads: THREADS });

export const onPool: Way = (reply, bus) => {
  const pool = newPool(bus);
  return { action: pool.action(sumsModule, POOL_FUNCTIONS[reply]), close: () => pool.close() };
};

/** Its defaults, but for a fixed number of threads. */
export const onPiscina: Way = (reply, bus) => {
  const filename = new URL("./piscina-worker.mjs", import.meta.url).href;
  const name = reply === "number" ? "sum" : "sumAsInstance";
  const piscina = new Piscina({ filename, name, minThreads: THREADS, maxThreads: THREADS });
  return { action: peerAction(reply, bus, (_, event) => piscina.run(event)), close: () => piscina.destroy() };
};
