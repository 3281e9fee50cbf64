import type { Bus } from "../core/bus.js";
import { type Entry, isLive } from "../core/entry.js";
import type { BusId } from "../core/keys.js";
import { runningOrder, type Slot } from "../core/slot.js";
import type { Table } from "../core/table.js";
import type { StoredAction } from "../core/types.js";

/** Past this many steps a function is too long for the engine to optimize well, so the plain loop does the rest. */
const MAX_STEPS = 96;
/** Fewer like entries than this are written out one by one. */
const MIN_RUN = 8;
/** An entry with more arguments than this is left to the plain loop. */
const MAX_ARGS = 16;

/** An entry that is not removed, which holds for all of a plan's for as long as the plan is not stale. */
export type LiveEntry = Entry & { stored: StoredAction };

/** A route whose visit is written in place. */
export interface Hop {
  kind: "hop";
  entry: LiveEntry;
  target: BusId;
  visit: Visit;
  isBranch: boolean;
}

/** Neighbouring entries with the same functions, such as one for each of many entities. */
export interface Run {
  kind: "run";
  members: LiveEntry[];
}

/** `index` is where the step begins among the visit's entries. */
export type Step = { index: number } & (Hop | Run | { kind: "single"; entry: LiveEntry } | { kind: "rest" });

/** What generated code does at one ID. */
export interface Visit {
  entries: LiveEntry[];
  steps: Step[];
  /** The greatest number of nested hops in `steps`. */
  height: number;
}

/** What to generate for one slot. */
export interface Plan {
  table: Table;
  visit: Visit;
  /** Every ID at which a change would make the plan wrong. */
  ids: Set<BusId>;
}

/** A route of the capture phase leads into another table, and is left to the bus. */
export const isRoute = (bus: Bus, { action, capture }: StoredAction): boolean =>
  !capture && (action === bus.republish || action === bus.branch);

export function planFor(bus: Bus, root: Slot): Plan {
  const { table } = root;
  const ids = new Set<BusId>();
  let room = MAX_STEPS;

  function planVisit(slot: Slot | undefined, way: BusId[]): Visit {
    const entries = (slot ? runningOrder(slot).filter(isLive) : []) as LiveEntry[];
    const visit: Visit = { entries, steps: [], height: 0 };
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

  function planStep(entries: LiveEntry[], index: number, way: BusId[]): Step {
    const entry = entries[index] as LiveEntry;
    const { stored } = entry;
    if (room-- <= 0 || stored.conditionArgs.length + stored.actionArgs.length > MAX_ARGS)
      return { kind: "rest", index };

    let end = index + 1;
    while (end < entries.length && isLike(stored, (entries[end] as LiveEntry).stored)) end++;
    // Routes are better written in place, for as long as they fit.
    if (end - index >= (isRoute(bus, stored) ? Math.max(MIN_RUN, room / 4) : MIN_RUN)) {
      return { kind: "run", index, members: entries.slice(index, end) };
    }

    const target = stored.actionArgs[0] as BusId;
    if (!isRoute(bus, stored) || stored.once || way.includes(target)) return { kind: "single", index, entry };
    const visit = planVisit(table.match(target), [...way, target]);
    return { kind: "hop", index, entry, target, visit, isBranch: stored.action === bus.branch };
  }

  return { table, visit: planVisit(root, [root.id]), ids };
}

const isLike = (a: StoredAction, b: StoredAction): boolean =>
  a.condition === b.condition &&
  a.action === b.action &&
  a.once === b.once &&
  a.conditionArgs.length === b.conditionArgs.length &&
  a.actionArgs.length === b.actionArgs.length;
