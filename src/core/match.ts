import { inRunningOrder, isLive } from "./entry.js";
import type { BusId } from "./keys.js";
import { newSlot, type Slot } from "./slot.js";
import type { Table } from "./table.js";

/** The slot that lists, in running order, every EventAction that matches an event of `table`'s class under `id`. */
export function match(table: Table, id: BusId): Slot | undefined {
  let alone = table.any === undefined;
  for (let parent = table.parent; parent !== undefined; parent = parent.parent) {
    if (parent.slots.size !== 0) alone = false;
  }
  const slot = alone ? table.get(id) : merge(table, id);
  if (slot !== undefined && slot.sorted === false) sort(slot);
  return slot;
}

function sort(slot: Slot): void {
  slot.entries = slot.entries.filter(isLive).sort(inRunningOrder);
  slot.sorted = true;
}

/**
 * Joins the slots of the class and its superclasses, under `id` and under `ANY`. The result is cached, and a change
 * never has to find that cache: it shows as a later `changedAt` or, when a whole slot has gone, a smaller `size`.
 */
function merge(table: Table, id: BusId): Slot | undefined {
  let first: Slot | undefined;
  let firstAny: Slot | undefined;
  let size = 0;
  let changedAt = 0;
  for (let each: Table | undefined = table; each; each = each.parent) {
    const { any } = each;
    const own = each.get(id);
    first ??= own;
    firstAny ??= any;
    size += (own?.size ?? 0) + (any?.size ?? 0);
    changedAt = Math.max(changedAt, own?.changedAt ?? 0, any?.changedAt ?? 0);
  }
  if (first?.table === table && first.size === size) return first;
  first ??= firstAny;
  if (!first) return undefined;

  table.merged ??= new WeakMap();
  let merged = table.merged.get(first);
  if (merged?.changedAt !== changedAt || merged.size !== size) {
    merged = Object.assign(newSlot(table, first.id), { size, changedAt, sorted: false });
    for (let each: Table | undefined = table; each; each = each.parent) {
      merged.entries = merged.entries.concat(each.get(id)?.entries ?? [], each.any?.entries ?? []);
    }
    table.merged.set(first, merged);
  }
  return merged;
}
