import { AsyncLocalStorage } from "node:async_hooks";
import { pathToFileURL } from "node:url";
import type { Bus } from "eventfall";
import { Pool } from "eventfall/parallel";
import { Piscina } from "piscina";
import * as events from "../../workers/events.js";
import { POOL_FUNCTIONS, peerAction, THREADS, type Way } from "./bursts.js";

export const sumsModule: URL = new URL("../../workers/sums.ts", import.meta.url);

export const newPool = (bus: Bus, PoolClass: typeof Pool = Pool): Pool =>
  new PoolClass(bus, { events, eventsModule: new URL("../../workers/events.ts", import.meta.url), threads: THREADS });

export const onPool =
  (PoolClass: typeof Pool = Pool): Way =>
  (reply, bus) => {
    const pool = newPool(bus, PoolClass);
    return { action: pool.action(sumsModule, POOL_FUNCTIONS[reply]), close: () => pool.close() };
  };

/** The pool of the checkout in `folder`. */
export async function onPoolOf(folder: string): Promise<Way> {
  const load = (path: string) => import(pathToFileURL(`${folder}/dist/${path}`).href);
  return Object.assign(onPool((await load("parallel/index.js")).Pool), { Bus: (await load("index.js")).Bus });
}

const storage = new AsyncLocalStorage<object>();

/** Like `way`, with the event as the store of each call. */
export function withStores(way: Way): Way {
  const wrapped: Way = (reply, bus) => {
    const { action, close } = way(reply, bus);
    return { action: (event) => storage.run(event, action, event), close };
  };
  return Object.assign(wrapped, way);
}

/** Its defaults, but for a fixed number of threads. */
export const onPiscina: Way = (reply, bus) => {
  const filename = new URL("./piscina-worker.mjs", import.meta.url).href;
  const name = reply === "number" ? "sum" : "sumAsInstance";
  const piscina = new Piscina({ filename, name, minThreads: THREADS, maxThreads: THREADS });
  return { action: peerAction(reply, bus, (_, event) => piscina.run(event)), close: () => piscina.destroy() };
};
