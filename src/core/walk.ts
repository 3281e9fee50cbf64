import { checkEvent } from "./checks.js";
import type { Dispatcher } from "./dispatcher.js";
import type { Path } from "./hooks.js";
import { type AnyBus, dispatcherOf } from "./inside.js";
import type { BusId } from "./keys.js";
import type { Table } from "./table.js";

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
  readonly #dispatcher: Dispatcher;

  constructor(
    bus: AnyBus,
    /** A tree's walk captures from the last ID down to the first, before it visits them from the first. */
    readonly kind: Path["kind"],
    readonly ids: readonly BusId[],
    readonly bubbles = true,
    /** The Tree or Layers that made it. A replayed walk has none. */
    readonly owner?: object,
  ) {
    this.#dispatcher = dispatcherOf(bus);
  }

  /** Starts a delivery along the IDs, or continues the one in progress. Returns whether it is now consumed. */
  dispatch(event: object): boolean {
    const dispatcher = this.#dispatcher;
    if (dispatcher.depth === 0) return this.deliver(event);
    checkEvent(event);
    dispatcher.checkStack();
    this.walk(event);
    return dispatcher.consumed;
  }

  /** A delivery of its own along the IDs, even inside another. Returns whether it was consumed. */
  deliver(event: object): boolean {
    return this.#dispatcher.deliver(event, this.ids[0] as BusId, undefined, this);
  }

  walk(event: object): void {
    const dispatcher = this.#dispatcher;
    const { classes, captures } = dispatcher.registry;
    const { length } = this.ids;
    this.outer = dispatcher.path as Walk | undefined;
    dispatcher.path = this;
    try {
      if (this.kind === "tree") {
        this.capturing = true;
        this.#visitEach(event, captures.ofEvent(event), length - 1, -1);
        this.capturing = false;
      }
      this.#visitEach(event, classes.ofEvent(event), 0, this.bubbles ? length : 1);
    } finally {
      dispatcher.path = this.outer;
    }
  }

  /** Visits the IDs from index `from` up to, or down to, but not including `to`. */
  #visitEach(event: object, table: Table, from: number, to: number): void {
    const dispatcher = this.#dispatcher;
    // Most classes have no capture actions. Empty visits matter only to an observer, and to the count of nested hops.
    const isEmpty = table.size === 0 && !table.needsMerge();
    if (isEmpty && dispatcher.watch === undefined && dispatcher.depth <= dispatcher.maxDepth) return;
    const step = from < to ? 1 : -1;
    for (let index = from; index !== to && this.stopped === false && !dispatcher.isStopped(); index += step) {
      const id = this.ids[index] as BusId;
      this.current = id;
      dispatcher.hop(event, id, table, dispatcher.registry.ids.placeOf(id));
    }
  }
}

/** The innermost walk in progress on a bus. Those around it are reached by `outer`. */
export const currentWalk = (bus: AnyBus): Walk | undefined => dispatcherOf(bus).path as Walk | undefined;
