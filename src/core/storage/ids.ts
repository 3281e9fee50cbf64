import { KeyMap } from "../key-map.js";
import { ANY, type BusId, ROOT } from "../keys.js";
import type { Entry } from "./entry.js";
import { NumberMap } from "./number-map.js";

/** The place of every ID that has no EventAction. Nothing is ever stored there. */
export const NOWHERE = 0;
export const ANY_PLACE = 1;
const ROOT_PLACE = 2;

/** The map of places is rebuilt after 1,024 IDs have been removed, plus 16 for each ID that remains. So that is rare. */
const GONE_BEFORE_REBUILD = 1024;
const GONE_FOR_EACH_LEFT = 16;

/**
 * Gives each ID that has EventActions a place: a small number, which is used again when the ID has gone. An ID is
 * looked up once, here, and each class's table is read by that number.
 */
export class Ids {
  #places = new KeyMap<number>();
  /** The head of each ID's chain of entries, whatever their class. It is what `clear({ id })` follows. */
  readonly #chains = new NumberMap<Entry>();
  readonly #sizes = new NumberMap<number>();
  #count = 0;
  /** How many IDs have gone since the last rebuild. */
  #gone = 0;
  #freed: number[] = [];
  /** Every place up to this one is either in use or in `#freed`, so the search for a new place starts after it. */
  #searched = ROOT_PLACE;

  placeOf(id: BusId): number {
    if (typeof id === "symbol") {
      if (id === ROOT) return ROOT_PLACE;
      if (id === ANY) return ANY_PLACE;
    }
    return this.#places.get(id) ?? NOWHERE;
  }

  /** Adds an entry to its ID, and returns the place that the ID has now. */
  add(entry: Entry, placeSoFar: number): number {
    const place = placeSoFar === NOWHERE ? this.#addId(entry.id) : placeSoFar;
    const head = this.#chains.get(place);
    if (head !== undefined) head.previousOfId = entry;
    entry.nextOfId = head;
    this.#chains.set(place, entry);
    this.#sizes.set(place, this.sizeAt(place) + 1);
    return place;
  }

  remove(entry: Entry, place: number): void {
    const { previousOfId, nextOfId } = entry;
    this.#sizes.set(place, this.sizeAt(place) - 1);
    if (nextOfId !== undefined) nextOfId.previousOfId = previousOfId;
    if (previousOfId !== undefined) previousOfId.nextOfId = nextOfId;
    else if (nextOfId !== undefined) this.#chains.set(place, nextOfId);
    else {
      this.#chains.delete(place);
      this.#sizes.delete(place);
      if (place > ROOT_PLACE) this.#removeId(entry.id, place);
    }
  }

  /** One of the entries of the ID at `place`. The others follow it by `nextOfId`. */
  headAt(place: number): Entry | undefined {
    return this.#chains.get(place);
  }

  /** How many entries the ID at `place` has. */
  sizeAt(place: number): number {
    return this.#sizes.get(place) ?? 0;
  }

  entriesOf(id: BusId): Entry[] {
    const entries: Entry[] = [];
    for (let entry = this.headAt(this.placeOf(id)); entry !== undefined; entry = entry.nextOfId) {
      entries.push(entry);
    }
    return entries;
  }

  /** Every ID that has EventActions. */
  all(): BusId[] {
    return this.#chains.entries().map(([, entry]) => entry.id);
  }

  #addId(id: BusId): number {
    const place = this.#freed.pop() ?? this.#searchForPlace();
    this.#places.set(id, place);
    this.#count++;
    return place;
  }

  #searchForPlace(): number {
    do this.#searched++;
    while (this.#chains.get(this.#searched) !== undefined);
    return this.#searched;
  }

  #removeId(id: BusId, place: number): void {
    // An object is marked, and not deleted. Deleting from a WeakMap is slow, and the map does not keep the object alive.
    if (typeof id === "object") this.#places.set(id, NOWHERE);
    else this.#places.delete(id);
    this.#freed.push(place);
    this.#count--;
    if (++this.#gone > GONE_BEFORE_REBUILD + GONE_FOR_EACH_LEFT * this.#count) this.#rebuild();
  }

  /** Frees the memory of the IDs that have gone. Those that are left keep their places. */
  #rebuild(): void {
    this.#places = new KeyMap();
    for (const [place, { id }] of this.#chains.entries()) this.#places.set(id, place);
    this.#freed = [];
    this.#searched = ROOT_PLACE;
    this.#gone = 0;
  }
}
