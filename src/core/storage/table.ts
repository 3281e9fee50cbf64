import type { Handler } from "../types.js";
import type { Entry } from "./entry.js";
import { Identities, isSame } from "./identity.js";
import { ANY_PLACE, NOWHERE } from "./ids.js";
import { NumberMap } from "./number-map.js";
import { Priorities } from "./priorities.js";

/** A list is searched from its start until it has more entries than this. Then it gets an index. */
const LONG = 8;

/** What `sharedListAt` returns if there is more than one list, or if the lists depend on the class of the ID. */
export const SEVERAL = null;

/**
 * Where a visit at `place` starts: in the class's own list, and in the list of a superclass or of `ANY`. This is out of
 * date once the registry's clock is no longer `clock`.
 */
interface Lists {
  place: number;
  clock: number;
  own: Entry | undefined;
  shared: Entry | undefined;
}

interface Index {
  readonly identities: Identities;
  readonly priorities: Priorities;
}

/** The EventActions of one class: for the place of each ID, a linked list of entries in running order. */
export class Table {
  /** How many entries it has, under all IDs. */
  size = 0;
  /** How many of them have a class as their ID. */
  sizeUnderClasses = 0;
  /** The place that this class itself has as an ID. */
  placeAsId: number = NOWHERE;
  /** What `eventfall/compile` keeps for this class. */
  compiled: unknown;
  /** What walks keep for this class: its `ByClass`, and the table of its capture actions. */
  byClass: unknown;
  captures: Table | undefined;
  readonly firsts = new NumberMap<Entry>();
  /** The action of each list that is one EventAction with no condition, no arguments and no `once`. */
  readonly soleActions = new NumberMap<Handler>();
  /** What the last visit found, so that the next one at the same place need not look again. */
  readonly lastVisit: Lists = { place: NOWHERE, clock: -1, own: undefined, shared: undefined };
  /** What `firsts` has for `ANY`, which every visit asks for. */
  #firstOnAny: Entry | undefined;
  readonly #indexes = new NumberMap<Index>();

  /** `parent` is the table of the superclass. Every chain ends with that of `Object`. */
  constructor(readonly parent: Table | undefined) {}

  /** Whether an event of this class can match more than one list: those of `ANY`, of a superclass, or of a class as an ID. */
  needsMerge(): boolean {
    for (let table = this.parent; table !== undefined; table = table.parent) {
      if (table.size !== 0) return true;
    }
    return this.#firstOnAny !== undefined || this.sizeUnderClasses !== 0;
  }

  /** Whether an event of this class can match an EventAction that has a class as its ID. */
  hasClassIds(): boolean {
    return this.sizeUnderClasses !== 0 || this.parent?.hasClassIds() === true;
  }

  /**
   * Besides this class's own list at `place`, an event may match lists under `ANY` or of a superclass. If there is one such
   * list, this is its first entry.
   */
  sharedListAt(place: number): Entry | undefined | typeof SEVERAL {
    if (this.sizeUnderClasses !== 0) return SEVERAL;
    let found = this.#firstOnAny;
    for (let table = this.parent; table !== undefined; table = table.parent) {
      if (table.size === 0) continue;
      if (table.sizeUnderClasses !== 0) return SEVERAL;
      const here = table.firsts.get(place);
      if (here !== undefined) {
        if (found !== undefined) return SEVERAL;
        found = here;
      }
      if (table.#firstOnAny !== undefined) {
        if (found !== undefined) return SEVERAL;
        found = table.#firstOnAny;
      }
    }
    return found;
  }

  entriesAt(place: number): Entry[] {
    const entries: Entry[] = [];
    for (let entry = this.firsts.get(place); entry !== undefined; entry = entry.next) entries.push(entry);
    return entries;
  }

  sizeAt(place: number): number {
    const index = this.#indexes.get(place);
    if (index !== undefined) return index.identities.size;
    let size = 0;
    for (let entry = this.firsts.get(place); entry !== undefined; entry = entry.next) size++;
    return size;
  }

  /** The entry that is the same EventAction as `wanted`. */
  find(wanted: Entry, place: number): Entry | undefined {
    let entry = this.firsts.get(place);
    if (entry === undefined) return undefined;
    const index = this.#indexes.get(place);
    if (index !== undefined) return index.identities.find(wanted);
    while (entry !== undefined && !isSame(entry, wanted)) entry = entry.next;
    return entry;
  }

  add(entry: Entry, place: number): void {
    const first = this.firsts.get(place);
    this.size++;
    if (first !== undefined) {
      this.#insert(entry, first, place);
      return;
    }
    this.#setFirst(place, entry);
    if (isBareCall(entry)) this.soleActions.set(place, entry.action);
  }

  remove(entry: Entry, place: number): void {
    this.size--;
    if (entry.previous !== undefined || entry.next !== undefined) {
      this.#unlink(entry, place);
      return;
    }
    this.#setFirst(place, undefined);
    if (isBareCall(entry)) this.soleActions.delete(place);
  }

  #setFirst(place: number, entry: Entry | undefined): void {
    if (entry === undefined) this.firsts.delete(place);
    else this.firsts.set(place, entry);
    if (place === ANY_PLACE) this.#firstOnAny = entry;
  }

  /** Adds an entry to a list that has others. */
  #insert(entry: Entry, first: Entry, place: number): void {
    const index = this.#indexes.get(place);
    const previous = index === undefined ? lastToRunBefore(entry, first) : addToIndex(index, entry);
    const next = previous === undefined ? first : previous.next;
    this.#link(previous, entry, place);
    this.#link(entry, next, place);
    this.soleActions.delete(place);
    if (index === undefined && this.sizeAt(place) > LONG) this.#buildIndex(place);
  }

  /** Takes an entry out of a list that has others. */
  #unlink(entry: Entry, place: number): void {
    const index = this.#indexes.get(place);
    if (index !== undefined) removeFromIndex(index, entry);
    this.#link(entry.previous, entry.next, place);
    const first = this.firsts.get(place) as Entry;
    if (first.next !== undefined) return;
    this.#indexes.delete(place);
    if (isBareCall(first)) this.soleActions.set(place, first.action);
  }

  #link(previous: Entry | undefined, next: Entry | undefined, place: number): void {
    if (previous === undefined) this.#setFirst(place, next);
    else previous.next = next;
    if (next !== undefined) next.previous = previous;
  }

  #buildIndex(place: number): void {
    const index: Index = { identities: new Identities(), priorities: new Priorities() };
    for (const entry of this.entriesAt(place)) addToIndex(index, entry);
    this.#indexes.set(place, index);
  }
}

const isBareCall = (entry: Entry): boolean => entry.condition === undefined && entry.actionArity === 0 && !entry.once;

function lastToRunBefore({ priority }: Entry, first: Entry): Entry | undefined {
  let last: Entry | undefined;
  for (let entry: Entry | undefined = first; entry !== undefined && entry.priority >= priority; entry = entry.next) {
    last = entry;
  }
  return last;
}

/** Returns the entry that the new one must follow. */
function addToIndex(index: Index, entry: Entry): Entry | undefined {
  index.identities.add(entry);
  return index.priorities.add(entry);
}

function removeFromIndex(index: Index, entry: Entry): void {
  index.identities.remove(entry);
  index.priorities.remove(entry);
}
