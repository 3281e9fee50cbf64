import { type Entry, inRunningOrder, isLive, type Turn } from "./entry.js";
import type { IdentityIndex } from "./identity.js";
import type { BusId } from "./keys.js";
import type { Table } from "./table.js";

/**
 * The EventActions of one class under one ID. A merged slot (see `Table`) lists those of several.
 *
 * A slot with a sole EventAction that has no condition and no `once` is also that one's `Turn`. Among thousands of IDs
 * each object that a publish reads is a cache miss, and this way there is one in place of four.
 */
export interface Slot extends Turn {
  /** Whether `entries` is in running order. It is put right at the next walk. */
  sorted: boolean;
  /** Generated code that does what walking `entries` would. */
  compiled: ((event: object) => void) | undefined;
  /**
   * With removed entries among them. It is appended to or replaced, never edited, so a delivery that has noted its
   * length needs no copy.
   */
  entries: Entry[];
  /** The compiler's count of the entries walked here. */
  heat: number;
  readonly table: Table;
  readonly id: BusId;
  /** How many of `entries` are not removed. */
  size: number;
  /** The registry's clock at the last change. */
  time: number;
  index: IdentityIndex;
}

export const newSlot = (table: Table, id: BusId, entries: Entry[] = [], size = 0, time = 0): Slot => ({
  first: undefined,
  arg: undefined,
  stored: undefined,
  sorted: !size,
  compiled: undefined,
  entries,
  heat: 0,
  table,
  id,
  size,
  time,
  index: undefined,
});

/** A slot's entries, sorted first if a registration has upset their order. */
export function runningOrder(slot: Slot): Entry[] {
  if (!slot.sorted) {
    slot.entries = slot.entries.filter(isLive).sort(inRunningOrder);
    slot.sorted = true;
  }
  return slot.entries;
}
