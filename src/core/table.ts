import type { Entry } from "./entry.js";
import { Identities, isSame } from "./identity.js";
import { ANY_PLACE } from "./ids.js";
import { Pages } from "./pages.js";
import { Priorities } from "./priorities.js";
import type { Handler } from "./types.js";

/** A list of up to this many entries is searched from its start. A longer one has an index. */
const SHORT = 8;

interface Index {
  size: number;
  readonly identities: Identities;
  readonly priorities: Priorities;
}

/** The EventActions of one class: for the place of each ID, a linked list of entries in running order. */
export class Table {
  /** How many entries it has, under all IDs. */
  size = 0;
  /** What `eventfall/compile` keeps for this class. */
  compiled: unknown;
  #hasAny = false;
  readonly #firsts = new Pages<Entry>();
  readonly #soleActions = new Pages<Handler>();
  readonly #indexes = new Pages<Index>();

  /** `parent` is the table of the superclass. Every chain ends with that of `Object`. */
  constructor(readonly parent: Table | undefined) {}

  firstAt(place: number): Entry | undefined {
    return this.#firsts.get(place);
  }

  /** The action of a list that is one EventAction with no condition, no arguments and no `once`. */
  soleActionAt(place: number): Handler | undefined {
    return this.#soleActions.get(place);
  }

  /** Whether an event of this class can match more than one list: those of `ANY`, or of a superclass. */
  needsMerge(): boolean {
    for (let table = this.parent; table !== undefined; table = table.parent) {
      if (table.size !== 0) return true;
    }
    return this.#hasAny;
  }

  entriesAt(place: number): Entry[] {
    const entries: Entry[] = [];
    for (let entry = this.firstAt(place); entry !== undefined; entry = entry.next) entries.push(entry);
    return entries;
  }

  sizeAt(place: number): number {
    const index = this.#indexes.get(place);
    if (index !== undefined) return index.size;
    let size = 0;
    for (let entry = this.firstAt(place); entry !== undefined; entry = entry.next) size++;
    return size;
  }

  /** The entry that is the same EventAction as `wanted`. */
  find(wanted: Entry, place: number): Entry | undefined {
    const index = this.#indexes.get(place);
    if (index !== undefined) return index.identities.find(wanted);
    let entry = this.firstAt(place);
    while (entry !== undefined && !isSame(entry, wanted)) entry = entry.next;
    return entry;
  }

  add(entry: Entry, place: number): void {
    const index = this.#indexes.get(place);
    const previous = index === undefined ? this.#lastToRunBefore(entry, place) : addToIndex(index, entry);
    const next = previous === undefined ? this.firstAt(place) : previous.next;
    this.#link(previous, entry, place);
    this.#link(entry, next, place);
    this.size++;
    if (index === undefined && this.sizeAt(place) > SHORT) this.#buildIndex(place);
    this.#updateShortcuts(place);
  }

  remove(entry: Entry, place: number): void {
    const index = this.#indexes.get(place);
    if (index !== undefined) {
      removeFromIndex(index, entry);
      if (index.size === 0) this.#indexes.set(place, undefined);
    }
    this.#link(entry.previous, entry.next, place);
    this.size--;
    this.#updateShortcuts(place);
  }

  #lastToRunBefore({ priority }: Entry, place: number): Entry | undefined {
    let last: Entry | undefined;
    for (let entry = this.firstAt(place); entry !== undefined && entry.priority >= priority; entry = entry.next) {
      last = entry;
    }
    return last;
  }

  #link(previous: Entry | undefined, next: Entry | undefined, place: number): void {
    if (previous === undefined) this.#firsts.set(place, next);
    else previous.next = next;
    if (next !== undefined) next.previous = previous;
  }

  #buildIndex(place: number): void {
    const index: Index = { size: 0, identities: new Identities(), priorities: new Priorities() };
    for (const entry of this.entriesAt(place)) addToIndex(index, entry);
    this.#indexes.set(place, index);
  }

  #updateShortcuts(place: number): void {
    const first = this.firstAt(place);
    const isSole = first !== undefined && first.next === undefined;
    const isPlain = isSole && first.condition === undefined && first.actionArity === 0 && !first.once;
    this.#soleActions.set(place, isPlain ? first.action : undefined);
    if (place === ANY_PLACE) this.#hasAny = first !== undefined;
  }
}

/** Returns the entry that the new one must follow. */
function addToIndex(index: Index, entry: Entry): Entry | undefined {
  index.size++;
  index.identities.add(entry);
  return index.priorities.add(entry);
}

function removeFromIndex(index: Index, entry: Entry): void {
  index.size--;
  index.identities.remove(entry);
  index.priorities.remove(entry);
}
