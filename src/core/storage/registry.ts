import { mistake } from "../errors.js";
import type { BusId, EventClass } from "../keys.js";
import { disposable, offAbort, onAbort, type Unsubscribe } from "../lifetime.js";
import type { KeyFilter } from "../types.js";
import { Classes } from "./classes.js";
import type { Entry } from "./entry.js";
import { Ids } from "./ids.js";
import type { Table } from "./table.js";

/** Is told of each change to a registry. */
export interface Changes {
  added(entry: Entry, table: Table, place: number): void;
  /** The entry is in no list any more. The listener must `empty` it, once no delivery can need it. */
  removed(entry: Entry, table: Table, place: number): void;
}

/** Holds a bus's EventActions: a place for each ID, a table for each class, and in a table a list for each place. */
export class Registry {
  readonly ids = new Ids();
  readonly classes = new Classes();
  /** The EventActions of a tree's capture phase, which no other delivery sees. */
  readonly captures = new Classes();
  /** Goes up at each change. A new entry takes it as its `order`. */
  clock = 0;
  #size = 0;

  constructor(readonly changes: Changes) {}

  tableOf({ type, capture }: Pick<Entry, "type" | "capture">): Table {
    return (capture ? this.captures : this.classes).ofPrototype(type.prototype);
  }

  /** The table of the class of `id`. Undefined if the events of `table` can match no EventAction under a class. */
  classOfId(id: BusId, table: Table): Table | undefined {
    return typeof id === "object" && table.hasClassIds() ? this.classes.ofEvent(id) : undefined;
  }

  /** The entry that is the same EventAction as `wanted`. */
  find(wanted: Entry): Entry | undefined {
    return this.tableOf(wanted).find(wanted, this.ids.placeOf(wanted.id));
  }

  /** Registers an EventAction. If it is already there, it now stays until this registration has ended too. */
  add(entry: Entry, signal: AbortSignal | undefined): Unsubscribe {
    const table = this.tableOf(entry);
    const placeSoFar = this.ids.placeOf(entry.id);
    const same = table.find(entry, placeSoFar);
    if (same !== undefined) {
      if (same.priority !== entry.priority) mistake("priority", "as first registered", entry.priority);
      if (same.once !== entry.once) mistake("once", "as first registered", entry.once);
      return this.#hold(same, signal);
    }
    const place = this.ids.add(entry, placeSoFar);
    entry.order = this.clock++;
    table.add(entry, place);
    if (typeof entry.id === "function") this.#countUnderClass(entry.id, table, 1);
    this.#size++;
    const unsubscribe = this.#hold(entry, signal);
    this.changes.added(entry, table, place);
    return unsubscribe;
  }

  /** Removes an entry, however many registrations hold it. */
  remove(entry: Entry, place: number = this.ids.placeOf(entry.id)): void {
    const table = this.tableOf(entry);
    entry.holds = 0;
    table.remove(entry, place);
    this.ids.remove(entry, place);
    this.clock++;
    if (typeof entry.id === "function") this.#countUnderClass(entry.id, table, -1);
    this.#size--;
    const signalled = entry.extras?.signalled;
    if (signalled !== undefined) for (const end of signalled) end();
    this.changes.removed(entry, table, place);
  }

  clear(filter: KeyFilter): void {
    if (filter.id === undefined || filter.type !== undefined) {
      for (const entry of this.select(filter)) this.remove(entry);
      return;
    }
    // Clearing one ID is frequent, as a game does it for each entity that dies. So it allocates no array.
    const place = this.ids.placeOf(filter.id);
    for (let entry = this.ids.headAt(place); entry !== undefined; entry = this.ids.headAt(place)) {
      this.remove(entry, place);
    }
  }

  /** The entries whose keys are exactly those of `filter`. */
  select({ type, id }: KeyFilter): Entry[] {
    if (id === undefined) return this.ids.all().flatMap((each: BusId) => this.select({ type, id: each }));
    if (type === undefined) return this.ids.entriesOf(id);
    return this.#tablesOf(type).flatMap((table) => table.entriesAt(this.ids.placeOf(id)));
  }

  /** How many entries `select` would give. */
  count({ type, id }: KeyFilter): number {
    if (type === undefined) return id === undefined ? this.#size : this.ids.sizeAt(this.ids.placeOf(id));
    const sizeOf = (table: Table): number => (id === undefined ? table.size : table.sizeAt(this.ids.placeOf(id)));
    return this.#tablesOf(type).reduce((sum, table) => sum + sizeOf(table), 0);
  }

  /** Notes that `table` has gained or lost an entry whose ID is the class `id`. */
  #countUnderClass(id: { prototype: object }, table: Table, change: number): void {
    table.sizeUnderClasses += change;
    this.classes.ofPrototype(id.prototype).placeAsId = this.ids.placeOf(id);
  }

  #tablesOf(type: EventClass): Table[] {
    return [this.tableOf({ type, capture: false }), this.tableOf({ type, capture: true })];
  }

  /** Counts one more registration. Its Unsubscribe behaves like one from `lifetime`, but takes one closure and not three. */
  #hold(entry: Entry, signal: AbortSignal | undefined): Unsubscribe {
    // Both variables are cleared at the end, so that a used Unsubscribe keeps neither the bus nor the signal alive.
    let registry: Registry | undefined = this;
    const end = disposable(() => {
      if (registry === undefined) return;
      if (signal !== undefined) {
        offAbort(signal, end);
        entry.extras?.signalled?.delete(end);
        signal = undefined;
      }
      // `holds` is 0 if `clear`, `unregister` or `once` has already removed the entry.
      if (entry.holds === 1) registry.remove(entry);
      else if (entry.holds > 1) entry.holds--;
      registry = undefined;
    });
    entry.holds++;
    if (signal !== undefined) {
      onAbort(signal, end);
      entry.extras ??= {};
      entry.extras.signalled ??= new Set();
      entry.extras.signalled.add(end);
    }
    return end;
  }
}
