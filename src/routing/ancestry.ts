import { checkPublishId } from "../core/checks.js";
import type { BusId } from "../core/keys.js";
import { checkWay, MAX_DEPTH } from "./bad-trees.js";

/** Gives a node's parent, or null or undefined for a root. */
export type ParentOf<Node> = (node: Node) => NoInfer<Node> | null | undefined;

/** `target`, then each of its ancestors up to the root. */
export function ancestry<Node extends BusId>(target: Node, parentOf: ParentOf<Node>): Node[] {
  checkPublishId(target, "target");
  const nodes = [target];
  for (let node = parentOf(target); node !== undefined && node !== null; node = parentOf(node)) {
    if (typeof node !== "object") checkPublishId(node, "the result of parentOf");
    // A cycle also reaches this limit, so a dispatch needs no separate check for cycles.
    if (nodes.push(node) > MAX_DEPTH) checkWay(nodes, "parentOf");
  }
  return nodes;
}
