import { setImmediate } from "node:timers/promises";

/** Collects garbage, after the turn of the event loop for which a WeakRef keeps its target. */
export async function collect() {
  for (let round = 0; round < 3; round++) {
    await setImmediate();
    (globalThis.gc as () => void)();
  }
}

/** The heap's size in bytes once garbage is collected. */
export async function heapUsed() {
  await collect();
  return process.memoryUsage().heapUsed;
}
