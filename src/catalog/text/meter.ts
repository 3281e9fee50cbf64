/** A long string is quoted in slices, since escapes may make it six times as long. */
const SLICE = 65_536;
const NEEDS_NO_ESCAPE = /^[ !#-[\]-~]*$/;

/** From this many fields on, an engine keeps an object as a table. A smaller one has a hidden class for each field. */
const TABLE_FIELDS = 128;
/** How many objects a hidden class weighs. */
const NAME_WEIGHT = 3;
/** The names in this many objects cannot weigh much, so a small event is spared the count. */
const FEW_OBJECTS = 100;

const escapeUnit = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;

export interface Limits {
  readonly maxLength: number;
  readonly maxObjects: number;
  /** Whether all that is not ASCII is escaped. */
  readonly isAscii: boolean;
  /** The error for a text that has too many of these. */
  refusal(unit: "characters" | "objects", limit: number): Error;
}

/** Counts a text while it is written, and throws as soon as it is past a limit. Several values may share one. */
export class Meter {
  objects = 0;
  /** Never more than the length of the finished text, which is for the caller to check. */
  #length = 0;
  #names: Set<string> | undefined;

  constructor(readonly limits: Limits) {}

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

  /** Counts those of an object's field names that are new. */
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
      escaped += this.count(this.limits.isAscii ? json.replace(/[\u007f-\uffff]/g, escapeUnit) : json);
    }
    this.spend(2);
    return `"${escaped}"`;
  }
}
