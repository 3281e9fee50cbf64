import { checkPublishId } from "./checks.js";
import type { Entry } from "./entry.js";
import { ANY, type BusId, ROOT } from "./keys.js";
import { newSlot, type Slot } from "./slot.js";

/** The slots of one class, by ID. Each kind of ID is kept where the engine finds it fastest. */
export class Table {
  /** How many EventActions are in its slots. */
  size = 0;
  #any: Slot | undefined;
  #root: Slot | undefined;
  readonly #numbers: Record<number, Slot | undefined> = [];
  readonly #strings: Record<string, Slot | undefined> = Object.create(null);
  readonly #objects = new WeakMap<object, Slot>();
  readonly #others = new Map<BusId, Slot>();
  /** Merged slots for events of exactly this class, each under the first slot that went into it. */
  readonly #merged = new WeakMap<Slot, Slot>();

  declare readonly prototype: object;
  /** The table of the superclass. Every chain ends with that of `Object`. */
  declare readonly parent: Table | undefined;

  constructor(prototype: object, parent: Table | undefined) {
    this.prototype = prototype;
    this.parent = parent;
  }

  get(id: BusId): Slot | undefined {
    if (typeof id === "string") return this.#strings[id];
    if (typeof id === "number") return this.#numbers[id];
    if (typeof id === "object") return this.#objects.get(id);
    return id === ROOT ? this.#root : this.#others.get(id);
  }

  set(id: BusId, slot?: Slot): void {
    if (id === ROOT) this.#root = slot;
    if (id === ANY) this.#any = slot;
    const record = typeof id === "number" ? this.#numbers : typeof id === "string" && this.#strings;
    const map = typeof id === "object" ? this.#objects : this.#others;
    if (!record) slot ? map.set(id as object, slot) : map.delete(id as object);
    else if (slot) record[id as number] = slot;
    else delete record[id as number];
  }

  /** The slot that lists every EventAction that matches an event of this class under `id`. It checks `id` too. */
  match(id: BusId, argument?: string): Slot | undefined {
    let { parent } = this;
    while (parent !== undefined && parent.size === 0) parent = parent.parent;
    const isAlone = parent === undefined && this.#any === undefined;
    const slot = isAlone ? this.get(id) : undefined;
    // An ID that has a slot was checked when that was registered.
    if (slot !== undefined) return slot;
    checkPublishId(id, argument);
    return isAlone ? undefined : this.#merge(id);
  }

  /**
   * Joins the slots of the class and its superclasses, under `id` and under `ANY`. The result is cached, and a change
   * never has to find that cache: it shows as a later `time` or, when a whole slot has gone, a smaller `size`.
   */
  #merge(id: BusId, entries?: Entry[]): Slot | undefined {
    let first: Slot | undefined;
    let size = 0;
    let time = 0;
    for (let pass = 0; pass < 2; pass++) {
      for (let table: Table | undefined = this; table !== undefined; table = table.parent) {
        const slot = pass ? table.#any : table.get(id);
        if (slot === undefined) continue;
        first ??= slot;
        size += slot.size;
        if (slot.time > time) time = slot.time;
        if (entries) for (const entry of slot.entries) entries.push(entry);
      }
    }
    if (first === undefined) return undefined;
    if (entries) this.#merged.set(first, newSlot(this, first.id, entries, size, time));
    const merged = this.#merged.get(first);
    // Only a stale cache makes it go round again to gather `entries`, so the usual visit allocates nothing.
    return merged?.time === time && merged.size === size ? merged : this.#merge(id, []);
  }
}
