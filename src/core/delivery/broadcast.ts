import type { AnyBus } from "../dispatcher-key.js";
import type { BusId } from "../keys.js";
import type { Table } from "../storage/table.js";
import { BroadcastVisitor } from "./by-class.js";
import { Loop } from "./loop.js";
import { Walk } from "./walk.js";

/**
 * The most nodes that nested broadcasts may hold together. Each holds a list of its nodes, so on a large tree a loop
 * would take seconds and gigabytes before it reached `maxDepth`.
 */
export const MAX_BROADCAST_NODES = 5_000_000;

/** One delivery to a node and all that are below it. `stopped` and a consume count only for the node being visited. */
export class Broadcast extends Walk {
  /** The nodes that were forgotten after the broadcast began. */
  #forgotten: Set<BusId> | undefined;

  constructor(
    bus: AnyBus,
    /** A parent comes before its children. */
    ids: readonly BusId[],
    /** How many levels each node is below the first. */
    readonly levels: readonly number[],
    owner?: object,
  ) {
    super(bus, "broadcast", ids, true, owner);
  }

  /** The broadcast will not visit `node` from now on. */
  skip(node: BusId): void {
    this.#forgotten ??= new Set();
    this.#forgotten.add(node);
  }

  protected override visitInOrder(event: object, table: Table): void {
    const { dispatcher, ids, levels } = this;
    const visitor = new BroadcastVisitor(dispatcher, table);
    if (this.#nodesHeld() > MAX_BROADCAST_NODES) {
      dispatcher.loop = new Loop(". Its nested broadcasts hold too many nodes.", [[event, ids[0] as BusId]]);
    }
    for (let index = 0; index < ids.length && dispatcher.loop === undefined; index++) {
      const id = ids[index] as BusId;
      if (this.#forgotten?.has(id) === true) continue;
      this.index = index;
      visitor.visit(event, id);
      if (dispatcher.consumed === true || this.stopped === true) {
        dispatcher.consumed = this.stopped = false;
        index = lastBelow(index, levels);
      }
    }
  }

  /** How many nodes this broadcast and those around it have. */
  #nodesHeld(): number {
    let count = 0;
    for (let walk: Walk | undefined = this; walk !== undefined; walk = walk.outer) {
      if (walk.kind === "broadcast") count += walk.ids.length;
    }
    return count;
  }
}

/** The index of the last node that is below the one at `index`. For a leaf, that is `index` itself. */
function lastBelow(index: number, levels: readonly number[]): number {
  let last = index;
  while (last + 1 < levels.length && (levels[last + 1] as number) > (levels[index] as number)) last++;
  return last;
}
