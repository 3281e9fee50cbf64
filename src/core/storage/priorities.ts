import type { Entry } from "./entry.js";

/** The entries of one priority, as a node of a treap: a search tree that stays shallow as heavier nodes go on top. */
interface Band {
  readonly priority: number;
  readonly weight: number;
  last: Entry;
  lower: Band | undefined;
  higher: Band | undefined;
}

/** Scatters the orders of registration, which serves as well as random weights. */
const SCATTER = 0x9e3779b1;

/** Knows where each priority ends in a long list, so that an entry is put in its place with no walk along it. */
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

/** The bands below `priority` and those above it. One of that very priority is left out. */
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
