import { className } from "../core/describe.js";
import { type CatalogEntry, encodeBy } from "./codec.js";
import { codecCycle, placeOf, tooDeep, unencodable } from "./faults.js";
import {
  ERROR_PARTS,
  escapeKey,
  isForbidden,
  MAX_DEPTH,
  MAX_DIGITS,
  type Rules,
  TYPED_ARRAYS,
  tooLarge,
} from "./text-rules.js";
import { ERRORS } from "./thrown.js";

type Fields = Record<string, unknown>;

const isEnumerable = Object.prototype.propertyIsEnumerable;
const LEAVES = new Set<object>([Date, RegExp, URL, ...TYPED_ARRAYS.values()].map((type) => type.prototype));

/** Copies one value into a tree that superjson carries without loss, or says why there is none. */
export class Flattener {
  /** False once the tree holds something that JSON lacks. */
  isJson = true;
  readonly #numbers = new Map<object, number>();
  readonly #keys: (string | number)[] = [];
  /** The instances whose `encode` gave what is being copied. */
  readonly #encoding: object[] = [];
  #depth = 0;
  /** No more than the text's length, so that a huge value is refused before it is copied. */
  #length = 0;

  constructor(
    readonly rules: Rules,
    readonly where: string,
  ) {}

  flatten(value: unknown): unknown {
    this.#spend(typeof value === "string" ? value.length : 1);
    switch (typeof value) {
      case "string":
      case "boolean":
        return value;
      case "number":
        if (!Number.isFinite(value) || Object.is(value, -0)) this.isJson = false;
        return value;
      case "object":
        return value === null ? null : this.#object(value);
      case "function":
        throw this.#refusal("is a function", "Leave it out");
      case "symbol": {
        const $name = this.rules.names?.nameOf(value, true);
        if ($name === undefined) throw this.#refusal("is a symbol", "Use a string");
        return { $name };
      }
      default:
        if (typeof value === "bigint" && String(value).length > MAX_DIGITS)
          throw this.#refusal(`has more than ${MAX_DIGITS} digits`, "Use a string");
        this.isJson = false;
        return value;
    }
  }

  #object(value: object): unknown {
    const $ref = this.#numbers.get(value);
    if ($ref !== undefined) {
      if (this.#encoding.includes(value)) throw codecCycle(this.place(), className(value));
      return { $ref };
    }
    const { catalog, names } = this.rules;
    const prototype: object | null = Object.getPrototypeOf(value);
    const entry = catalog.find(value);
    const isKnown = entry !== undefined || isBuiltIn(value, prototype);
    // The value itself is what was asked for, so only its parts may go by name.
    const $name = this.#depth === 0 ? undefined : names?.nameOf(value, !isKnown);
    if ($name !== undefined) return { $name };
    if (!isKnown) throw catalog.refusal(value, this.place());

    if (++this.#depth > MAX_DEPTH) throw tooDeep(this.where, MAX_DEPTH);
    this.#numbers.set(value, this.#numbers.size);
    const flat = entry ? this.#instance(value, entry) : this.#builtIn(value, prototype);
    this.#depth--;
    return flat;
  }

  #instance(value: object, entry: CatalogEntry): Fields {
    const { name, codec } = entry;
    if (!codec)
      return value instanceof Error ? this.#error(value, { $class: name }) : this.#fields(value, { $class: name });
    const data = encodeBy(entry, value, this);
    this.#encoding.push(value);
    const $data = this.flatten(data);
    this.#encoding.pop();
    return { $class: name, $data };
  }

  #builtIn(value: object, prototype: object | null): unknown {
    if (prototype === Object.prototype) return this.#fields(value, {});
    if (prototype === null) return this.#fields(value, { $class: null });
    if (value instanceof Error) return this.#error(value, { $error: value.constructor.name });
    if (Array.isArray(value)) {
      this.#spend(value.length);
      const keys = Object.keys(value);
      if (keys.length !== value.length || (keys.length > 0 && keys.at(-1) !== String(keys.length - 1)))
        throw this.#refusal("is an array with holes or named fields", "Use a full array, or an object");
      return value.map((item, index) => this.#child(index, item));
    }
    this.isJson = false;
    if (ArrayBuffer.isView(value)) {
      this.#spend((value as Uint8Array).length);
      return value;
    }
    if (Object.keys(value).length > 0) throw this.#refusal("is a built-in with added fields", "Keep them beside it");
    if (value instanceof Set) return new Set(Array.from(value, (item, index) => this.#child(index, item)));
    if (value instanceof Map)
      return new Map(Array.from(value, ([key, item], index) => [this.#child(index, key), this.#child(index, item)]));
    if (value instanceof Date && Number.isNaN(value.getTime())) throw this.#refusal("is an invalid Date", "Use null");
    return value;
  }

  #error(error: Error, flat: Fields): Fields {
    const has = (key: string): boolean =>
      key === "stack" ? this.rules.stacks : key === "message" || Object.hasOwn(error, key);
    return this.#fields(error, flat, [...new Set([...ERROR_PARTS.filter(has), ...Object.keys(error)])]);
  }

  #fields(value: object, flat: Fields, keys = Object.keys(value)): Fields {
    let nested: string[] | undefined;
    for (const key of keys) {
      if (isForbidden(key)) throw this.#refusal(`has a field named ${key}`, "Rename it, or use a Map");
      this.#spend(key.length);
      const field = (value as Fields)[key];
      const isNested = typeof field === "object" && field !== null;
      flat[escapeKey(key)] = isNested ? field : this.#child(key, field);
      if (!isNested) continue;
      nested ??= [];
      nested.push(key);
    }
    if (nested) for (const key of nested.sort()) flat[escapeKey(key)] = this.#child(key, flat[escapeKey(key)]);
    for (const key of Object.getOwnPropertySymbols(value))
      if (isEnumerable.call(value, key)) throw this.#refusal(`has the field ${String(key)}`, "Use a string key");
    return flat;
  }

  #child(key: string | number, value: unknown): unknown {
    this.#keys.push(key);
    const flat = this.flatten(value);
    this.#keys.pop();
    return flat;
  }

  #spend(length: number): void {
    this.#length += length;
    if (this.#length > this.rules.maxLength) throw tooLarge(this.where, this.rules.maxLength);
  }

  place(): string {
    return placeOf(this.where, this.#keys);
  }

  #refusal(what: string, cure: string): Error {
    return unencodable(this.place(), what, cure);
  }
}

/** Exactly a built-in class: a subclass would come back without its methods. */
function isBuiltIn(value: object, prototype: object | null): boolean {
  if (prototype === null || prototype === Object.prototype || prototype === Array.prototype) return true;
  if (prototype === Map.prototype || prototype === Set.prototype || LEAVES.has(prototype)) return true;
  // Node's own errors have hidden prototypes, but give a built-in class as their constructor.
  return value instanceof Error && ERRORS.get(value.constructor.name) === (value.constructor as unknown);
}
