// What the tests of both pools need of Node. In a browser, web/platform.ts takes its place.
import type { Worker } from "node:worker_threads";
import { Pool } from "eventfall/parallel";
import { onTestFinished } from "vitest";

export const fixture = (name: string) => new URL(`../fixtures/${name}`, import.meta.url);
export const actions = fixture("node-actions.js");
export const sharedCells = (count: number) => new Int32Array(new SharedArrayBuffer(count * 4));

/** How many tasks a thread can take with it when it dies. */
export const LOSS_PER_DEATH = 1;

export const newPool = (bus, options): any => new Pool(bus, { eventsModule: fixture("events.js"), ...options });
export const actionOf = (pool, name: string, options?: object) => pool.action(actions, name, options);

/** The test's end of fixtures/wire.js. `counted` resolves when `cells` shows all runs so far. */
export function newWire(size: number) {
  const cells = sharedCells(size);
  const open = () => {
    Atomics.store(cells, 0, 1);
    Atomics.notify(cells, 0);
  };
  return { wire: cells, cells, open, counted: async () => {} };
}

/** The threads that are started from now on, for as long as they live. */
export function watchThreads() {
  const alive = new Set<Worker>();
  const track = (worker: Worker) => alive.add(worker.once("exit", () => alive.delete(worker)));
  process.on("worker", track);
  onTestFinished(() => void process.off("worker", track));
  return alive;
}

export const kill = (thread) => void thread?.terminate();
