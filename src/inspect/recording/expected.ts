import type { Cue, Cues } from "./cues.js";

const NONE = -1;

/** FNV-1a. */
function hashOf(key: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < key.length; index++) hash = Math.imul(hash ^ key.charCodeAt(index), 0x01000193);
  return hash >>> 1;
}

/**
 * The cues that something may turn out to be. Each is given out once, in the order of the recording.
 * It keeps hashes in chains, since a Map of the keys would be a second copy of the recording.
 */
export class Expected {
  readonly #hashes: Int32Array;
  /** By cue, the next of its chain. After those, by bucket, the first. */
  readonly #links: Int32Array;

  /** `keyOf` gives undefined for a cue of another kind. */
  constructor(
    readonly cues: Cues,
    readonly keyOf: (cue: Cue) => string | undefined,
  ) {
    this.#hashes = new Int32Array(cues.length);
    this.#links = new Int32Array(2 * cues.length + 1).fill(NONE);
    for (let index = cues.length - 1; index >= 0; index--) {
      const key = keyOf(cues.at(index));
      if (key === undefined) continue;
      const hash = hashOf(key);
      this.#hashes[index] = hash;
      this.#links[index] = this.#after(this.#bucketOf(hash));
      this.#links[this.#bucketOf(hash)] = index;
    }
  }

  take(key: string): Cue | undefined {
    const hash = hashOf(key);
    for (let before = this.#bucketOf(hash); this.#after(before) !== NONE; before = this.#after(before)) {
      const index = this.#after(before);
      if (this.#hashes[index] !== hash || this.keyOf(this.cues.at(index)) !== key) continue;
      this.#links[before] = this.#after(index);
      return this.cues.at(index);
    }
    return undefined;
  }

  #bucketOf(hash: number): number {
    return this.cues.length + (hash % (this.cues.length + 1));
  }

  #after(link: number): number {
    return this.#links[link] as number;
  }
}
