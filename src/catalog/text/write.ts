import { className } from "../../core/describe.js";
import { type CatalogEntry, encodeBy } from "../codec.js";
import { codecCycle, pathText, tooDeep, unencodable } from "../faults.js";
import { kindOf } from "../realms.js";
import { ERRORS } from "../thrown.js";
import type { Meter } from "./meter.js";
import { type Key, Notes } from "./notes.js";
import {
  ERROR_PARTS,
  escapeKey,
  isForbidden,
  isTooLong,
  MAX_DEPTH,
  MAX_DIGITS,
  type Rules,
  TYPED_ARRAYS,
} from "./rules.js";

const isEnumerable = Object.prototype.propertyIsEnumerable;
const LEAVES = new Set<object>([Date, RegExp, URL, ...TYPED_ARRAYS.values()].map((type) => type.prototype));
/** An object that has this numeric key is probably a huge lookup table, with more fields than a text can hold. */
const FAR_INDEX = 2 ** 21;

/**
 * Writes one value in superjson's format, or throws an error that says why it cannot. It does not copy the value, and
 * it counts the text as it goes, so refusing a huge value costs no more than writing a text at the limit.
 */
export class TextWriter {
  readonly #numbers = new Map<object, number>();
  /** The path to the current value, with the user's own keys, for errors. */
  readonly #keys: Key[] = [];
  /** The annotations of the innermost Set or Map that is being written, or else those of the whole value. */
  #notes = new Notes();
  /** The instances whose `encode` results are being written. Meeting one of them again is a cycle. */
  readonly #encoding: object[] = [];
  #depth = 0;

  constructor(
    readonly rules: Rules,
    readonly meter: Meter,
    readonly where: string,
  ) {}

  write(value: unknown): string {
    const json = this.#value(value);
    const values = this.#notes.text();
    return values ? `{"json":${json},"meta":{"values":${values},"v":1}}` : `{"json":${json}}`;
  }

  #value(value: unknown): string {
    switch (typeof value) {
      case "string":
        return this.meter.quote(value);
      case "boolean":
        return this.meter.count(String(value));
      case "number":
        if (!isJsonNumber(value)) this.#annotate('"number"');
        return this.meter.count(numberText(value));
      case "bigint":
        if (isTooLong(value)) throw this.#refusal(`has more than ${MAX_DIGITS} digits`, "Use a string");
        return this.#asString('"bigint"', String(value));
      case "undefined":
        this.#annotate('"undefined"');
        return this.meter.count("null");
      case "object":
        return value === null ? this.meter.count("null") : this.#object(value);
      case "symbol": {
        const name = this.rules.names?.nameOf(value, true);
        if (name === undefined) throw this.#refusal("is a symbol", "Use a string");
        return `{${this.#mark("$name", name)}}`;
      }
      default:
        throw this.#refusal("is a function", "Leave it out");
    }
  }

  #object(value: object): string {
    const number = this.#numbers.get(value);
    if (number !== undefined) {
      if (this.#encoding.includes(value)) throw codecCycle(this.fieldPath(), className(value));
      return this.meter.count(`{"$ref":${number}}`);
    }
    const { catalog, names } = this.rules;
    const prototype: object | null = Object.getPrototypeOf(value);
    const entry = catalog.find(value);
    const isKnown = entry !== undefined || isBuiltIn(value, prototype);
    // The top-level value is always written in full. Only values inside it may be written by name.
    const name = this.#depth === 0 ? undefined : names?.nameOf(value, !isKnown);
    if (name !== undefined) return `{${this.#mark("$name", name)}}`;
    if (!isKnown) throw catalog.refusal(value, this.fieldPath(), true);

    if (++this.#depth > MAX_DEPTH) throw tooDeep(this.where, MAX_DEPTH);
    this.meter.countObjects(1);
    this.#numbers.set(value, this.#numbers.size);
    const text = entry ? this.#instance(value, entry) : this.#builtIn(value, prototype);
    this.#depth--;
    return text;
  }

  #instance(value: object, entry: CatalogEntry): string {
    const mark = this.#mark("$class", entry.name);
    if (!entry.codec) return value instanceof Error ? this.#error(value, mark) : this.#fields(value, mark);
    const data = encodeBy(entry, value, this);
    this.#encoding.push(value);
    this.#notes.path.push("$data");
    const text = this.#value(data);
    this.#notes.path.pop();
    this.#encoding.pop();
    return `{${mark},"$data":${text}}`;
  }

  #builtIn(value: object, prototype: object | null): string {
    if (prototype === Object.prototype) return this.#fields(value, undefined);
    if (prototype === null) return this.#fields(value, this.meter.count('"$class":null'));
    if (Array.isArray(value)) return this.#array(value);
    if (isDomException(value)) return this.#error(value, this.#mark("$error", "Error"), ["name", "code"]);
    if (value instanceof Error) return this.#error(value, this.#mark("$error", value.constructor.name));
    if (ArrayBuffer.isView(value)) return this.#typedArray(value as Uint8Array);
    if (Object.keys(value).length > 0) throw this.#refusal("is a built-in with added fields", "Keep them beside it");
    if (value instanceof Set) return this.#collection('"set"', value, (item, index) => this.#child(index, item));
    if (value instanceof Map) return this.#collection('"map"', value, (entry, index) => this.#entry(entry, index));
    if (value instanceof RegExp) return this.#asString('"regexp"', String(value));
    if (value instanceof URL) return this.#asString('"URL"', value.href);
    if (!(value instanceof Date)) throw this.#refusal("has the prototype of an array, but is none", "Use an array");
    if (Number.isNaN(value.getTime())) throw this.#refusal("is an invalid Date", "Use null");
    return this.#asString('"Date"', value.toISOString());
  }

  #array(array: unknown[]): string {
    const refusal = (): Error =>
      this.#refusal("is an array with holes or named fields", "Use a full array, or an object");
    const text = this.#list(array, array.length, (item, index) => {
      if (item === undefined && !(index in array)) throw refusal();
      return this.#child(index, item);
    });
    // This finds named fields. `Object.keys` would also do, but it makes a string of each index.
    if (Object.values(array).length !== array.length) throw refusal();
    return text;
  }

  #typedArray(array: Uint8Array): string {
    const name = kindOf(array);
    // A reader that knows no Float16Array ignores the third item.
    this.#annotate(name === "Float16Array" ? `["typed-array","Float32Array","${name}"]` : `["typed-array","${name}"]`);
    return this.#list<number | bigint>(array, array.length, (item) =>
      this.meter.count(typeof item === "bigint" ? `"${item}"` : numberText(item)),
    );
  }

  /** Writes a Set or a Map. The annotations of its items are nested inside its own annotation. */
  #collection<T>(
    type: string,
    items: Iterable<T> & { size: number },
    write: (item: T, index: number) => string,
  ): string {
    const outer = this.#notes;
    this.#notes = new Notes();
    const text = this.#list(items, items.size, write);
    const inner = this.#notes.text();
    this.#notes = outer;
    this.#annotate(type, inner);
    return text;
  }

  /** Writes one entry of a Map. The reader makes an array for it, so it counts as an object. */
  #entry([key, item]: [unknown, unknown], index: number): string {
    this.meter.countObjects(1);
    this.meter.spend(3);
    this.#notes.path.push(index);
    const text = `[${this.#child(index, key, 0)},${this.#child(index, item, 1)}]`;
    this.#notes.path.pop();
    return text;
  }

  #list<T>(items: Iterable<T>, size: number, write: (item: T, index: number) => string): string {
    // Each item takes a comma, and at least one character.
    this.meter.expect(2 * size);
    this.meter.spend(size + 1);
    const texts: string[] = [];
    for (const item of items) texts.push(write(item, texts.length));
    return `[${texts.join(",")}]`;
  }

  /** `getters` names the getters of the error's class whose values are written as fields. */
  #error(error: Error, mark: string, getters: readonly string[] = []): string {
    const has = (key: string): boolean =>
      key === "stack" ? this.rules.stacks : key === "message" || Object.hasOwn(error, key);
    return this.#fields(error, mark, [...new Set([...ERROR_PARTS.filter(has), ...getters, ...Object.keys(error)])]);
  }

  #fields(value: object, mark: string | undefined, keys = this.#keysOf(value)): string {
    this.meter.spend(2 * keys.length + 1);
    this.meter.countNames(keys);
    const keyAt = (index: number): string => keys[index] as string;
    const nested: number[] = [];
    // Primitive fields become text at once. Object fields are written afterwards, sorted by name, since that is the
    // order in which objects are numbered.
    const fields = keys.map((key, index): unknown => {
      if (isForbidden(key)) throw this.#refusal(`has a field named ${key}`, "Rename it, or use a Map");
      const field = (value as Record<string, unknown>)[key];
      if (typeof field !== "object" || field === null) return this.#child(key, field);
      nested.push(index);
      return field;
    });
    if (nested.length > 1) nested.sort((a, b) => (keyAt(a) < keyAt(b) ? -1 : 1));
    for (const index of nested) fields[index] = this.#child(keyAt(index), fields[index]);
    for (const key of Object.getOwnPropertySymbols(value))
      if (isEnumerable.call(value, key)) throw this.#refusal(`has the field ${String(key)}`, "Use a string key");

    const texts = mark ? [mark] : [];
    for (const [index, key] of keys.entries()) texts.push(`${this.meter.quote(escapeKey(key))}:${fields[index]}`);
    return `{${texts.join(",")}}`;
  }

  /** Refuses a huge table before calling `Object.keys`, which would make a string of each numeric key. */
  #keysOf(value: object): string[] {
    if (Object.hasOwn(value, FAR_INDEX)) this.meter.expect('"0":0,'.length * Object.values(value).length);
    return Object.keys(value);
  }

  /** Writes one field or item. `key` is for errors, and `step` is its key in the JSON. */
  #child(key: Key, value: unknown, step = key): string {
    this.#keys.push(key);
    this.#notes.path.push(typeof step === "string" ? escapeKey(step) : step);
    const text = this.#value(value);
    this.#notes.path.pop();
    this.#keys.pop();
    return text;
  }

  #mark(key: string, name: string): string {
    return this.meter.count(`"${key}":`) + this.meter.quote(name);
  }

  #asString(type: string, text: string): string {
    this.#annotate(type);
    return this.meter.quote(text);
  }

  /** Adds an annotation that says which type the JSON of the current value stands for. */
  #annotate(type: string, inner = ""): void {
    this.meter.spend(type.length + 3);
    this.#notes.add(inner ? `[${type},${inner}]` : `[${type}]`, this.meter);
  }

  fieldPath(): string {
    return pathText(this.where, this.#keys);
  }

  #refusal(what: string, advice: string): Error {
    return unencodable(this.fieldPath(), what, advice);
  }
}

const isJsonNumber = (value: number): boolean => Number.isFinite(value) && !Object.is(value, -0);

function numberText(value: number): string {
  if (isJsonNumber(value)) return String(value);
  return value === 0 ? '"-0"' : `"${value}"`;
}

/**
 * A DOMException is written as an Error with the same name and code, which every release can read. It is recognized by
 * its name, since React Native has no such class and jsdom has one of its own.
 */
const isDomException = (value: object): value is Error =>
  kindOf(value) === "DOMException" && className(value) === "DOMException";

/** Exactly a built-in class: a subclass would come back without its methods. */
function isBuiltIn(value: object, prototype: object | null): boolean {
  if (prototype === null || prototype === Object.prototype || prototype === Array.prototype) return true;
  if (prototype === Map.prototype || prototype === Set.prototype || LEAVES.has(prototype)) return true;
  if (isDomException(value)) return true;
  // Node's own errors have hidden prototypes, but give a built-in class as their constructor.
  return value instanceof Error && ERRORS.get(value.constructor.name) === (value.constructor as unknown);
}
