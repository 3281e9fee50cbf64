import { hashOf } from "../../../support/hash.js";
import type { IndexedLine, LineIndex } from "../read/line-index.js";

const NONE = -1;

/**
 * Finds recorded lines by key, such as the line for an event that the bus has just published. Each line is returned
 * once, in the order of the recording. This is a hash table in typed arrays, since a Map of the keys would be a second
 * copy of the recording.
 */
export class ExpectedLines {
  readonly #hashes: Uint32Array;
  /**
   * The first `lines.length` entries give the next line in each line's bucket. The rest give each bucket's first line.
   */
  readonly #links: Int32Array;

  /** `keyOf` returns undefined for a line that is not to be found here. */
  constructor(
    readonly lines: LineIndex,
    readonly keyOf: (line: IndexedLine) => string | undefined,
  ) {
    this.#hashes = new Uint32Array(lines.length);
    this.#links = new Int32Array(2 * lines.length + 1).fill(NONE);
    for (let index = lines.length - 1; index >= 0; index--) {
      const key = keyOf(lines.at(index));
      if (key === undefined) continue;
      const hash = hashOf(key);
      this.#hashes[index] = hash;
      this.#links[index] = this.#after(this.#bucketOf(hash));
      this.#links[this.#bucketOf(hash)] = index;
    }
  }

  take(key: string): IndexedLine | undefined {
    const hash = hashOf(key);
    for (let before = this.#bucketOf(hash); this.#after(before) !== NONE; before = this.#after(before)) {
      const index = this.#after(before);
      if (this.#hashes[index] !== hash || this.keyOf(this.lines.at(index)) !== key) continue;
      this.#links[before] = this.#after(index);
      return this.lines.at(index);
    }
    return undefined;
  }

  #bucketOf(hash: number): number {
    return this.lines.length + (hash % (this.lines.length + 1));
  }

  #after(link: number): number {
    return this.#links[link] as number;
  }
}
