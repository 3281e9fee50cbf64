import { checkPublishId } from "../core/checks.js";
import { describeId } from "../core/describe.js";
import { EventfallError } from "../core/errors.js";
import type { BusId } from "../core/keys.js";

/**
 * The most nodes from a target to its root. A cycle also hits this limit, so a dispatch needs no separate check for
 * cycles.
 */
const MAX_DEPTH = 100_000;
const MAX_SHOWN = 8;

/** Gives a node's parent, or null or undefined for a root. */
export type ParentOf<Node> = (node: Node) => NoInfer<Node> | null | undefined;

/** `target`, then each of its ancestors up to the root. */
export function ancestry<Node extends BusId>(target: Node, parentOf: ParentOf<Node>): Node[] {
  checkPublishId(target, "target");
  const nodes = [target];
  for (let node = parentOf(target); node !== undefined && node !== null; node = parentOf(node)) {
    if (typeof node !== "object") checkPublishId(node, "the result of parentOf");
    if (nodes.push(node) > MAX_DEPTH) throw endless(nodes);
  }
  return nodes;
}

function endless(nodes: readonly BusId[]): EventfallError {
  const places = new Map<BusId, number>();
  for (const [place, node] of nodes.entries()) {
    const first = places.get(node);
    if (first !== undefined) return cyclic(nodes.slice(first, place));
    places.set(node, place);
  }
  return new EventfallError(
    "ERR_TREE_DEPTH",
    `The tree above ${describeId(nodes[0] as BusId)} is more than ${MAX_DEPTH} nodes deep. ` +
      "Make parentOf return null or undefined for the root.",
  );
}

function cyclic(cycle: readonly BusId[]): EventfallError {
  const shown = cycle.slice(0, MAX_SHOWN).map(describeId);
  if (cycle.length > MAX_SHOWN) shown.push(`${cycle.length - MAX_SHOWN} more`);
  return new EventfallError(
    "ERR_TREE_CYCLE",
    `The tree has a cycle: ${[...shown, shown[0]].join(" → ")}. ` +
      "Detach one of these nodes, so that parentOf ends at a root.",
  );
}
