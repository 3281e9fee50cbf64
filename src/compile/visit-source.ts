import type { Dispatcher } from "../core/delivery/dispatcher.js";
import { noteLoop, reportError, watchPromise } from "../core/delivery/failures.js";
import { argumentAt, type Entry } from "../core/storage/entry.js";
import type { Source } from "./evaluator.js";
import type { Hop, Plan, Step, Visit } from "./plan.js";

/** Generated code checks this after each call of the user's. */
export interface Freshness {
  isStale: boolean;
}

/**
 * Writes a plan as a function of the event.
 *
 * The code does the usual case alone. Once the plan is stale, each visit in progress gives the rest of its entries
 * plain turns.
 */
export function sourceOf(dispatcher: Dispatcher, { table, visit }: Plan, freshness: Freshness): Source {
  function takeTurns(event: object, entries: Entry[], from: number): void {
    for (let index = from; index < entries.length && !dispatcher.isStopped(); index++) {
      const entry = entries[index] as Entry;
      if (entry.holds !== 0) dispatcher.turn(event, entry, table);
      noteLoop(dispatcher, event, entry);
    }
  }

  const writer = new Writer();
  const body = writer.visit(visit, 0, "rootId");
  const beforeHops = `
    const rootId = d.hopId, depth = d.depth;
    if (depth + ${visit.height - 1} > d.maxDepth) return takeTurns(e, ${writer.constant(visit.entries)}, 0);`;
  const constants = Object.fromEntries(writer.constants.map((value, index) => [`k${index}`, value]));
  return {
    values: { d: dispatcher, freshness, table, takeTurns, noteLoop, reportError, watchPromise, ...constants },
    parameters: "e",
    body: (visit.height > 0 ? beforeHops : "") + body,
  };
}

const UNUSUAL = "(d.consumed === true || d.loop !== undefined || freshness.isStale === true)";

/** Gives the expression for a part of the entry whose turn it is. */
type Pick = (part: (entry: Entry) => unknown) => string;

class Writer {
  readonly constants: unknown[] = [];

  constant(value: unknown): string {
    return `k${this.constants.push(value) - 1}`;
  }

  /** `id` is the expression for the ID that is visited, `level` hops below the root. */
  visit(visit: Visit, level: number, id: string): string {
    const entries = this.constant(visit.entries);
    return `visit${level}: {\n${visit.steps.map((step) => this.#step(step, entries, level, id)).join("\n")}\n}`;
  }

  #step(step: Step, entries: string, level: number, id: string): string {
    if (step.kind === "rest") return `takeTurns(e, ${entries}, ${step.index});`;
    const index = step.kind === "run" ? `${step.index} + i` : `${step.index}`;
    const entry = `${entries}[${index}]`;
    const handOver = `if ${UNUSUAL} { noteLoop(d, e, ${entry}); takeTurns(e, ${entries}, ${index} + 1); break visit${level}; }`;

    if (step.kind === "run") {
      const { members } = step;
      const column: Pick = (part) => `${this.constant(members.map(part))}[i]`;
      const turn = this.#turn(members[0] as Entry, column, entry);
      return `for (let i = 0; i < ${members.length}; i++) { ${turn}\n${handOver} }`;
    }

    const single: Pick = (part) => this.constant(part(step.entry));
    if (step.kind === "single") return `${this.#turn(step.entry, single, entry)}\n${handOver}`;
    const comeBack = `d.hopId = ${id}; d.depth = depth + ${level};`;
    return `${this.#turn(step.entry, single, entry, this.#hop(step, level, comeBack), comeBack)}\n${handOver}`;
  }

  /** `Dispatcher.turn` for entries like this one. `entry` is the expression for the one whose turn it is. */
  #turn(like: Entry, pick: Pick, entry: string, action = this.#action(like, pick, entry), comeBack = ""): string {
    // An object may be a promise, which `passes` warns of.
    const turn = like.condition
      ? `const answer = ${this.#call(like, "condition", pick)};
        if (answer) {
          if (typeof answer !== "object" && !${UNUSUAL}) { ${action} }
          else if (d.passes(answer, ${entry})) d.runAction(e, ${entry}, table);
        }`
      : action;
    return `try { ${turn} } catch (error) { ${comeBack} reportError(d, error, e, ${entry}); }`;
  }

  #action(like: Entry, pick: Pick, entry: string): string {
    if (like.once || like.route) return `d.runAction(e, ${entry}, table);`;
    return `const result = ${this.#call(like, "action", pick)};
      if (result !== undefined) watchPromise(d, result, e, ${entry});`;
  }

  /** `Dispatcher.hop`, with the visit written in place. */
  #hop({ route, visit }: Hop, level: number, comeBack: string): string {
    const target = this.constant(route.target);
    return `
      d.hopId = ${target}; d.depth = depth + ${level + 1};
      ${this.visit(visit, level + 1, target)}
      ${comeBack}
      ${route.isBranch ? "d.consumed = false;" : ""}`;
  }

  #call(like: Entry, role: "condition" | "action", pick: Pick): string {
    const arity = like[`${role}Arity`];
    const args = Array.from({ length: arity }, (_, index) =>
      pick((entry) => argumentAt(index, arity, entry[`${role}Args`])),
    );
    return `${this.constant(like[role])}(${["e", ...args]})`;
  }
}
