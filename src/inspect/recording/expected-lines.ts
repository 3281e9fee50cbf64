import type { IndexedLine, LineIndex } from "./line-index.js";

const NONE = -1;

/** FNV-1a. */
function hashOf(key: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < key.length; index++) hash = Math.imul(hash ^ key.charCodeAt(index), 0x01000193);
  return hash >>> 1;
}

/**
 * The lines that something may turn out to be. Each is given out once, in the order of the recording.
 * It keeps hashes in chains, since a Map of the keys would be a second copy of the recording.
 */
export class ExpectedLines {
  readonly #hashes: Int32Array;
  /** By line, the next of its chain. After those, by bucket, the first. */
  readonly #links: Int32Array;

  /** `keyOf` gives undefined for a line of another kind. */
  constructor(
    readonly lines: LineIndex,
    readonly keyOf: (line: IndexedLine) => string | undefined,
  ) {
    this.#hashes = new Int32Array(lines.length);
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
