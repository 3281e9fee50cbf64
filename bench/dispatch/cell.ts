// A cell in Node. Arguments: workload, library, and for a peer its idiom.
import { EventEmitter } from "node:events";
import { allocatedBy } from "../support/allocated.js";
import { loadBaseline } from "../support/baseline.js";
import { report } from "../support/cell.js";
import { type Emitter, type Library, libraries } from "./libraries.js";
import { measure, prepare } from "./measure.js";
import type { Workload } from "./workload.js";
import { workloads } from "./workloads.js";

export interface CellResult {
  nanoseconds: number;
  /** Allocated by one operation. It is measured only in Node. */
  bytes?: number;
}

async function find(name: string): Promise<Library> {
  if (name === "node:events") return { newEmitter: () => new EventEmitter().setMaxListeners(0) as Emitter };
  if (name !== "baseline") return libraries[name] as Library;
  const { Bus } = await loadBaseline();
  return { newBus: () => new Bus() };
}

const [name = "", libraryName = "", idiom = ""] = process.argv.slice(2);
const workload = workloads[name]?.() as Workload;
const library = await find(libraryName);
const loop = prepare(workload, library, idiom);
const { nanoseconds, count } = measure(workload, loop);
// Measuring allocates some kilobytes itself, which must be spread over enough publishes to come to less than a byte.
const weighed: number = "newBus" in library && !workload.churns ? Math.max(count, 30_000) : count;
report({ nanoseconds, bytes: allocatedBy(() => loop(weighed)) / weighed } satisfies CellResult);
