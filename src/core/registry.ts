import { checkId, checkObject, checkType } from "./checks.js";
import { Classes } from "./classes.js";
import { type Entry, isLive, newEntry } from "./entry.js";
import { mistake } from "./errors.js";
import type { Compiler } from "./hooks.js";
import { update } from "./identity.js";
import type { BusId } from "./keys.js";
import { lifetime, type Unsubscribe } from "./lifetime.js";
import { newSlot, type Slot } from "./slot.js";
import type { Table } from "./table.js";
import type { KeyFilter, StoredAction } from "./types.js";

/** Holds a bus's EventActions: a table for each class, and in it a slot for each ID. */
export class Registry {
  readonly classes = new Classes();
  /** The EventActions of a tree's capture phase, which no other delivery sees. */
  readonly captureClasses = new Classes();
  compiler: Compiler | undefined;
  /** The first of each ID's slots, so that `clear({ id })` need not try every class. */
  readonly #byId = new Map<BusId, Slot>();
  #clock = 0;

  tableOf({ type, capture }: StoredAction): Table {
    return (capture ? this.captureClasses : this.classes).ofType(type);
  }

  /** The entry for `stored`: the one that is there, or a new one. */
  add(stored: StoredAction): Entry {
    const { id, priority } = stored;
    const table = this.tableOf(stored);
    let slot = table.get(id);
    if (!slot) {
      slot = newSlot(table, id, this.#byId.get(id));
      if (slot.next) slot.next.previous = slot;
      this.#byId.set(id, slot);
      table.set(id, slot);
    }
    let entry: Entry = newEntry(stored, this.#clock);
    slot.index = update(slot.index, stored, (same) => (entry = same ?? entry));
    if (entry.stored === stored) {
      const last = slot.entries.at(-1);
      // A push would reserve room for 17, and most slots only ever hold one.
      if (last) slot.entries.push(entry);
      else slot.entries = [entry];
      if (last && last.priority < priority) slot.sorted = false;
      this.#changed(slot, 1);
    }
    for (const key of ["priority", "once"] as const) {
      if (entry.stored?.[key] !== stored[key]) mistake(key, "as first registered", stored[key]);
    }
    return entry;
  }

  /** One more registration of `entry`, which stays until all of them have ended. */
  hold(entry: Entry, signal: AbortSignal | undefined): Unsubscribe {
    entry.size++;
    const end = lifetime(() => {
      entry.signals?.delete(end);
      if (!--entry.size) this.remove(entry.stored);
    }, signal);
    if (signal) entry.signals = (entry.signals ?? new Set<() => void>()).add(end);
    return end;
  }

  /** Removes the EventAction that is the same as `stored`, and returns whether there was one. */
  remove(stored: StoredAction | undefined): boolean {
    const slot = stored && this.tableOf(stored).get(stored.id);
    let entry: Entry | undefined;
    if (slot)
      slot.index = update(slot.index, stored, (same): undefined => {
        entry = same;
      });
    if (!slot || !entry) return false;
    entry.stored = entry.first = entry.argument = undefined;
    if (slot.entries.length >= 2 * slot.size) slot.entries = slot.entries.filter(isLive);
    this.#changed(slot, -1);
    if (!slot.size) {
      const { table, id, previous, next } = slot;
      table.set(id);
      if (next) next.previous = previous;
      if (previous) previous.next = next;
      else if (next) this.#byId.set(id, next);
      else this.#byId.delete(id);
    }
    for (const end of entry.signals ?? []) end();
    return true;
  }

  /** The slots whose keys are exactly those of `filter`. */
  select(filter: KeyFilter = {}): Slot[] {
    checkObject(filter, "filter");
    const { type, id } = filter;
    if ("type" in filter) checkType(type);
    if ("id" in filter) checkId(id);
    const slots: Slot[] = [];
    for (let slot of id === undefined ? this.#byId.values() : [this.#byId.get(id)]) {
      for (; slot; slot = slot.next) if (!type || slot.table.prototype === type.prototype) slots.push(slot);
    }
    return slots;
  }

  #changed(slot: Slot, by: number): void {
    slot.size += by;
    slot.table.size += by;
    slot.time = ++this.#clock;
    const sole = slot.size === 1 ? slot.entries.find(isLive) : undefined;
    slot.stored = sole?.stored;
    slot.argument = sole?.argument;
    slot.first = slot.stored?.condition ? undefined : sole?.first;
    this.compiler?.changed(slot);
  }
}
