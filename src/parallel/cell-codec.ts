// Writes primitives and small arrays of them as numbers in a Float64Array, whose elements are called cells. This costs
// far less than a structured clone. If the cells are shared memory, another thread can read them without a message.

/** `NUMBER, value` */
const NUMBER = 0;
/** `NEW_TEXT, length, code unit, …` */
const NEW_TEXT = 1;
/** `OLD_TEXT, index` of a text that was written before. The names of classes and fields repeat often. */
const OLD_TEXT = 2;
/** `ARRAY, length, item, …` */
const ARRAY = 3;
/** `ATTACHED, index` among the values that travel beside the cells, in a message. */
const ATTACHED = 4;
const FIRST_CONSTANT = 5;
const CONSTANTS: readonly unknown[] = [undefined, null, false, true];

/** Past these sizes, a structured clone is no slower. */
const MAX_LENGTH = 200;
const MAX_ARRAYS = 32;

export class CellWriter {
  /** The values that are not in the cells. They must be sent to the reader in a message. */
  readonly attached: unknown[] = [];
  #at = 0;
  /** The index of each text written so far. The map is made on first use, because most outcomes have no text. */
  #texts: Map<string, number> | undefined;
  /** The texts and arrays that were first met in the value that is being written. */
  #newTexts: string[] | undefined;
  readonly #arrays: unknown[] = [];
  #arrayCount = 0;

  /**
   * `write` does not use the last `reserved` cells. They are kept for `attach`, which needs two, and `writeGap`, which
   * needs one.
   */
  constructor(
    readonly cells: Float64Array,
    readonly reserved = 0,
  ) {}

  /** How many cells have been written. */
  get length(): number {
    return this.#at;
  }

  /**
   * Writes `value` if it is small, fits, and does not contain the same array twice. Otherwise it writes nothing, and
   * returns false.
   */
  write(value: unknown): boolean {
    const start = this.#at;
    this.#arrayCount = 0;
    this.#newTexts = undefined;
    if (this.#put(value) && this.#at <= this.cells.length - this.reserved) return true;
    this.#at = start;
    for (const text of this.#newTexts ?? []) this.#texts?.delete(text);
    return false;
  }

  /** Writes `value` in the cells if it fits there, and otherwise attaches it. */
  send(value: unknown): void {
    if (!this.write(value)) this.attach(value);
  }

  /** Adds `value` to `attached`, and writes its index. The caller must send `attached` to the reader. */
  attach(value: unknown): void {
    // Consecutive tasks often share one object, which is then attached only once.
    if (this.attached.at(-1) !== value || typeof value !== "object") this.attached.push(value);
    this.#pair(ATTACHED, this.attached.length - 1);
  }

  /** Writes `undefined` as a placeholder for a value that is sent in a message. */
  writeGap(): void {
    this.#put(undefined);
  }

  // A typed array ignores writes past its end, so it is enough for `write` to check the length afterwards.
  #put(value: unknown): boolean {
    if (typeof value === "number") return this.#pair(NUMBER, value);
    if (typeof value === "string") return this.#text(value);
    if (Array.isArray(value)) return this.#array(value);
    const constant = CONSTANTS.indexOf(value);
    this.cells[this.#at++] = FIRST_CONSTANT + constant;
    return constant >= 0;
  }

  #pair(tag: number, value: number): true {
    this.cells[this.#at++] = tag;
    this.cells[this.#at++] = value;
    return true;
  }

  #text(text: string): boolean {
    if (text.length > MAX_LENGTH) return false;
    this.#texts ??= new Map();
    const index = this.#texts.get(text);
    if (index !== undefined) return this.#pair(OLD_TEXT, index);
    this.#texts.set(text, this.#texts.size);
    this.#newTexts ??= [];
    this.#newTexts.push(text);
    this.#pair(NEW_TEXT, text.length);
    for (let unit = 0; unit < text.length; unit++) this.cells[this.#at++] = text.charCodeAt(unit);
    return true;
  }

  #array(array: readonly unknown[]): boolean {
    if (array.length > MAX_LENGTH || this.#arrayCount === MAX_ARRAYS) return false;
    for (let index = 0; index < this.#arrayCount; index++) if (this.#arrays[index] === array) return false;
    this.#arrays[this.#arrayCount++] = array;
    this.#pair(ARRAY, array.length);
    for (let index = 0; index < array.length; index++) if (!this.#put(array[index])) return false;
    return true;
  }
}

/** Reads values in the order in which they were written. */
export class CellReader {
  #at = 0;
  readonly #texts: string[] = [];

  constructor(
    readonly cells: Float64Array,
    readonly attached: readonly unknown[] = [],
  ) {}

  read(): unknown {
    const tag = this.#next();
    if (tag >= FIRST_CONSTANT) return CONSTANTS[tag - FIRST_CONSTANT];
    if (tag === NUMBER) return this.#number();
    const value = this.#next();
    if (tag === OLD_TEXT) return this.#texts[value];
    if (tag === ATTACHED) return this.attached[value];
    if (tag === NEW_TEXT) return this.#text(value);
    const array = new Array(value);
    for (let index = 0; index < value; index++) array[index] = this.read();
    return array;
  }

  /** A tag, an index, a length or a code unit. */
  #next(): number {
    return (this.cells[this.#at++] as number) | 0;
  }

  /**
   * `| 0` makes the engine store an integer as an integer. As a float, it would slow all code that reads the field it
   * ends up in.
   */
  #number(): number {
    const value = this.cells[this.#at++] as number;
    return Object.is(value | 0, value) ? value | 0 : value;
  }

  #text(length: number): string {
    const units = new Array<number>(length);
    for (let unit = 0; unit < length; unit++) units[unit] = this.#next();
    const text = String.fromCharCode(...units);
    this.#texts.push(text);
    return text;
  }
}
