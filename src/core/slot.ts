import type { Entry } from "./entry.js";
import type { IdentityIndex } from "./identity.js";
import type { BusId } from "./keys.js";
import type { Table } from "./table.js";

/** The EventActions of one class under one ID. A merged slot (see `match.ts`) lists those of several. */
export interface Slot {
  /**
   * In running order when `sorted`, with removed entries among them. It is appended to or replaced, never edited, so
   * a delivery that has noted its length needs no copy.
   */
  entries: Entry[];
  sorted: boolean;
  /** Generated code that does what walking `entries` would. */
  compiled: ((event: object) => void) | undefined;
  /** Entries walked since the compiler last heard of this slot. */
  heat: number;
  readonly table: Table;
  readonly id: BusId;
  /** How many of `entries` are not removed. */
  size: number;
  /** The registry's clock at the last change. */
  changedAt: number;
  index: IdentityIndex;
  // The slots of other classes under the same ID.
  previous: Slot | undefined;
  next: Slot | undefined;
}

export function newSlot(table: Table, id: BusId): Slot {
  return {
    entries: [],
    sorted: true,
    compiled: undefined,
    heat: 0,
    table,
    id,
    size: 0,
    changedAt: 0,
    index: undefined,
    previous: undefined,
    next: undefined,
  };
}
