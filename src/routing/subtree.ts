import { checkPublishId } from "../core/checks.js";
import { describeId } from "../core/describe.js";
import { EventfallError, mistake } from "../core/errors.js";
import type { BusId } from "../core/keys.js";
import { MAX_BROADCAST_NODES } from "../core/seam.js";
import { checkWay, MAX_DEPTH } from "./bad-trees.js";

/** Gives a node's children in their order, or null or undefined for a leaf. */
export type ChildrenOf<Node> = (node: Node) => Iterable<NoInfer<Node>> | null | undefined;

/** A node and all that are below it. A parent comes before its children. */
export interface Subtree<Node> {
  readonly nodes: Node[];
  /** How many levels each node is below the first. */
  readonly levels: number[];
}

/** A list of children that is partly read, and the index of the next one. */
interface Siblings<Node> {
  readonly list: readonly Node[];
  readonly next: number;
}

/**
 * The level at which the way down is first checked for a cycle. It is checked again each time that the level doubles.
 * Waiting for `MAX_DEPTH` would list the nodes beside a cycle thousands of times.
 */
const FIRST_CHECKED_LEVEL = 8;

/**
 * Lists the subtree of `top`. It does not recurse, since a tree may be deeper than the call stack. `likelySize` is a
 * guess at the number of nodes, which saves growing the arrays.
 */
export function subtree<Node extends BusId>(top: Node, childrenOf: ChildrenOf<Node>, likelySize = 0): Subtree<Node> {
  checkPublishId(top, "node");
  const nodes: Node[] = new Array(likelySize);
  const levels: number[] = new Array(likelySize);
  // The list that is being read is in local variables, which is quicker. `above` has the list of each higher level.
  const above: Siblings<Node>[] = [];
  let list: readonly Node[] = [top];
  let next = 0;
  let checkedLevel = FIRST_CHECKED_LEVEL;
  let size = 0;
  while (next < list.length || above.length > 0) {
    if (next >= list.length) {
      ({ list, next } = above.pop() as Siblings<Node>);
      continue;
    }
    const node = list[next++] as Node;
    if (typeof node !== "object" || node === null) checkPublishId(node, "each child that childrenOf gives");
    if (size === MAX_BROADCAST_NODES) throw tooLarge(top);
    nodes[size] = node;
    levels[size++] = above.length;
    if (above.length === checkedLevel) {
      checkWay([...above.map(lastRead), node], "childrenOf");
      checkedLevel = Math.min(2 * checkedLevel, MAX_DEPTH);
    }
    const children = childrenOf(node);
    if (children === undefined || children === null) continue;
    const below: readonly Node[] = Array.isArray(children) ? children : toArray(children);
    if (below.length === 0) continue;
    above.push({ list, next });
    list = below;
    next = 0;
  }
  nodes.length = levels.length = size;
  return { nodes, levels };
}

const lastRead = <Node>({ list, next }: Siblings<Node>): Node => list[next - 1] as Node;

function toArray<Node>(children: Iterable<Node>): Node[] {
  if (typeof children !== "object" || !(Symbol.iterator in children)) {
    mistake("the result of childrenOf", "an array or another iterable, or undefined", children);
  }
  return [...children];
}

function tooLarge(top: BusId): EventfallError {
  return new EventfallError(
    "ERR_TOO_LARGE",
    `The tree below ${describeId(top)} has more than ${MAX_BROADCAST_NODES} nodes. ` +
      "Check that childrenOf gives each node for one parent only, or take the tree in parts.",
  );
}
