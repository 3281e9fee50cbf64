import { baselineFolder } from "../support/baseline.js";
import { report } from "../support/cell.js";
import { mainThread, timeBursts, type Way, type Workload } from "./bursts.js";
import { onPiscina, onPool, onPoolOf, withStores } from "./node-ways.js";

const workload: Workload = JSON.parse(process.argv[2] ?? "");
const ways: Record<string, Way> = { "Main thread": mainThread, piscina: onPiscina, Pool: onPool() };
if (baselineFolder) ways["baseline Pool"] = await onPoolOf(baselineFolder);
if (workload.hasStores) for (const [name, way] of Object.entries(ways)) ways[name] = withStores(way);
report(await timeBursts(ways, workload));
