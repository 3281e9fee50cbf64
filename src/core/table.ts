import { ANY, type BusId, ROOT } from "./keys.js";
import type { Slot } from "./slot.js";

/** An integer ID below this is also kept in an array, where the engine finds it without hashing. */
const isSmallInteger = (id: BusId): id is number => typeof id === "number" && (id & 0xffff) === id;

/** The slots of one class, by ID. */
export class Table {
  readonly slots = new Map<BusId, Slot>();
  // Shortcuts into `slots`.
  any: Slot | undefined;
  #root: Slot | undefined;
  readonly #byInteger: (Slot | undefined)[] = [];
  /** Merged slots for events of exactly this class, each under the first slot that went into it. */
  merged: WeakMap<Slot, Slot> | undefined;

  constructor(
    readonly prototype: object,
    /** The table of the superclass. Every chain ends with that of `Object`. */
    readonly parent: Table | undefined,
  ) {}

  get(id: BusId): Slot | undefined {
    if (isSmallInteger(id)) return this.#byInteger[id];
    return typeof id === "symbol" && id === ROOT ? this.#root : this.slots.get(id);
  }

  set(id: BusId, slot: Slot | undefined): void {
    if (slot) this.slots.set(id, slot);
    else this.slots.delete(id);
    if (isSmallInteger(id)) this.#byInteger[id] = slot;
    else if (id === ROOT) this.#root = slot;
    else if (id === ANY) this.any = slot;
  }
}
