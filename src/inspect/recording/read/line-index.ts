import type { RecordingLine, StoredDelivery } from "../format.js";

/** A validated line. It is kept as text and parsed on each use, since decoding changes the parsed objects. */
export interface IndexedLine {
  /** Its place in the LineIndex. */
  readonly index: number;
  /** The index of the line of the outside event that it belongs to. For an outside event, that is its own index. */
  readonly story: number;
  /** Its number in the file. */
  readonly number: number;
  readonly text: string;
  readonly kind: RecordingLine["kind"];
  readonly pending: number;
  /** The name of its event's class, if it has an event. */
  readonly type: string | undefined;
  readonly burst: boolean;
  readonly detached: boolean;
}

export const deliveryOf = (line: IndexedLine): StoredDelivery & { n: number } => JSON.parse(line.text);

/** The fields that have few distinct values. Each combination is stored once, and a row refers to it by number. */
type Traits = Pick<IndexedLine, "kind" | "type" | "burst" | "detached">;
type IndexRow = [from: number, length: number, story: number, number: number, pending: number, traits: number];

const WIDTH = 6;

/** The lines of a recording, as rows of numbers outside the heap. Objects would take more room than the text does. */
export class LineIndex {
  length = 0;
  /** The length of the longest line. */
  longest = 0;
  readonly #text: string;
  readonly #traits: Traits[] = [];
  readonly #traitNumbers = new Map<string, number>();
  #rows = new Uint32Array(64 * WIDTH);

  constructor(text: string) {
    this.#text = text;
  }

  /** `from` is where the line starts in the whole text. */
  add({ text, story, number, pending, kind, type, burst, detached }: Omit<IndexedLine, "index">, from: number): void {
    if (this.length * WIDTH === this.#rows.length) {
      const larger = new Uint32Array(2 * this.#rows.length);
      larger.set(this.#rows);
      this.#rows = larger;
    }
    const key = `${kind} ${burst} ${detached} ${type}`;
    if (!this.#traitNumbers.has(key))
      this.#traitNumbers.set(key, this.#traits.push({ kind, type, burst, detached }) - 1);
    const traits = this.#traitNumbers.get(key) as number;
    const row: IndexRow = [from, text.length, story, number, Math.min(pending, 2 ** 32 - 1), traits];
    this.#rows.set(row, WIDTH * this.length++);
    this.longest = Math.max(this.longest, text.length);
  }

  at(index: number): IndexedLine {
    const cell = (column: number): number => this.#rows[WIDTH * index + column] as number;
    const text = this.#text.slice(cell(0), cell(0) + cell(1));
    const { kind, type, burst, detached } = this.#traits[cell(5)] as Traits;
    return { index, text, story: cell(2), number: cell(3), pending: cell(4), kind, type, burst, detached };
  }

  *[Symbol.iterator](): Generator<IndexedLine> {
    for (let index = 0; index < this.length; index++) yield this.at(index);
  }
}
