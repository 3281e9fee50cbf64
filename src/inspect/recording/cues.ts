import type { Course, Line } from "./format.js";

/** A checked line. It stays text until it is played, which gives each use its own copy. */
export interface Cue {
  /** Its place among the cues. */
  readonly index: number;
  /** The index of the outside event that it is about, which may be its own. */
  readonly story: number;
  /** Its number in the file. */
  readonly line: number;
  readonly text: string;
  readonly kind: Line["kind"];
  readonly pending: number;
  /** The name of its event's class, if it has an event. */
  readonly type: string | undefined;
  readonly burst: boolean;
  readonly detached: boolean;
}

export const courseOf = (cue: Cue): Course & { n: number } => JSON.parse(cue.text);

/** What many cues have in common. */
type Traits = Pick<Cue, "kind" | "type" | "burst" | "detached">;
type Row = [from: number, length: number, story: number, line: number, pending: number, traits: number];

const WIDTH = 6;

/** The cues of a recording, as rows of numbers outside the heap. Objects would take more room than the text does. */
export class Cues {
  length = 0;
  /** That of the longest line. */
  longest = 0;
  readonly #text: string;
  readonly #traits: Traits[] = [];
  readonly #traitNumbers = new Map<string, number>();
  #rows = new Uint32Array(64 * WIDTH);

  constructor(text: string) {
    this.#text = text;
  }

  /** `from` is where the cue starts in the whole text. */
  add({ text, story, line, pending, kind, type, burst, detached }: Omit<Cue, "index">, from: number): void {
    if (this.length * WIDTH === this.#rows.length) {
      const larger = new Uint32Array(2 * this.#rows.length);
      larger.set(this.#rows);
      this.#rows = larger;
    }
    const key = `${kind} ${burst} ${detached} ${type}`;
    if (!this.#traitNumbers.has(key))
      this.#traitNumbers.set(key, this.#traits.push({ kind, type, burst, detached }) - 1);
    const traits = this.#traitNumbers.get(key) as number;
    const row: Row = [from, text.length, story, line, Math.min(pending, 2 ** 32 - 1), traits];
    this.#rows.set(row, WIDTH * this.length++);
    this.longest = Math.max(this.longest, text.length);
  }

  at(index: number): Cue {
    const cell = (column: number): number => this.#rows[WIDTH * index + column] as number;
    const text = this.#text.slice(cell(0), cell(0) + cell(1));
    const { kind, type, burst, detached } = this.#traits[cell(5)] as Traits;
    return { index, text, story: cell(2), line: cell(3), pending: cell(4), kind, type, burst, detached };
  }

  *[Symbol.iterator](): Generator<Cue> {
    for (let index = 0; index < this.length; index++) yield this.at(index);
  }
}
