// The fast path of a walk over a game's entities. Most of them have no EventActions of their own, so what matches at one
// depends only on its class. That list is found once for each class, and kept until the registry changes.
//
// A node's class is told by its `constructor`, which is much quicker to read than its prototype. A class can be an ID only
// if its prototype names it as the constructor, so two nodes with one constructor match the same EventActions.

import type { BusId } from "../keys.js";
import { type Entry, INSTANCE } from "../storage/entry.js";
import { NOWHERE } from "../storage/ids.js";
import { matchesAt } from "../storage/merge.js";
import type { Table } from "../storage/table.js";
import type { Dispatcher } from "./dispatcher.js";
import { noteLoop, reportError, watchPromise } from "./failures.js";

/** What matches at the instances of one class, for as long as the registry's clock stands at `clock`. */
interface ClassList {
  readonly entries: readonly Entry[];
  readonly clock: number;
}

/** The most classes that a `BroadcastVisitor` searches. With more, the WeakMap is quicker. */
const MAX_SEARCHED = 16;

/** Visits nodes for the events of one class. */
export class ByClass {
  readonly #lists = new WeakMap<object, ClassList>();
  /** Whether every EventAction that these events can match is under a class, and the clock at which that was found. */
  #isAllByClass = false;
  #clock = -1;

  private constructor(
    readonly dispatcher: Dispatcher,
    readonly table: Table,
  ) {}

  static of(dispatcher: Dispatcher, table: Table): ByClass {
    table.byClass ??= new ByClass(dispatcher, table);
    return table.byClass as ByClass;
  }

  /** Does what `Dispatcher.visit` does. */
  visit(event: object, id: BusId): void {
    const { dispatcher, table } = this;
    if (typeof id === "object" && mayRunDirectly(dispatcher) && (this.isAllByClass() || !this.#hasOwnList(id))) {
      runEntries(dispatcher, event, id, table, this.entriesAt(id));
    } else dispatcher.visit(event, id, table);
  }

  isAllByClass(): boolean {
    const { clock } = this.dispatcher.registry;
    if (this.#clock !== clock) {
      this.#clock = clock;
      this.#isAllByClass = hasOnlyClassIds(this.table);
    }
    return this.#isAllByClass;
  }

  /** Whether one of the EventActions is under this very node. */
  #hasOwnList(node: object): boolean {
    return hasListAt(this.table, this.dispatcher.registry.ids.placeOf(node));
  }

  /** What matches at `node`, leaving out the EventActions under the node itself. */
  entriesAt(node: object): readonly Entry[] {
    const { registry } = this.dispatcher;
    const type = node.constructor;
    const known = this.#lists.get(type);
    if (known !== undefined && known.clock === registry.clock) return known.entries;
    const entries = matchesAt(this.table, NOWHERE, registry.classOfId(node, this.table));
    if (isDirectInstance(node)) this.#lists.set(type, { entries, clock: registry.clock });
    return entries;
  }
}

/**
 * Visits the nodes of one broadcast. While all the EventActions are under classes, it keeps the lists of the first few
 * classes in an array, and searching that takes about a tenth off a visit.
 */
export class BroadcastVisitor {
  readonly #byClass: ByClass;
  readonly #types: unknown[] = [];
  readonly #lists: (readonly Entry[])[] = [];
  /** The registry's clock for as long as the arrays hold. It is -1 if they are not used. */
  readonly #clock: number;

  constructor(
    readonly dispatcher: Dispatcher,
    readonly table: Table,
  ) {
    this.#byClass = ByClass.of(dispatcher, table);
    this.#clock = this.#byClass.isAllByClass() ? dispatcher.registry.clock : -1;
  }

  visit(event: object, id: BusId): void {
    const { dispatcher } = this;
    if (this.#clock === dispatcher.registry.clock && typeof id === "object" && mayRunDirectly(dispatcher)) {
      runEntries(dispatcher, event, id, this.table, this.#entriesAt(id));
    } else this.#byClass.visit(event, id);
  }

  #entriesAt(node: object): readonly Entry[] {
    const types = this.#types;
    const type = node.constructor;
    for (let index = 0; index < types.length; index++) {
      if (types[index] === type) return this.#lists[index] as readonly Entry[];
    }
    const entries = this.#byClass.entriesAt(node);
    if (types.length < MAX_SEARCHED && isDirectInstance(node)) {
      types.push(type);
      this.#lists.push(entries);
    }
    return entries;
  }
}

function runEntries(
  dispatcher: Dispatcher,
  event: object,
  node: object,
  table: Table,
  entries: readonly Entry[],
): void {
  for (let index = 0; index < entries.length; index++) {
    const entry = entries[index] as Entry;
    if (entry.holds === 0) continue;
    if (isPlainCall(entry) && (index === 0 || mayRunDirectly(dispatcher))) {
      const { action } = entry;
      try {
        const result = action(event, node);
        if (result !== undefined) watchPromise(dispatcher, result, event, entry);
      } catch (error) {
        reportError(dispatcher, error, event, entry);
      }
    } else dispatcher.turn(event, entry, table);
    if (dispatcher.loop !== undefined) {
      noteLoop(dispatcher, event, entry);
      return;
    }
    if (dispatcher.consumed === true) return;
  }
}

/** False for a node whose `constructor` is missing, or is not that of its prototype. Its list holds for it alone. */
const isDirectInstance = (node: object): boolean => node.constructor?.prototype === Object.getPrototypeOf(node);

/** The panel follows only a few of a game's broadcasts, and the others should not be slow because it is attached. */
const mayRunDirectly = (dispatcher: Dispatcher): boolean =>
  dispatcher.isUsual() || (dispatcher.delivery === undefined && dispatcher.observer?.ignoresVisits() === true);

/** Whether the entry's turn is no more than a call of its action with the event and the instance. */
const isPlainCall = (entry: Entry): boolean =>
  entry.actionArgs === INSTANCE && entry.condition === undefined && entry.once === false;

/** Whether every EventAction of `table`, and of its superclasses' tables, is under a class. */
function hasOnlyClassIds(table: Table): boolean {
  for (let each: Table | undefined = table; each !== undefined; each = each.parent) {
    if (each.size !== each.sizeUnderClasses) return false;
  }
  return true;
}

function hasListAt(table: Table, place: number): boolean {
  if (place === NOWHERE) return false;
  for (let each: Table | undefined = table; each !== undefined; each = each.parent) {
    if (each.size !== 0 && each.firsts.get(place) !== undefined) return true;
  }
  return false;
}
