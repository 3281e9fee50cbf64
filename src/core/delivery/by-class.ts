// The fast path of a walk over a game's entities. Most of them have no EventActions of their own, so what matches at one
// depends only on its class. That list is found once for each class, and kept until the registry changes.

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

/** Visits nodes for the events of one class. */
export class ByClass {
  /**
   * The key is a node's `constructor`, which is much quicker to read than its prototype. Only a class whose prototype
   * names it as the constructor can be an ID, so two nodes with one constructor match the same EventActions.
   */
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
    const { dispatcher } = this;
    if (this.#clock !== dispatcher.registry.clock) {
      this.#clock = dispatcher.registry.clock;
      this.#isAllByClass = isAllByClass(this.table);
    }
    if (typeof id === "object" && mayRunDirectly(dispatcher) && !this.#hasOwnList(id)) {
      this.#run(event, id, this.#entriesAt(id));
    } else dispatcher.visit(event, id, this.table);
  }

  /** Whether one of the EventActions is under this very node. */
  #hasOwnList(node: object): boolean {
    return this.#isAllByClass === false && hasListAt(this.table, this.dispatcher.registry.ids.placeOf(node));
  }

  #entriesAt(node: object): readonly Entry[] {
    const known = this.#lists.get(node.constructor);
    return known !== undefined && known.clock === this.#clock ? known.entries : this.#findEntries(node);
  }

  #findEntries(node: object): readonly Entry[] {
    const entries = matchesAt(this.table, NOWHERE, this.dispatcher.registry.classOfId(node, this.table));
    const type = node.constructor;
    if (typeof type === "function" && type.prototype === Object.getPrototypeOf(node)) {
      this.#lists.set(type, { entries, clock: this.#clock });
    }
    return entries;
  }

  #run(event: object, node: object, entries: readonly Entry[]): void {
    const { dispatcher } = this;
    for (let index = 0; index < entries.length; index++) {
      const entry = entries[index] as Entry;
      if (entry.holds === 0) continue;
      if (isPlainCall(entry) && mayRunDirectly(dispatcher)) {
        const { action } = entry;
        try {
          const result = action(event, node);
          if (result !== undefined) watchPromise(dispatcher, result, event, entry);
        } catch (error) {
          reportError(dispatcher, error, event, entry);
        }
      } else dispatcher.turn(event, entry, this.table);
      if (dispatcher.loop !== undefined) {
        noteLoop(dispatcher, event, entry);
        return;
      }
      if (dispatcher.consumed === true) return;
    }
  }
}

/** The panel follows only a few of a game's broadcasts, and the others should not be slow because it is attached. */
const mayRunDirectly = (dispatcher: Dispatcher): boolean =>
  dispatcher.isUsual() || (dispatcher.delivery === undefined && dispatcher.observer?.ignoresVisits() === true);

/** Whether the entry's turn is no more than a call of its action with the event and the instance. */
const isPlainCall = (entry: Entry): boolean =>
  entry.actionArgs === INSTANCE && entry.condition === undefined && entry.once === false;

function isAllByClass(table: Table): boolean {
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
