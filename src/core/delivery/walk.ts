import { checkEvent } from "../checks.js";
import { type AnyBus, dispatcherOf } from "../dispatcher-key.js";
import type { BusId } from "../keys.js";
import type { Entry } from "../storage/entry.js";
import { type Ids, NOWHERE } from "../storage/ids.js";
import type { Registry } from "../storage/registry.js";
import type { Table } from "../storage/table.js";
import { ByClass } from "./by-class.js";
import type { Dispatcher } from "./dispatcher.js";
import { checkStack } from "./failures.js";
import type { Path } from "./hooks.js";

type Phase = "capture" | "bubble";

/** For observers: what a walk through layers leaves out, and why. */
export interface LeftOut {
  /** The highest modal layer, if there is one. */
  readonly modal: BusId | undefined;
  /** The layers that the modal layer keeps the event from. */
  readonly covered: readonly BusId[];
  /** The layers that are passed over because of what became of an earlier event of the same press or gesture. */
  readonly passedOver?: readonly BusId[];
  /** Whether a tree or a bus is below the layers. */
  readonly isAboveScene?: boolean;
}

/** One delivery, or the rest of one, along a list of IDs. The caller has checked the IDs, and there is at least one. */
export class Walk implements Path {
  /** The index of the ID that is being visited. Storing a number at each visit is quicker than storing the ID. */
  protected index = -1;
  /** Whether that visit is of the capture phase. */
  capturing = false;
  /** Set to end this walk once the present visit is over. */
  stopped = false;
  /** The ID at which a consume or a loop ended this walk, if one did. */
  endedAt: BusId | undefined;
  /** The walk that was in progress when this one began. */
  outer: Walk | undefined;
  /** Set on a walk through layers, unless it is replayed. */
  leftOut: LeftOut | undefined;
  protected readonly dispatcher: Dispatcher;

  constructor(
    bus: AnyBus,
    /** A tree's walk captures from the last ID down to the first, before it visits them from the first. */
    readonly kind: Path["kind"],
    readonly ids: readonly BusId[],
    readonly bubbles = true,
    /** The Tree that made it. A replayed walk has none. */
    readonly owner?: object,
    readonly above?: Walk,
  ) {
    this.dispatcher = dispatcherOf(bus);
  }

  get current(): BusId | undefined {
    return this.ids[this.index];
  }

  /** Starts a delivery along the IDs, or continues the one in progress. Returns whether it is now consumed. */
  dispatch(event: object): boolean {
    const { dispatcher } = this;
    if (dispatcher.depth === 0) return this.deliver(event);
    checkEvent(event);
    checkStack(dispatcher);
    this.walk(event);
    return dispatcher.consumed;
  }

  /** A delivery of its own along the IDs, even inside another. Returns whether it was consumed. */
  deliver(event: object): boolean {
    return this.dispatcher.deliver(event, this.ids[0] as BusId, undefined, this);
  }

  walk(event: object): void {
    const { dispatcher } = this;
    this.above?.walk(event);
    if (dispatcher.isStopped()) return;
    dispatcher.hop(event, this.ids[0] as BusId, dispatcher.registry.classes.ofEvent(event), undefined, this);
  }

  visitAll(event: object, table: Table): void {
    const { dispatcher } = this;
    this.outer = dispatcher.path as Walk | undefined;
    dispatcher.path = dispatcher.hopId = this;
    try {
      this.visitInOrder(event, table);
    } finally {
      dispatcher.path = this.outer;
      // An observer may keep this walk. Through `outer`, it would also keep every node of an outer broadcast.
      this.outer = undefined;
    }
  }

  protected visitInOrder(event: object, table: Table): void {
    const { registry } = this.dispatcher;
    const captures = this.kind === "tree" ? capturesOf(event, table, registry) : undefined;
    if (table.hasClassIds()) {
      if (captures !== undefined && !this.#isEmpty(captures)) this.#visitByClass(event, "capture", captures);
      this.#visitByClass(event, "bubble", table);
    } else {
      const places = placesOf(this.ids, registry.ids);
      const { clock } = registry;
      if (captures !== undefined && !this.#isEmpty(captures))
        this.#visitByPlace(event, "capture", captures, places, clock);
      if (!this.#isEmpty(table)) this.#visitByPlace(event, "bubble", table, places, clock);
    }
    if (this.dispatcher.isStopped()) this.endedAt = this.current;
  }

  /** Whether a phase can be skipped. Most classes have no capture actions, and an empty visit matters only to an observer. */
  #isEmpty(table: Table): boolean {
    return table.size === 0 && !table.needsMerge() && this.dispatcher.observer === undefined;
  }

  /** Begins a phase, and returns how many IDs it has. */
  #begin(phase: Phase): number {
    this.capturing = phase === "capture";
    return this.capturing || this.bubbles ? this.ids.length : 1;
  }

  #goesOn(): boolean {
    return this.stopped === false && !this.dispatcher.isStopped();
  }

  /** Visits the IDs of one phase, for an event that has EventActions under classes. */
  #visitByClass(event: object, phase: Phase, table: Table): void {
    const byClass = ByClass.of(this.dispatcher, table);
    const count = this.#begin(phase);
    for (let step = 0; step < count && this.#goesOn(); step++) {
      this.index = phase === "capture" ? count - 1 - step : step;
      byClass.visit(event, this.ids[this.index] as BusId);
    }
  }

  /** Visits the IDs of one phase. `places` were looked up at `clock`, and are out of date once the registry has changed. */
  #visitByPlace(event: object, phase: Phase, table: Table, places: number[], clock: number): void {
    const { dispatcher } = this;
    const { registry } = dispatcher;
    const isUnmerged = !table.needsMerge();
    const count = this.#begin(phase);
    for (let step = 0; step < count && this.#goesOn(); step++) {
      const index = phase === "capture" ? count - 1 - step : step;
      const id = this.ids[index] as BusId;
      const place = registry.clock === clock ? (places[index] as number) : registry.ids.placeOf(id);
      const mayCutShort = isUnmerged && registry.clock === clock && dispatcher.isUsual();
      if (mayCutShort && place === NOWHERE) continue;
      this.index = index;
      const soleAction = mayCutShort ? table.soleActions.get(place) : undefined;
      if (soleAction !== undefined) dispatcher.callSole(event, soleAction, table.firsts.get(place) as Entry);
      else dispatcher.visit(event, id, table, place);
    }
  }
}

/** The table of the event's capture actions. Its ordinary `table` remembers it, which saves a look-up at each dispatch. */
function capturesOf(event: object, table: Table, registry: Registry): Table {
  table.captures ??= registry.captures.ofEvent(event);
  return table.captures;
}

/** Looking up the IDs is most of what a walk costs, so both phases share that. */
function placesOf(path: readonly BusId[], ids: Ids): number[] {
  const places: number[] = new Array(path.length);
  for (let index = 0; index < path.length; index++) places[index] = ids.placeOf(path[index] as BusId);
  return places;
}

/** The innermost walk in progress on a bus. Those around it are reached by `outer`. */
export const currentWalk = (bus: AnyBus): Walk | undefined => dispatcherOf(bus).path as Walk | undefined;
