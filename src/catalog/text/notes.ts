import type { Meter } from "./meter.js";

export type Key = string | number;

interface Note {
  readonly text: string;
  /** How many keys its path has. */
  readonly depth: number;
  /** Its sort order among the notes of the array or object that is being written. */
  rank: number;
}

const INDEX_LIMIT = 2 ** 32 - 1;

/** Whether the key is an array index. JavaScript lists such keys of an object before all other keys. */
export const isIndex = (key: Key): boolean =>
  typeof key === "number" || (String(+key >>> 0) === key && +key < INDEX_LIMIT);

const escapeStep = (step: Key): Key => (typeof step === "string" ? step.replace(/[\\.]/g, "\\$&") : step);

/** Gathers the annotations of a value, or of the items of one Set or Map, in the order that superjson gives them. */
export class Notes {
  /** The keys that lead through the JSON to the value that is being written. */
  readonly path: Key[] = [];
  readonly #notes: Note[] = [];

  get count(): number {
    return this.#notes.length;
  }

  /** Adds a note for the current value. Each note spells out its whole path, so the path counts toward the limit. */
  add(annotation: string, meter: Meter): void {
    const depth = this.path.length;
    const text = depth === 0 ? annotation : `${meter.quote(this.path.map(escapeStep).join("."))}:${annotation}`;
    this.#notes.push({ text, depth, rank: 0 });
  }

  /**
   * Ends the child at `position` of an array or object, and ranks the notes that it added, which begin at `first`.
   * Notes keep the order of the children, except that a note directly on an index key sorts before all others, as
   * superjson's would.
   */
  leave(first: number, position: number): void {
    const depth = this.path.length;
    const step = this.path.pop() as Key;
    for (let index = first; index < this.#notes.length; index++) {
      const note = this.#notes[index] as Note;
      note.rank = note.depth === depth && isIndex(step) ? position - INDEX_LIMIT : position;
    }
  }

  /** Sorts the notes of the array or object that has just been written. They begin at `first`. */
  sort(first: number): void {
    if (this.#notes.length - first < 2) return;
    for (const note of this.#notes.splice(first).sort((a, b) => a.rank - b.rank)) this.#notes.push(note);
  }

  /** As JSON, or empty if there are none. */
  text(): string {
    const [first] = this.#notes;
    if (!first) return "";
    return first.depth === 0 ? first.text : `{${this.#notes.map(({ text }) => text).join(",")}}`;
  }
}
