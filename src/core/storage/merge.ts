import { type Entry, inRunningOrder } from "./entry.js";
import { ANY_PLACE } from "./ids.js";
import type { Table } from "./table.js";

/**
 * Reads several lists as one, in running order: those of the event's class and its superclasses, under an ID, under `ANY`,
 * and under the ID's class and its superclasses. Nothing is copied or cached, so a change costs it nothing.
 */
export class Merge {
  /** The next entry of each list that is not used up. Only the first `#count` are in use. */
  readonly #heads: Entry[] = [];
  #count = 0;

  start(table: Table, place: number, idClass: Table | undefined): this {
    this.#count = 0;
    for (let each: Table | undefined = table; each !== undefined; each = each.parent) {
      if (each.size === 0) continue;
      this.#addList(each.firsts.get(place));
      this.#addList(each.firsts.get(ANY_PLACE));
      for (let type = idClass; type !== undefined; type = type.parent) this.#addList(each.firsts.get(type.placeAsId));
    }
    return this;
  }

  next(): Entry | undefined {
    if (this.#count === 0) return undefined;
    const heads = this.#heads;
    let best = 0;
    for (let index = 1; index < this.#count; index++) {
      if (inRunningOrder(heads[index] as Entry, heads[best] as Entry) < 0) best = index;
    }
    const entry = heads[best] as Entry;
    if (entry.next !== undefined) heads[best] = entry.next;
    else {
      // This list is used up, so the last list moves into its slot.
      this.#count--;
      heads[best] = heads[this.#count] as Entry;
    }
    return entry;
  }

  #addList(first: Entry | undefined): void {
    if (first !== undefined) this.#heads[this.#count++] = first;
  }
}

/** All that an event of this class matches at this place, in running order. */
export function matchesAt(table: Table, place: number, idClass?: Table): Entry[] {
  const merge = new Merge().start(table, place, idClass);
  const entries: Entry[] = [];
  for (let entry = merge.next(); entry !== undefined; entry = merge.next()) entries.push(entry);
  return entries;
}
