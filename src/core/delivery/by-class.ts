// The fast path of a walk over a game's entities. Most of them have no EventActions of their own, so what matches at one
// depends only on its class. That list is found once for each class, and kept until the registry changes.

import type { BusId } from "../keys.js";
import { type Entry, INSTANCE } from "../storage/entry.js";
import { NOWHERE } from "../storage/ids.js";
import { matchesAt } from "../storage/merge.js";
import type { Registry } from "../storage/registry.js";
import type { Table } from "../storage/table.js";
import type { Dispatcher } from "./dispatcher.js";
import { noteLoop, reportError, watchPromise } from "./failures.js";

interface ClassList {
  readonly entries: readonly Entry[];
  readonly clock: number;
}

/** Does what `Dispatcher.visit` does. */
export function visitNode(dispatcher: Dispatcher, event: object, id: BusId, table: Table, place: number): void {
  if (typeof id === "object" && dispatcher.isUsual() && (place === NOWHERE || !hasListAt(table, place))) {
    runEntries(dispatcher, event, id, table, entriesByClass(dispatcher.registry, table, id));
  } else dispatcher.visit(event, id, table, place);
}

function hasListAt(table: Table, place: number): boolean {
  for (let each: Table | undefined = table; each !== undefined; each = each.parent) {
    if (each.size !== 0 && each.firsts.get(place) !== undefined) return true;
  }
  return false;
}

function entriesByClass(registry: Registry, table: Table, id: object): readonly Entry[] {
  table.byClass ??= new WeakMap();
  const lists = table.byClass as WeakMap<object, ClassList>;
  const type = id.constructor;
  const known = lists.get(type);
  if (known !== undefined && known.clock === registry.clock) return known.entries;
  const entries = matchesAt(table, NOWHERE, registry.classOfId(id, table));
  if (typeof type === "function" && type.prototype === Object.getPrototypeOf(id))
    lists.set(type, { entries, clock: registry.clock });
  return entries;
}

function runEntries(dispatcher: Dispatcher, event: object, id: object, table: Table, entries: readonly Entry[]): void {
  for (let index = 0; index < entries.length; index++) {
    const entry = entries[index] as Entry;
    if (entry.holds === 0) continue;
    if (
      entry.actionArgs === INSTANCE &&
      entry.condition === undefined &&
      entry.once === false &&
      dispatcher.isUsual()
    ) {
      const { action } = entry;
      try {
        const result = action(event, id);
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
