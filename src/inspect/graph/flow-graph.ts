import type { Bus } from "../../core/bus.js";
import { checkCount } from "../../core/checks.js";
import type { BusId } from "../../core/keys.js";
import { checkBus } from "../../core/seam.js";
import { checkOptions } from "../../core/warnings.js";
import { distinct, FOLD } from "../grouping.js";
import { type Tracer, turnsOf } from "../trace/tracer.js";
import { toDiagram } from "./diagram.js";
import { toDot } from "./dot.js";
import { TracedHops } from "./hops.js";
import { toMermaid } from "./mermaid.js";
import { finish, outlining } from "./outline.js";
import type { FlowProblem } from "./problems.js";
import { toText } from "./text.js";

export interface FlowGraphOptions {
  /** Adds the hops and publishes that this trace saw actions make, with counts. */
  trace?: Tracer;
  /**
   * This many similar IDs or EventActions, or more, are shown as one line. The default is 10; `Infinity` never folds.
   */
  fold?: number;
}

/** The hierarchy of a bus, as it was when `flowGraph` was called. */
export interface FlowGraph {
  /** Its loops, and its routes that lead nowhere. */
  readonly problems: readonly FlowProblem[];
  /** A tree for each class, followed by the problems. */
  toText(): string;
  /** A Mermaid flowchart. */
  toMermaid(): string;
  /** A Graphviz digraph. */
  toDot(): string;
}

/** Shows a bus's classes, IDs, routes, conditions and actions. It publishes nothing and calls none of them. */
export function flowGraph<Id extends BusId>(bus: Bus<Id>, options: FlowGraphOptions = {}): FlowGraph {
  checkBus(bus);
  checkOptions(options, "flowGraph()", ["trace", "fold"]);
  const { trace, fold = FOLD } = options;
  if (fold !== Infinity) checkCount(fold, "fold", 2);
  const hops = new TracedHops();
  const turns = trace === undefined ? [] : turnsOf(trace, bus);
  for (const visit of distinct(turns.map((turn) => turn.visit))) hops.add(visit);
  const shown = finish(outlining(bus as unknown as Bus, hops, fold));
  return {
    problems: shown.problems,
    toText: () => toText(shown),
    toMermaid: () => toMermaid(toDiagram(shown)),
    toDot: () => toDot(toDiagram(shown)),
  };
}
