import { type Dispatcher, LOOPING } from "../core/dispatcher.js";
import { ANY } from "../core/keys.js";
import { newSlot } from "../core/slot.js";
import type { Table } from "../core/table.js";
import type { Source } from "./evaluator.js";
import type { Hop, LiveEntry, Plan, Step, Visit } from "./plan.js";

/** Generated code checks this after each call of the user's. It is a number, which is the cheapest thing to test. */
export interface Freshness {
  stale: 0 | 1;
}

/**
 * Writes a plan as a function of the event.
 *
 * The code does the usual case alone. Once the delivery is stopped or the plan is stale, each visit in progress hands
 * the rest of its entries to the plain loop.
 */
export function sourceOf(dispatcher: Dispatcher, { table, visit }: Plan, freshness: Freshness): Source {
  const writer = new Writer(table);
  const body = writer.visit(visit, 0, "rootId");
  const beforeHops = `
    const rootId = d.currentId, depth = d.depth;
    if (depth + ${visit.height - 1} > d.maxDepth) return d.walk(e, ${writer.slotOf(visit)});`;
  const constants = Object.fromEntries(writer.constants.map((value, index) => [`k${index}`, value]));
  return {
    values: { d: dispatcher, fresh: freshness, table, ...constants },
    parameters: "e",
    body: (visit.height > 0 ? beforeHops : "") + body,
  };
}

const UNUSUAL = "((d.stop | fresh.stale) !== 0)";

/** Gives the expression for a part of the entry whose turn it is. */
type Pick = (part: (entry: LiveEntry) => unknown) => string;

class Writer {
  readonly constants: unknown[] = [];

  constructor(readonly table: Table) {}

  /** The entries of a visit as they were planned, for the plain loop. With no size, this slot never gets warm. */
  slotOf({ entries }: Visit): string {
    return this.constant(newSlot(this.table, ANY, entries));
  }

  constant(value: unknown): string {
    return `k${this.constants.push(value) - 1}`;
  }

  /** `id` is the expression for the ID that is visited, `level` hops below the root. */
  visit(visit: Visit, level: number, id: string): string {
    const slot = this.slotOf(visit);
    return `visit${level}: {\n${visit.steps.map((step) => this.#step(step, slot, level, id)).join("\n")}\n}`;
  }

  #step(step: Step, slot: string, level: number, id: string): string {
    const walkFrom = (index: string | number): string => `d.walk(e, ${slot}, ${index});`;
    const handOver = (stored: string, next: string | number): string =>
      `if ${UNUSUAL} { if (d.stop !== 0) d.stopped(e, ${stored}); else ${walkFrom(next)} break visit${level}; }`;
    if (step.kind === "rest") return walkFrom(step.index);

    if (step.kind === "run") {
      const { members } = step;
      const column: Pick = (part) => `${this.constant(members.map(part))}[i]`;
      const stored = column((entry) => entry.stored);
      const turn = this.#turn(members[0] as LiveEntry, column, stored);
      return `for (let i = 0; i < ${members.length}; i++) { ${turn}\n${handOver(stored, `${step.index + 1} + i`)} }`;
    }

    const single: Pick = (part) => this.constant(part(step.entry));
    const stored = single((entry) => entry.stored);
    const turn =
      step.kind === "hop" ? this.#hop(step, single, stored, level, id) : this.#turn(step.entry, single, stored);
    return `${turn}\n${handOver(stored, step.index + 1)}`;
  }

  #turn(like: LiveEntry, pick: Pick, stored: string): string {
    const { condition, once } = like.stored;
    const careful = `d.second(true, e, ${pick((entry) => entry)}, ${stored}, table);`;
    const action = once
      ? careful
      : `const result = ${this.#call(like, "action", pick)}; if (result !== undefined) d.returned(result, e, ${stored});`;
    const turn = condition
      ? `if (${this.#call(like, "condition", pick)}) { if ${UNUSUAL} ${careful} else { ${action} } }`
      : action;
    return `try { ${turn} } catch (error) { d.fail(error, e, ${stored}); }`;
  }

  /** A route, with the visit that it leads to written in place. */
  #hop({ entry, target, visit, isBranch }: Hop, pick: Pick, stored: string, level: number, id: string): string {
    const targetId = this.constant(target);
    const hop = `
      d.currentId = ${targetId}; d.depth = depth + ${level + 1};
      ${this.visit(visit, level + 1, targetId)}
      d.currentId = ${id}; d.depth = depth + ${level};
      ${isBranch ? `d.stop &= ${LOOPING};` : ""}`;
    if (!entry.stored.condition) return hop;
    return `hop${level}: {
      try {
        if (!${this.#call(entry, "condition", pick)}) break hop${level};
        if ${UNUSUAL} { d.second(true, e, ${this.constant(entry)}, ${stored}, table); break hop${level}; }
      } catch (error) { d.fail(error, e, ${stored}); break hop${level}; }
      ${hop}
    }`;
  }

  #call({ stored }: LiveEntry, role: "condition" | "action", pick: Pick): string {
    const list = `${role}Args` as const;
    const args = stored[list].map((_, index) => pick((entry) => entry.stored[list][index]));
    return `${this.constant(stored[role])}(${["e", ...args]})`;
  }
}
