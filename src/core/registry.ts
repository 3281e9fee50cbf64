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
  readonly captures = new Classes();
  compiler: Compiler | undefined;
  /** Each ID's slots, so that `clear({ id })` need not try every class. */
  readonly #byId = new Map<BusId, Set<Slot>>();
  #clock = 0;

  tableOf({ type, capture }: StoredAction): Table {
    return (capture ? this.captures : this.classes).ofType(type);
  }

  /** One more registration of an EventAction, which stays until all of them have ended. */
  add(stored: StoredAction, signal: AbortSignal | undefined): Unsubscribe {
    const { id, priority } = stored;
    const table = this.tableOf(stored);
    let slot = table.get(id);
    if (!slot) {
      slot = newSlot(table, id);
      this.#byId.set(id, (this.#byId.get(id) ?? new Set<Slot>()).add(slot));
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
    return this.#hold(entry, signal);
  }

  /** Apart from `add`, so that the Unsubscribe closes over nothing but the entry. */
  #hold(entry: Entry, signal: AbortSignal | undefined): Unsubscribe {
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
    entry.stored = entry.first = entry.arg = undefined;
    this.#changed(slot, -1);
    if (!slot.size) {
      const slots = this.#byId.get(slot.id) as Set<Slot>;
      slots.delete(slot);
      if (!slots.size) this.#byId.delete(slot.id);
      slot.table.set(slot.id);
    }
    if (entry.signals) for (const end of entry.signals) end();
    return true;
  }

  /** The slots whose keys are exactly those of `filter`. */
  select(filter: KeyFilter = {}): Slot[] {
    checkObject(filter, "filter");
    const { type, id } = filter;
    // Passing over a stray key would make `clear(entity)` clear the whole bus.
    for (const key in filter) {
      if (key === "type") checkType(type);
      else if (key === "id") checkId(id);
      else mistake("filter", "{ type, id }", filter);
    }
    return ("id" in filter ? [this.#byId.get(id as BusId) ?? []] : [...this.#byId.values()])
      .flatMap((slots) => [...slots])
      .filter((slot) => !type || slot.table.prototype === type.prototype);
  }

  #changed(slot: Slot, by: number): void {
    slot.size += by;
    slot.table.size += by;
    slot.time = ++this.#clock;
    if (slot.entries.length >= 2 * slot.size) slot.entries = slot.entries.filter(isLive);
    const sole = slot.size === 1 ? slot.entries[0] : undefined;
    slot.stored = sole?.stored;
    slot.arg = sole?.arg;
    slot.first = slot.stored?.condition || slot.stored?.once ? undefined : sole?.first;
    this.compiler?.changed(slot);
  }
}
