// All the workloads for one library. This module is bundled and evaluated once for each library, so that no two of them
// share a handler, a loop or a line of eventfall.
import { workDone } from "./fixtures.js";
import { type Library, libraries } from "./libraries.js";
import type { Loop, Workload } from "./workload.js";
import { workloads } from "./workloads.js";

/** One workload in one idiom, ready to be timed. */
export interface Trial {
  title: string;
  operations: number;
  /** The milliseconds that `steps` steps take. It throws unless all their work was done. */
  time(steps: number): number;
}

/** `library` is a name in `libraries`, or one that the bundle cannot hold. */
export function trialsOf(library: string | Library): Trial[] {
  const chosen = typeof library === "string" ? (libraries[library] as Library) : library;
  return workloads.flatMap((make) => {
    const workload = make();
    const loops =
      "newBus" in chosen
        ? [workload.onBus(chosen.newBus())]
        : Object.values(workload.idioms).map((idiom) => idiom(chosen.newEmitter));
    return loops.map((loop) => trialOf(workload, loop));
  });
}

function trialOf({ title, operations = 1, work }: Workload, loop: Loop): Trial {
  function time(steps: number): number {
    const before = workDone();
    const start = performance.now();
    loop(steps);
    const elapsed = performance.now() - start;
    const done = workDone() - before;
    if (done !== steps * work) throw new Error(`${title}: ${done} of ${steps * work} done.`);
    return elapsed;
  }
  return { title, operations, time };
}
