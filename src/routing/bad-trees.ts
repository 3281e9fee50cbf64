// The errors for a tree that does not end, going up or going down.

import { describeId } from "../core/describe.js";
import { EventfallError } from "../core/errors.js";
import type { BusId } from "../core/keys.js";

/** The most nodes on the way from a root to a leaf. */
export const MAX_DEPTH = 100_000;
const MAX_SHOWN = 8;

/** What the messages say about each of the two functions that describe a tree. */
const WORDS = {
  parentOf: { side: "above", end: "a root", cure: "Make parentOf return null or undefined for the root." },
  childrenOf: { side: "below", end: "the leaves", cure: "Make childrenOf return no children for a leaf." },
} as const;

/** Throws if `way` has a node twice, or is too long. `step` names the function that led from each node to the next. */
export function checkWay(way: readonly BusId[], step: keyof typeof WORDS): void {
  const { side, end, cure } = WORDS[step];
  const indexes = new Map<BusId, number>();
  for (const [index, node] of way.entries()) {
    const first = indexes.get(node);
    if (first !== undefined) {
      throw new EventfallError(
        "ERR_TREE_CYCLE",
        `The tree has a cycle: ${describeCycle(way.slice(first, index))}. ` +
          `Detach one of these nodes, so that ${step} ends at ${end}.`,
      );
    }
    indexes.set(node, index);
  }
  if (way.length > MAX_DEPTH) {
    throw new EventfallError(
      "ERR_TREE_DEPTH",
      `The tree ${side} ${describeId(way[0] as BusId)} is more than ${MAX_DEPTH} nodes deep. ${cure}`,
    );
  }
}

function describeCycle(cycle: readonly BusId[]): string {
  const shown = cycle.slice(0, MAX_SHOWN).map(describeId);
  if (cycle.length > MAX_SHOWN) shown.push(`${cycle.length - MAX_SHOWN} more`);
  return [...shown, shown[0]].join(" → ");
}
