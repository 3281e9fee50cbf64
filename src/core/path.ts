import { checkEvent } from "./checks.js";
import { CONSUMED, type Dispatcher } from "./dispatcher.js";
import type { Path } from "./hooks.js";
import type { BusId } from "./keys.js";
import type { Slot } from "./slot.js";
import type { Table } from "./table.js";
import type { Handler, StoredAction } from "./types.js";

/** The innermost walk of each bus. It is kept here, not in the Tree, so that a replay can walk without one. */
const innermost = new WeakMap<Dispatcher, { walk: Walk | undefined }>();

/** One delivery, or the rest of one, along a list of IDs. The caller has checked the IDs, and there is at least one. */
export class Walk implements Path {
  /** The ID that is being visited. */
  current: BusId | undefined;
  /** Whether that visit is of the capture phase. */
  capturing = false;
  /** Set to end this walk once the present visit is over. */
  stopped = false;
  /** The walk that was in progress when this one began. */
  outer: Walk | undefined;

  constructor(
    readonly dispatcher: Dispatcher,
    /** A tree's walk captures from the last ID down to the first, before it visits them from the first. */
    readonly kind: Path["kind"],
    readonly ids: readonly BusId[],
    /** When false, only the first ID is visited after the capture phase. */
    readonly bubbles = true,
    /** The Tree or Layers that made it. A replayed walk has none. */
    readonly owner?: object,
  ) {}

  /** Starts a delivery along the IDs, or continues the one in progress. Returns whether it is now consumed. */
  dispatch(event: object): boolean {
    checkEvent(event);
    const { dispatcher } = this;
    if (dispatcher.depth === 0) return this.deliver(event);
    this.walk(event);
    return (dispatcher.stop & CONSUMED) !== 0;
  }

  /** A delivery of its own along the IDs, even inside another. Returns whether it was consumed. */
  deliver(event: object): boolean {
    return this.dispatcher.deliver(event, this.ids[0] as BusId, undefined, undefined, this);
  }

  walk(event: object): void {
    const { dispatcher, ids } = this;
    const state = stateOf(dispatcher);
    this.outer = state.walk;
    state.walk = this;
    try {
      if (this.kind === "tree") this.#phase(event, true, ids.length - 1, -1);
      this.#phase(event, false, 0, this.bubbles ? ids.length : 1);
    } finally {
      state.walk = this.outer;
    }
  }

  #phase(event: object, capturing: boolean, from: number, to: number): void {
    const { dispatcher, ids } = this;
    const table = (capturing ? dispatcher.registry.captures : dispatcher.registry.classes).ofEvent(event);
    // An empty visit matters only to an observer, and to the count of nested hops.
    const visitsAll = dispatcher.depth > dispatcher.maxDepth;
    // Most classes have no capture actions at all, and looking up the IDs is most of what a walk costs.
    if (isEmpty(table) && !visitsAll && dispatcher.observer === undefined) return;
    const step = capturing ? -1 : 1;
    this.capturing = capturing;
    for (let index = from; index !== to && dispatcher.stop === 0 && this.stopped === false; index += step) {
      const id = ids[index] as BusId;
      const slot = table.match(id);
      this.current = id;
      if (visitsAll || dispatcher.observer !== undefined) dispatcher.visit(event, id, slot);
      else if (slot === undefined) continue;
      else if (slot.first !== undefined && dispatcher.delivery === undefined) visitSole(dispatcher, event, id, slot);
      else dispatcher.visit(event, id, slot);
    }
  }
}

/** `Dispatcher.visit` for a sole action, which is what most nodes have. As in `Dispatcher.publish`, it needs no loop. */
function visitSole(dispatcher: Dispatcher, event: object, id: BusId, slot: Slot): void {
  const { first, arg, stored } = slot as { first: Handler; arg: unknown; stored: StoredAction };
  const { currentId, depth } = dispatcher;
  dispatcher.currentId = id;
  dispatcher.depth = depth + 1;
  try {
    try {
      const result = arg === undefined ? first(event) : first(event, arg);
      if (result !== undefined) dispatcher.returned(result, event, stored);
    } catch (error) {
      dispatcher.fail(error, event, stored);
    }
    if (dispatcher.stop !== 0) dispatcher.stopped(event, stored);
  } finally {
    dispatcher.currentId = currentId;
    dispatcher.depth = depth;
  }
}

/** Whether neither the class nor any superclass has an EventAction. */
function isEmpty(table: Table | undefined): boolean {
  return table === undefined || (table.size === 0 && isEmpty(table.parent));
}

function stateOf(dispatcher: Dispatcher): { walk: Walk | undefined } {
  let state = innermost.get(dispatcher);
  if (!state) {
    state = { walk: undefined };
    innermost.set(dispatcher, state);
  }
  return state;
}

/** The innermost walk in progress on a bus. Those around it are reached by `outer`. */
export const currentWalk = (dispatcher: Dispatcher): Walk | undefined => innermost.get(dispatcher)?.walk;
