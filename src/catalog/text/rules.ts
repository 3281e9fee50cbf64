// What writing and reading text agree on. Recordings store it, so nothing here may change its meaning.
//
//   { "$class": "Click", "x": 1 }         an instance of a catalog class; null for an object with no prototype
//   { "$class": "Money", "$data": 5 }     the same, by its `encode`
//   { "$error": "TypeError", … }          a built-in Error
//   { "$name": "goblin" }                 an object or a symbol, by the name that `Names` gave it
//   { "$ref": 0 }                         an object again, by its number
//   { "$$price": 1 }                      a field whose own name starts with "$"
//
// Objects are numbered from 0, depth first, with fields in the order of their names: so a tool that reorders the fields
// of JSON changes nothing. Names and refs get no number.

import type { Catalog } from "../catalog.js";

/** The most characters in one text, unless a codec is given its own limit. */
export const MAX_LENGTH = 16 * 1024 * 1024;
/** How many objects may be nested in one value. */
export const MAX_DEPTH = 100;
/** Reading a bigint takes more than linear time. */
export const MAX_DIGITS = 10_000;

/** Whether a bigint has more than `MAX_DIGITS`. Its bits are looked at first, since a huge one is slow to print. */
export const isTooLong = (value: bigint): boolean =>
  BigInt.asIntN(4 * MAX_DIGITS, value) !== value || String(value).length > MAX_DIGITS;

/** Stands in for objects and symbols whose identity matters more than their content. */
export interface Names {
  /** `isNeeded` is true for a value that is refused unless it has a name. */
  nameOf(value: object | symbol, isNeeded: boolean): string | undefined;
  /** Throws for an unknown name. */
  find(name: string): object | symbol;
}

export interface Rules {
  readonly catalog: Catalog;
  readonly stacks: boolean;
  readonly names: Names | undefined;
}

export const TYPED_ARRAYS: ReadonlyMap<string, { prototype: object }> = new Map(
  Object.entries({
    Int8Array,
    Uint8Array,
    Uint8ClampedArray,
    Int16Array,
    Uint16Array,
    Int32Array,
    Uint32Array,
    Float32Array,
    Float64Array,
    BigInt64Array,
    BigUint64Array,
  }),
);

/** The properties of an Error that are not enumerable, but are part of it. */
export const ERROR_PARTS: readonly string[] = ["message", "cause", "errors", "stack"];

export const escapeKey = (key: string): string => (key[0] === "$" ? `$${key}` : key);

/** Field names that lead to a prototype. */
export const isForbidden = (key: string): boolean =>
  key === "__proto__" || key === "constructor" || key === "prototype";

/** Whether a value from `JSON.parse` is an object with fields. */
export const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);
