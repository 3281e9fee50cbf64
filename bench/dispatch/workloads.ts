import { frame } from "./frame.js";
import { addAndRemove, entity } from "./lifetimes.js";
import { actions, conditions, hops, scattered } from "./steady.js";
import type { Workload } from "./workload.js";

export const lifetimes: Record<string, () => Workload> = { entity, "add-and-remove": addAndRemove };

export const workloads: Record<string, () => Workload> = {
  one: () => actions(1),
  ten: () => actions(10),
  integers: () => scattered("integer"),
  strings: () => scattered("string"),
  objects: () => scattered("object"),
  hops,
  conditions,
  frame,
  ...lifetimes,
};
