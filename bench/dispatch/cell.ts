// One library on one workload. Arguments: workload, library, and for a peer its idiom.
import { allocatedBy } from "../support/allocated.js";
import { report } from "../support/cell.js";
import { times, workDone } from "./fixtures.js";
import { buses, type Emitter, peers } from "./libraries.js";
import { warmBus, warmEmitter } from "./warm.js";
import type { Loop, Workload } from "./workload.js";
import { workloads } from "./workloads.js";

export interface CellResult {
  nanoseconds: number;
  bytes: number;
}

const WARM_UP_MS = 300;
const SAMPLE_MS = 10;
const SAMPLES = 30;

const [name = "", library = "", idiom = ""] = process.argv.slice(2);
const workload = workloads[name]?.() as Workload;

function prepare(): Loop {
  const newBus = buses[library];
  if (newBus) {
    const bus = newBus();
    warmBus(bus);
    return workload.onBus(bus);
  }
  const newEmitter = peers[library] as () => Emitter;
  warmEmitter(newEmitter());
  return workload.idioms[idiom]?.(newEmitter) as Loop;
}

const loop: Loop = prepare();

/** Milliseconds for `count` operations, all of whose work must have been done. */
function time(count: number): number {
  const before = workDone();
  const start = performance.now();
  loop(count);
  const elapsed = performance.now() - start;
  const done = workDone() - before;
  if (done !== count * workload.work) throw new Error(`${library} did ${done} of ${count * workload.work} on ${name}.`);
  return elapsed;
}

let count = 1;
for (let spent = 0; spent < WARM_UP_MS; ) {
  const elapsed = time(count);
  spent += elapsed;
  count = Math.ceil(count * Math.min(2, SAMPLE_MS / elapsed));
}
const nanoseconds = (Math.min(...times(SAMPLES, () => time(count))) * 1e6) / count;
// Measuring allocates some kilobytes itself, which must be spread over enough publishes to come to less than a byte.
const weighed: number = library in buses && !workload.churns ? Math.max(count, 30_000) : count;
report({ nanoseconds, bytes: allocatedBy(() => loop(weighed)) / weighed } satisfies CellResult);
