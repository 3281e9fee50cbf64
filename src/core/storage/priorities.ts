import type { Entry } from "./entry.js";

/**
 * The entries of one priority. The bands form a treap, which is a search tree that stays shallow because each node has a
 * random weight, and heavier nodes are kept above lighter ones.
 */
interface Band {
  readonly priority: number;
  readonly weight: number;
  last: Entry;
  lower: Band | undefined;
  higher: Band | undefined;
}

/** A band's weight is the `order` of the entry that began it, times this number. The products are as good as random. */
const SCATTER = 0x9e3779b1;

/** Remembers the last entry of each priority in a long list, so that a new entry is inserted without searching the list. */
export class Priorities {
  #top: Band | undefined;

  /** Notes a new entry, and returns the one that it must follow. */
  add(entry: Entry): Entry | undefined {
    const { priority } = entry;
    const band = this.#lowestFrom(priority);
    const previous = band?.last;
    if (band?.priority === priority) band.last = entry;
    else {
      const added = { priority, weight: Math.imul(entry.order, SCATTER), last: entry } as Band;
      const [lower, higher] = split(this.#top, priority);
      this.#top = join(join(lower, added), higher);
    }
    return previous;
  }

  remove(entry: Entry): void {
    const { priority, previous } = entry;
    const band = this.#lowestFrom(priority) as Band;
    if (band.last !== entry) return;
    if (previous?.priority === priority) band.last = previous;
    else this.#top = without(this.#top, priority);
  }

  #lowestFrom(priority: number): Band | undefined {
    let found: Band | undefined;
    let band = this.#top;
    while (band) {
      if (band.priority < priority) band = band.higher;
      else {
        found = band;
        band = band.lower;
      }
    }
    return found;
  }
}

/** Splits a treap into the bands below `priority` and those above it. A band of exactly that priority is dropped. */
function split(band: Band | undefined, priority: number): [lower: Band | undefined, higher: Band | undefined] {
  if (!band || band.priority === priority) return [band?.lower, band?.higher];
  if (band.priority < priority) {
    const [lower, higher] = split(band.higher, priority);
    band.higher = lower;
    return [band, higher];
  }
  const [lower, higher] = split(band.lower, priority);
  band.lower = higher;
  return [lower, band];
}

function without(top: Band | undefined, priority: number): Band | undefined {
  const [lower, higher] = split(top, priority);
  return join(lower, higher);
}

function join(lower: Band | undefined, higher: Band | undefined): Band | undefined {
  if (!lower || !higher) return lower ?? higher;
  if (lower.weight > higher.weight) {
    lower.higher = join(lower.higher, higher);
    return lower;
  }
  higher.lower = join(lower, higher.lower);
  return higher;
}
