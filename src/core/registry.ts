import { checkId, checkObject, checkType } from "./checks.js";
import { Classes } from "./classes.js";
import { type Entry, emptyEntry, isLive, newEntry } from "./entry.js";
import { mistake } from "./errors.js";
import type { Compiler } from "./hooks.js";
import { findSame, withEntry, without } from "./identity.js";
import type { BusId } from "./keys.js";
import { disposable, lifetime, type Unsubscribe } from "./lifetime.js";
import { newSlot, type Slot } from "./slot.js";
import type { Table } from "./table.js";
import type { KeyFilter, StoredAction } from "./types.js";

/** Holds a bus's EventActions: a table for each class, and in it a slot for each ID. */
export class Registry {
  readonly classes = new Classes();
  /** The EventActions of a tree's capture phase, which no other delivery sees. */
  readonly captureClasses = new Classes();
  size = 0;
  compiler: Compiler | undefined;
  /** The first of each ID's slots, so that `clear({ id })` need not try every class. */
  readonly #byId = new Map<BusId, Slot>();
  #clock = 0;

  tableOf({ type, capture }: Pick<StoredAction, "type" | "capture">): Table {
    return (capture ? this.captureClasses : this.classes).ofType(type);
  }

  /** The entry of the EventAction that is the same as `stored`. */
  find(stored: StoredAction): Entry | undefined {
    return findSame(this.tableOf(stored).get(stored.id)?.index, stored);
  }

  /** The entry for `stored`: the one that is there, or a new one. */
  add(stored: StoredAction): Entry {
    const table = this.tableOf(stored);
    const slot = table.get(stored.id) ?? this.#open(table, stored.id);
    const same = findSame(slot.index, stored);
    if (same) {
      for (const key of ["priority", "once"] as const) {
        if (same[key] !== stored[key])
          mistake(key, `${same[key]}, as when this EventAction was first registered`, stored[key]);
      }
      return same;
    }
    const entry = newEntry(stored, slot, this.#clock);
    const last = slot.entries.at(-1);
    if (last && last.priority < entry.priority) slot.sorted = false;
    // A push would reserve room for 17, and most slots only ever hold one.
    if (last) slot.entries.push(entry);
    else slot.entries = [entry];
    slot.index = withEntry(slot.index, entry);
    this.#changed(slot, 1);
    return entry;
  }

  /** One more registration of `entry`, which stays until all of them have ended. */
  hold(entry: Entry, signal: AbortSignal | undefined): Unsubscribe {
    let held = true;
    const release = (): void => {
      if (held && --entry.registrations === 0) this.remove(entry);
      held = false;
    };
    entry.registrations++;
    return signal ? this.#until(signal, entry, release) : disposable(release);
  }

  remove(entry: Entry): void {
    const { stored, slot } = entry;
    if (!stored || !slot) return;
    slot.index = without(slot.index, stored);
    emptyEntry(entry);
    this.#changed(slot, -1);
    if (!slot.size) this.#close(slot);
    else if (slot.entries.length > 2 * slot.size) slot.entries = slot.entries.filter(isLive);
    if (entry.signalled) for (const end of entry.signalled) end();
  }

  /** The slots whose keys are exactly those of `filter`. */
  select(filter: KeyFilter): Slot[] {
    checkObject(filter, "filter");
    const { type, id } = filter;
    let tables: Table[] | undefined;
    if ("type" in filter) {
      checkType(type);
      tables = [false, true].map((capture) => this.tableOf({ type, capture }));
    }
    if ("id" in filter) checkId(id);
    if (tables)
      return tables.flatMap((table) => (id === undefined ? [...table.slots.values()] : (table.get(id) ?? [])));
    const slots: Slot[] = [];
    for (const first of id === undefined ? this.#byId.values() : [this.#byId.get(id)]) {
      for (let slot = first; slot; slot = slot.next) slots.push(slot);
    }
    return slots;
  }

  #until(signal: AbortSignal, entry: Entry, release: () => void): Unsubscribe {
    const end = lifetime(() => {
      entry.signalled?.delete(end);
      release();
    }, signal);
    entry.signalled ??= new Set();
    entry.signalled.add(end);
    return end;
  }

  #changed(slot: Slot, by: number): void {
    slot.size += by;
    this.size += by;
    slot.changedAt = ++this.#clock;
    slot.heat = 0;
    this.compiler?.changed(slot);
  }

  #open(table: Table, id: BusId): Slot {
    const slot = newSlot(table, id);
    table.set(id, slot);
    slot.next = this.#byId.get(id);
    if (slot.next) slot.next.previous = slot;
    this.#byId.set(id, slot);
    return slot;
  }

  #close({ table, id, previous, next }: Slot): void {
    table.set(id, undefined);
    if (next) next.previous = previous;
    if (previous) previous.next = next;
    else if (next) this.#byId.set(id, next);
    else this.#byId.delete(id);
    if (!table.slots.size) {
      this.classes.forgetLast();
      this.captureClasses.forgetLast();
    }
  }
}
