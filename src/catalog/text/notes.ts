import type { Meter } from "./meter.js";

export type Key = string | number;

interface Note {
  readonly text: string;
  /** The length of its path. */
  readonly depth: number;
  /** Its place among the notes of the array or object in hand. */
  rank: number;
}

const INDEXES = 2 ** 32 - 1;

/** Whether an object lists this key before all others. */
export const isIndex = (key: Key): boolean => typeof key === "number" || (String(+key >>> 0) === key && +key < INDEXES);

const escapeStep = (step: Key): Key => (typeof step === "string" ? step.replace(/[\\.]/g, "\\$&") : step);

/** Gathers the annotations of a value, or of the items of one Set or Map, in the order that superjson gives them. */
export class Notes {
  /** The way through the JSON to the value in hand. */
  readonly path: Key[] = [];
  readonly #notes: Note[] = [];

  get count(): number {
    return this.#notes.length;
  }

  /** Each note repeats the whole path to its value, which is counted. */
  add(annotation: string, meter: Meter): void {
    const depth = this.path.length;
    const text = depth === 0 ? annotation : `${meter.quote(this.path.map(escapeStep).join("."))}:${annotation}`;
    this.#notes.push({ text, depth, rank: 0 });
  }

  /** Goes back from the child at `position`, whose notes begin at `first`. Those of an index itself come foremost. */
  leave(first: number, position: number): void {
    const depth = this.path.length;
    const step = this.path.pop() as Key;
    for (let index = first; index < this.#notes.length; index++) {
      const note = this.#notes[index] as Note;
      note.rank = note.depth === depth && isIndex(step) ? position - INDEXES : position;
    }
  }

  /** Sorts the notes of an array or an object, which begin at `first`. */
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
