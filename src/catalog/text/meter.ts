import { escapeChar } from "../../support/printable.js";

/** A long string is quoted in slices, since escapes may make it six times as long. */
const SLICE = 65_536;
const NEEDS_NO_ESCAPE = /^[ !#-[\]-~]*$/;

/**
 * From this many fields on, an engine stores an object as a hash table. Below it, each new field name costs a hidden
 * class.
 */
const TABLE_FIELDS = 128;
/** A hidden class takes about as much memory as this many objects. */
const NAME_WEIGHT = 3;
/** Field names are not counted for the first objects. They cannot take much memory, and small events stay fast. */
const FEW_OBJECTS = 100;

export interface TextLimits {
  readonly maxLength: number;
  readonly maxObjects: number;
  /** Whether every non-ASCII character is written as an escape. */
  readonly isAscii: boolean;
  /** Makes the error for a text that is over one of the limits. */
  refusal(unit: "characters" | "objects", limit: number): Error;
}

/**
 * Counts the characters and objects of a text while it is written, and throws as soon as a limit is passed. Several
 * values may share one meter.
 */
export class Meter {
  objects = 0;
  /** A lower bound, since some punctuation is not counted. The caller must check the length of the finished text. */
  #length = 0;
  #names: Set<string> | undefined;

  constructor(readonly limits: TextLimits) {}

  /** Throws unless there is room for `length` more characters. */
  expect(length: number): void {
    const { maxLength } = this.limits;
    if (this.#length + length > maxLength) throw this.limits.refusal("characters", maxLength);
  }

  spend(length: number): void {
    this.expect(length);
    this.#length += length;
  }

  countObjects(count: number): void {
    const { maxObjects } = this.limits;
    this.objects += count;
    if (this.objects > maxObjects) throw this.limits.refusal("objects", maxObjects);
  }

  /** Counts the field names that have not been seen before, as `NAME_WEIGHT` objects each. */
  countNames(names: readonly string[]): void {
    if (this.objects <= FEW_OBJECTS || names.length >= TABLE_FIELDS) return;
    this.#names ??= new Set();
    const known = this.#names.size;
    for (const name of names) this.#names.add(name);
    this.countObjects(NAME_WEIGHT * (this.#names.size - known));
  }

  /** Counts `text`, and gives it back. */
  count(text: string): string {
    this.spend(text.length);
    return text;
  }

  /** `text` as a JSON string, which is counted. */
  quote(text: string): string {
    this.expect(text.length);
    if (NEEDS_NO_ESCAPE.test(text)) return this.count(`"${text}"`);
    let escaped = "";
    for (let from = 0, to = SLICE; from < text.length; from = to, to += SLICE) {
      // A surrogate pair stays in one slice.
      if ((text.codePointAt(to - 1) ?? 0) > 0xffff) to++;
      const json = JSON.stringify(text.slice(from, to)).slice(1, -1);
      escaped += this.count(this.limits.isAscii ? json.replace(/[\u007f-\uffff]/g, escapeChar) : json);
    }
    this.spend(2);
    return `"${escaped}"`;
  }
}
