// The rules of the text encoding, shared by its writer and its reader. Recordings store this encoding, so nothing here
// may change its meaning.
//
//   { "$class": "Click", "x": 1 }         an instance of a catalog class; null for an object with no prototype
//   { "$class": "Money", "$data": 5 }     the same, by its `encode`
//   { "$error": "TypeError", … }          a built-in Error
//   { "$name": "goblin" }                 an object or a symbol, by the name that `Names` gave it
//   { "$ref": 0 }                         an object again, by its number
//   { "$$price": 1 }                      a field whose own name starts with "$"
//
// Objects are numbered from 0, depth first, visiting fields in the order of their names. So a tool that reorders the
// fields of the JSON changes nothing. A `$name` or a `$ref` gets no number.

import type { Catalog } from "../catalog.js";

/** The most characters in one text, unless a codec is given its own limit. */
export const MAX_LENGTH = 16 * 1024 * 1024;
/** How many objects may be nested in one value. */
export const MAX_DEPTH = 100;
/** The most digits in a bigint. There is a limit because parsing one takes more than linear time. */
export const MAX_DIGITS = 10_000;

/** Whether a bigint has more than `MAX_DIGITS`. Its bits are looked at first, since a huge one is slow to print. */
export const isTooLong = (value: bigint): boolean =>
  BigInt.asIntN(4 * MAX_DIGITS, value) !== value || String(value).length > MAX_DIGITS;

/** Whether `json` is the digits of a bigint that is short enough to read. */
export const isBigintText = (json: unknown): boolean =>
  typeof json === "string" && json.length <= MAX_DIGITS && /^-?\d+$/.test(json);

/** Gives names to objects and symbols that are written by name and not by content, such as the IDs in a recording. */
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
  readonly badData: (fieldPath: string, why: string) => Error;
}

/** Node has this class from version 24 on. */
const { Float16Array } = globalThis as { Float16Array?: { prototype: object } };

export const TYPED_ARRAYS: ReadonlyMap<string, { prototype: object }> = new Map(
  Object.entries({
    Int8Array,
    Uint8Array,
    Uint8ClampedArray,
    Int16Array,
    Uint16Array,
    Int32Array,
    Uint32Array,
    ...(Float16Array && { Float16Array }),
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

/** Whether `value` is an object or an array that may hold other objects. A typed array holds only numbers. */
export const isContainer = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !ArrayBuffer.isView(value);

/** Whether `value` has more than `levels` levels of nested objects and arrays. */
export function isDeeperThan(levels: number, value: unknown): boolean {
  if (!isContainer(value)) return false;
  const children: unknown[] = Array.isArray(value) ? value : Object.values(value);
  return levels === 0 || children.some((child) => isDeeperThan(levels - 1, child));
}
