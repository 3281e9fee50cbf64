import { CONSUMED, type Dispatcher } from "../core/dispatcher.js";
import type { Entry } from "../core/entry.js";
import type { BusId } from "../core/keys.js";
import type { Slot } from "../core/slot.js";
import type { Hop, Run, Step, Visit } from "./plan.js";

/** Generated code checks this after each call of the user's. */
export interface Freshness {
  stale: boolean;
}

/**
 * Writes a plan as a function and evaluates it. The source holds only fixed text and numbers: every value of the
 * user's is a constant that is passed in, which also lets the engine inline the functions.
 *
 * The code does the usual case alone. Once the delivery is stopped or the plan is stale, each visit in progress hands
 * the rest of its entries to the plain loop.
 */
export function generate(
  dispatcher: Dispatcher,
  plan: Visit,
  freshness: Freshness,
  serial: number,
): NonNullable<Slot["compiled"]> {
  const writer = new Writer();
  const body = writer.visit(plan, 0, "rootId");
  const { entries, end } = plan;
  const source = `"use strict";
    const d = dispatcher, fresh = freshness ${writer.constants.map((_, index) => `, k${index} = constants[${index}]`).join("")};
    return function compiled${serial}(e) {
      let result;
      ${
        plan.height === 0
          ? ""
          : `const rootId = d.currentId, depth = d.depth;
      if (depth + ${plan.height - 1} > d.maxDepth) return d.walk(e, entries, 0, ${end});`
      }
      ${body}
    };`;
  // The serial number keeps the engine from sharing one function, and so what it learns of it, between two plans.
  const build = new Function("dispatcher", "freshness", "constants", "entries", source);
  return build(dispatcher, freshness, writer.constants, entries);
}

const UNUSUAL = "(d.stop !== 0 || fresh.stale === true)";

class Writer {
  readonly constants: unknown[] = [];

  /** `id` is the expression for the ID that is visited, `level` hops below the root. */
  visit(visit: Visit, level: number, id: string): string {
    const entries = this.#constant(visit.entries);
    const handOver = (next: string, last: string): string =>
      `if ${UNUSUAL} { d.walk(e, ${entries}, ${next}, ${visit.end}, ${last}); break visit${level}; }`;
    const steps = visit.steps.map((step) => {
      if (step.kind === "run") return this.#run(step, handOver);
      if (step.kind === "rest") return `d.walk(e, ${entries}, ${step.index}, ${visit.end});`;
      const stored = this.#constant(step.entry.stored);
      const turn = step.kind === "hop" ? this.#hop(step, stored, level, id) : this.#single(step, stored);
      return `${turn}\n${handOver(`${step.index + 1}`, stored)}`;
    });
    return `visit${level}: {\n${steps.join("\n")}\n}`;
  }

  #single({ entry }: Extract<Step, { kind: "single" }>, stored: string): string {
    return this.#turn(entry, this.#constant(entry), stored, (list, index) => this.#constant(entry[list]?.[index]));
  }

  /** A loop over entries that differ only in their arguments, each of which is kept in a column. */
  #run({ index, members }: Run, handOver: (next: string, last: string) => string): string {
    const column = (pick: (entry: Entry) => unknown): string => `${this.#constant(members.map(pick))}[i]`;
    const stored = column((entry) => entry.stored);
    const turn = this.#turn(
      members[0] as Entry,
      column((entry) => entry),
      stored,
      (list, at) => column((entry) => entry[list]?.[at]),
    );
    return `for (let i = 0; i < ${members.length}; i++) {\n${turn}\n${handOver(`${index + 1} + i`, stored)}\n}`;
  }

  #turn(like: Entry, entry: string, stored: string, argument: Argument): string {
    const act = `d.act(e, ${entry}, ${stored});`;
    const direct = like.once
      ? act
      : `result = ${this.#call(like, "action", argument)}; if (result !== undefined) d.returned(result, e, ${stored});`;
    const turn = like.condition
      ? `if (${this.#call(like, "condition", argument)}) { if ${UNUSUAL} ${act} else { ${direct} } }`
      : direct;
    return `try { ${turn} } catch (error) { d.fail(error, e, ${stored}); }`;
  }

  /** A route, with the visit that it leads to written in place. */
  #hop({ entry, target, visit, isBranch }: Hop, stored: string, level: number, id: string): string {
    const targetId = this.#constant(target satisfies BusId);
    const hop = `
      d.currentId = ${targetId}; d.depth = depth + ${level + 1};
      ${this.visit(visit, level + 1, targetId)}
      d.currentId = ${id}; d.depth = depth + ${level};
      ${isBranch ? `d.stop &= ${~CONSUMED};` : ""}`;
    if (!entry.condition) return hop;
    const condition = this.#call(entry, "condition", (list, index) => this.#constant(entry[list]?.[index]));
    return `hop${level}: {
      try {
        if (!${condition}) break hop${level};
        if ${UNUSUAL} { d.act(e, ${this.#constant(entry)}, ${stored}); break hop${level}; }
      } catch (error) { d.fail(error, e, ${stored}); break hop${level}; }
      ${hop}
    }`;
  }

  #call(entry: Entry, role: "condition" | "action", argument: Argument): string {
    const list = `${role}Args` as const;
    const args = (entry[list] as unknown[]).map((_, index) => `, ${argument(list, index)}`);
    return `${this.#constant(entry[role])}(e${args.join("")})`;
  }

  #constant(value: unknown): string {
    return `k${this.constants.push(value) - 1}`;
  }
}

/** The expression for one argument of a condition or an action. */
type Argument = (list: "conditionArgs" | "actionArgs", index: number) => string;
