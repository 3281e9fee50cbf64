// A cell in Chromium.
import type { CellResult } from "./cell.js";
import { type Library, libraries } from "./libraries.js";
import { measure, prepare } from "./measure.js";
import type { Workload } from "./workload.js";
import { workloads } from "./workloads.js";

export function run(name: string, library: string, idiom: string): CellResult {
  const workload = workloads[name]?.() as Workload;
  const { nanoseconds } = measure(workload, prepare(workload, libraries[library] as Library, idiom));
  return { nanoseconds };
}
