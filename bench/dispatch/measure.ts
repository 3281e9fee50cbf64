// One library on one workload, in a process or a page of its own.
import { times, workDone } from "./fixtures.js";
import type { Library } from "./libraries.js";
import { warmBus, warmEmitter } from "./warm.js";
import type { Loop, Workload } from "./workload.js";

const WARM_UP_MS = 300;
const SAMPLE_MS = 10;
const SAMPLES = 30;

/** `idiom` is how a peer is used. */
export function prepare(workload: Workload, library: Library, idiom: string): Loop {
  if ("newBus" in library) {
    const bus = library.newBus();
    warmBus(bus);
    return workload.onBus(bus);
  }
  warmEmitter(library.newEmitter());
  return workload.idioms[idiom]?.(library.newEmitter) as Loop;
}

/** The nanoseconds for one operation in the best sample, and how many operations a sample has. */
export function measure(workload: Workload, loop: Loop): { nanoseconds: number; count: number } {
  /** Milliseconds for `count` operations, all of whose work must have been done. */
  function time(count: number): number {
    const before = workDone();
    const start = performance.now();
    loop(count);
    const elapsed = performance.now() - start;
    const done = workDone() - before;
    if (done !== count * workload.work) throw new Error(`${workload.title}: ${done} of ${count * workload.work} done.`);
    return elapsed;
  }

  let count = 1;
  let spent = 0;
  // A stall in the last round would leave samples too short for a browser's coarse clock, so it ends on a normal one.
  for (let isSettled = false; spent < WARM_UP_MS || !isSettled; ) {
    const elapsed = time(count);
    spent += elapsed;
    isSettled = elapsed > SAMPLE_MS / 2 && elapsed < SAMPLE_MS * 2;
    count = Math.ceil(count * Math.min(2, SAMPLE_MS / elapsed));
  }
  return { nanoseconds: (Math.min(...times(SAMPLES, () => time(count))) * 1e6) / count, count };
}
