import type { Entry } from "./entry.js";
import { KeyMap } from "./key-map.js";
import { ANY, type BusId, ROOT } from "./keys.js";
import { Pages, pageOf } from "./pages.js";

// The first page is kept for these three.
/** The place of every ID that has no EventAction. Nothing is ever stored there. */
export const NOWHERE = 0;
export const ANY_PLACE = 1;
const ROOT_PLACE = 2;

/**
 * Gives each ID that has EventActions a place: a small number, which is used again when the ID has gone. An ID is
 * looked up once, here, and each class's table is read by that number.
 */
export class Ids {
  /** Goes up whenever an ID gains or loses its place. Until then, a place that was looked up stays right. */
  version = 0;
  readonly #places = new KeyMap<number>();
  /** The head of each ID's chain of entries, whatever their class. It is what `clear({ id })` follows. */
  readonly #chains = new Pages<Entry>();
  readonly #pagesWithRoom: number[] = [];
  #lastPage = 0;

  placeOf(id: BusId): number {
    if (typeof id === "symbol") {
      if (id === ROOT) return ROOT_PLACE;
      if (id === ANY) return ANY_PLACE;
    }
    return this.#places.get(id) ?? NOWHERE;
  }

  /** Adds an entry to its ID, which is at `place` so far. Returns the place that the ID has now. */
  add(entry: Entry, place: number): number {
    if (place === NOWHERE) return this.#addId(entry);
    const head = this.#chains.get(place);
    if (head !== undefined) head.previousOfId = entry;
    entry.nextOfId = head;
    this.#chains.set(place, entry);
    return place;
  }

  remove(entry: Entry, place: number): void {
    const { previousOfId, nextOfId } = entry;
    if (nextOfId !== undefined) nextOfId.previousOfId = previousOfId;
    if (previousOfId !== undefined) previousOfId.nextOfId = nextOfId;
    else if (nextOfId !== undefined || place <= ROOT_PLACE) this.#chains.set(place, nextOfId);
    else this.#removeId(entry.id, place);
  }

  entriesOf(id: BusId): Entry[] {
    const entries: Entry[] = [];
    for (let entry = this.#chains.get(this.placeOf(id)); entry !== undefined; entry = entry.nextOfId) {
      entries.push(entry);
    }
    return entries;
  }

  /** Every ID that has EventActions. */
  all(): BusId[] {
    return this.#chains.values().map((entry) => entry.id);
  }

  #addId(entry: Entry): number {
    if (this.#pagesWithRoom.length === 0) this.#pagesWithRoom.push(++this.#lastPage);
    const page = this.#pagesWithRoom.at(-1) as number;
    const place = this.#chains.vacancyIn(page) as number;
    this.#chains.set(place, entry);
    if (this.#isFull(page)) this.#pagesWithRoom.pop();
    this.#places.add(entry.id, place);
    this.version++;
    return place;
  }

  #removeId(id: BusId, place: number): void {
    if (this.#isFull(pageOf(place))) this.#pagesWithRoom.push(pageOf(place));
    this.#chains.set(place, undefined);
    this.#places.remove(id);
    this.version++;
  }

  #isFull(page: number): boolean {
    return this.#chains.vacancyIn(page) === undefined;
  }
}
