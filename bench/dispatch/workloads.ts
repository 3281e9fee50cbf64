import { conditions } from "./conditions.js";
import { addAndRemove, entity } from "./lifetimes.js";
import * as publishing from "./publishing.js";
import type { Workload } from "./workload.js";

/** The eight whose mean is reported. */
export const mainWorkloads: (() => Workload)[] = [
  publishing.twoActions,
  publishing.superclassElsewhere,
  publishing.superclassHere,
  publishing.onAny,
  publishing.nested,
  publishing.consuming,
  publishing.entities,
  publishing.routes,
];

export const workloads: (() => Workload)[] = [...mainWorkloads, conditions, entity, addAndRemove];
