// The milliseconds that it takes to make a graph and its three texts. Arguments: the wiring and its size.
import { Bus } from "eventfall";
import { flowGraph } from "eventfall/inspect";
import { report } from "../support/cell.js";
import { wirings } from "./graph-wirings.js";

const SAMPLES = 3;

const [name = "", size] = process.argv.slice(2);
const bus = new Bus();
for (let index = 0; index < Number(size); index++) wirings[name]?.(bus, index);

function milliseconds(): number {
  const start = performance.now();
  const graph = flowGraph(bus);
  graph.toText();
  graph.toMermaid();
  graph.toDot();
  return performance.now() - start;
}

report(Math.min(...Array.from({ length: SAMPLES }, milliseconds)));
