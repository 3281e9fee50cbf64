import { ANY, type BusId } from "../core/keys.js";
import type { Entry, Route } from "../core/storage/entry.js";
import type { Ids } from "../core/storage/ids.js";
import { matchesAt } from "../core/storage/merge.js";
import type { Table } from "../core/storage/table.js";

/** Past this many steps a function is too long for the engine to optimize well, so plain turns do the rest. */
const MAX_STEPS = 96;
/** At least this many neighbouring entries with the same functions become a loop. Fewer are written out one by one. */
const MIN_RUN = 8;
/** An entry with more arguments than this is left to a plain turn. */
const MAX_ARGS = 16;

/** A route whose visit is written in place. */
export interface Hop {
  kind: "hop";
  entry: Entry;
  route: Route;
  visit: Visit;
}

/** Neighbouring entries with the same functions, such as one for each of many entities. */
export interface Run {
  kind: "run";
  members: Entry[];
}

/** `index` is where the step begins among the visit's entries. */
export type Step = { index: number } & (Hop | Run | { kind: "single"; entry: Entry } | { kind: "rest" });

/** What generated code does at one ID. */
export interface Visit {
  entries: Entry[];
  steps: Step[];
  /** The greatest number of nested hops in `steps`. */
  height: number;
}

/** What to generate for one class under one ID. */
export interface Plan {
  table: Table;
  visit: Visit;
  /** Every ID at which a change would make the plan wrong. */
  ids: Set<BusId>;
}

/** Undefined where code would not pay. */
export function planFor(places: Ids, table: Table, place: number): Plan | undefined {
  // What matches at an instance depends on its class, which only the plain visit reads.
  if (table.hasClassIds()) return undefined;
  const ids = new Set<BusId>([ANY]);
  let room = MAX_STEPS;

  function planVisit(id: BusId, wayHere: BusId[]): Visit {
    const entries = matchesAt(table, places.placeOf(id));
    const visit: Visit = { entries, steps: [], height: 0 };
    ids.add(id);
    for (let index = 0; index < entries.length; ) {
      const step = planStep(entries, index, [...wayHere, id]);
      visit.steps.push(step);
      if (step.kind === "rest") break;
      if (step.kind === "hop") visit.height = Math.max(visit.height, step.visit.height + 1);
      index += step.kind === "run" ? step.members.length : 1;
    }
    return visit;
  }

  function planStep(entries: Entry[], index: number, way: BusId[]): Step {
    const entry = entries[index] as Entry;
    const { route } = entry;
    if (room-- <= 0 || entry.conditionArity + entry.actionArity > MAX_ARGS) return { kind: "rest", index };

    let end = index + 1;
    while (end < entries.length && isLike(entry, entries[end] as Entry)) end++;
    // Routes are better written in place, for as long as they fit.
    if (end - index >= (route ? Math.max(MIN_RUN, room / 4) : MIN_RUN)) {
      return { kind: "run", index, members: entries.slice(index, end) };
    }

    if (!route || entry.once || way.includes(route.target)) return { kind: "single", index, entry };
    return { kind: "hop", index, entry, route, visit: planVisit(route.target, way) };
  }

  // Only an entry of the ID's own keeps the ID at this place for as long as the code is fresh.
  const own = matchesAt(table, place).find((entry) => entry.id !== ANY);
  if (!own) return undefined;
  const visit = planVisit(own.id, []);
  return visit.entries.length > 1 || visit.height > 0 ? { table, visit, ids } : undefined;
}

const isLike = (a: Entry, b: Entry): boolean =>
  a.condition === b.condition &&
  a.action === b.action &&
  a.once === b.once &&
  a.conditionArity === b.conditionArity &&
  a.actionArity === b.actionArity;
