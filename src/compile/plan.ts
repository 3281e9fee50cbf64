import type { Bus } from "../core/bus.js";
import { type Entry, isLive } from "../core/entry.js";
import type { BusId } from "../core/keys.js";
import { match } from "../core/match.js";
import type { Slot } from "../core/slot.js";

/** Past this many steps a function is too long for the engine to optimize well, so the plain loop does the rest. */
const MAX_STEPS = 96;
/** Fewer like entries than this are written out one by one. */
const MIN_RUN = 8;
/** An entry with more arguments than this is left to the plain loop. */
const MAX_ARGS = 16;

/** A route whose visit is written in place. */
export interface Hop {
  kind: "hop";
  index: number;
  entry: Entry;
  target: BusId;
  visit: Visit;
  isBranch: boolean;
}

/** Neighbouring entries with the same functions, such as one for each of many entities. */
export interface Run {
  kind: "run";
  index: number;
  members: Entry[];
}

/** `index` is where the step begins in the visit's entries. */
export type Step = Hop | Run | { kind: "single"; index: number; entry: Entry } | { kind: "rest"; index: number };

/** What generated code does at one ID. */
export interface Visit {
  entries: Entry[];
  end: number;
  steps: Step[];
  /** The greatest number of nested hops in `steps`. */
  height: number;
}

/** Decides what to generate for `root`. `ids` are all the IDs at which a change would make that wrong. */
export function plan(bus: Bus, root: Slot): { visit: Visit; ids: Set<BusId> } {
  const ids = new Set<BusId>();
  let room = MAX_STEPS;

  const isRoute = ({ action }: Entry): boolean => action === bus.republish || action === bus.branch;

  function planVisit(slot: Slot | undefined, way: BusId[]): Visit {
    const entries = slot?.entries.filter(isLive) ?? [];
    const visit: Visit = { entries, end: entries.length, steps: [], height: 0 };
    ids.add(way.at(-1) as BusId);
    for (let index = 0; index < entries.length; ) {
      const step = planStep(entries, index, way);
      visit.steps.push(step);
      if (step.kind === "rest") break;
      if (step.kind === "hop") visit.height = Math.max(visit.height, step.visit.height + 1);
      index += step.kind === "run" ? step.members.length : 1;
    }
    return visit;
  }

  function planStep(entries: Entry[], index: number, way: BusId[]): Step {
    const entry = entries[index] as Entry;
    if (room-- <= 0 || argumentCount(entry) > MAX_ARGS) return { kind: "rest", index };

    let end = index + 1;
    while (end < entries.length && isLike(entry, entries[end] as Entry)) end++;
    // Routes are better written in place, for as long as they fit.
    if (end - index >= (isRoute(entry) ? Math.max(MIN_RUN, room / 4) : MIN_RUN)) {
      return { kind: "run", index, members: entries.slice(index, end) };
    }

    const target = entry.actionArgs?.[0] as BusId;
    if (!isRoute(entry) || entry.once || way.includes(target)) return { kind: "single", index, entry };
    const visit = planVisit(match(root.table, target), [...way, target]);
    return { kind: "hop", index, entry, target, visit, isBranch: entry.action === bus.branch };
  }

  return { visit: planVisit(root, [root.id]), ids };
}

const argumentCount = (entry: Entry): number => (entry.conditionArgs?.length ?? 0) + (entry.actionArgs?.length ?? 0);

const isLike = (a: Entry, b: Entry): boolean =>
  a.condition === b.condition &&
  a.action === b.action &&
  a.once === b.once &&
  a.conditionArgs?.length === b.conditionArgs?.length &&
  a.actionArgs?.length === b.actionArgs?.length;
