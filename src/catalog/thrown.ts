// Converts any thrown value to JSON data and back. Neither direction throws, since a failure must always be reported.

import { describe } from "../core/describe.js";
import type { Catalog } from "./catalog.js";
import type { CatalogEntry } from "./codec.js";
import { isError } from "./realms.js";

/** A thrown value as JSON. Objects, and the values that JSON lacks, become objects with a `kind`. */
export type Thrown =
  | null
  | boolean
  | number
  | string
  | Thrown[]
  | { kind: "undefined" }
  | { kind: "number" | "bigint" | "date"; text: string }
  | { kind: "object"; fields: Fields }
  | { kind: "error"; builtIn: string; type?: string; fields: Fields };

type Fields = [key: string, value: Thrown][];

/**
 * An error may refer to a socket, and through it to half the process. Past these limits a value becomes a short
 * description.
 */
const MAX_DEPTH = 32;
const MAX_OBJECTS = 1000;
const MAX_ITEMS = 1000;

/** The built-in classes of errors, by name. */
export const ERRORS: ReadonlyMap<unknown, ErrorConstructor | AggregateErrorConstructor> = new Map(
  Object.entries({ TypeError, RangeError, SyntaxError, ReferenceError, EvalError, URIError, AggregateError, Error }),
);
/** The properties of an error that may not be enumerable. In a DOMException that includes `code`. */
const UNLISTED = ["name", "message", "stack", "code", "cause", "errors"];

/** The name of the built-in class that `error` is an instance of. */
export const builtInName = (error: Error): string =>
  [...ERRORS.values()].find((type) => error instanceof type)?.name ?? "Error";

/** The keys of the properties of an error that are sent. */
export const errorKeys = (error: Error): string[] => [
  ...new Set([...UNLISTED.filter((key) => key in error), ...Object.keys(error)]),
];

/**
 * A real Error object with no fields. It has the class of `entry` if that is an error class, and otherwise the built-in
 * class named `builtIn`.
 */
export function blankError(builtIn: unknown, entry: CatalogEntry | undefined): Error {
  const isErrorClass = entry && !entry.codec && entry.type.prototype instanceof Error;
  const type = isErrorClass ? entry.type : (ERRORS.get(builtIn) ?? Error);
  const error = new Error();
  delete error.stack;
  return Object.setPrototypeOf(error, type.prototype);
}

/** An instance of `entry`'s class with no fields. No constructor runs. */
export function blankInstance(entry: CatalogEntry): object {
  const { prototype } = entry.type;
  return prototype instanceof Error ? blankError("Error", entry) : Object.create(prototype);
}

/** Defines an own field on `target` without running any setter, not even the setter of `__proto__`. */
export function defineField(target: object, key: string, value: unknown, enumerable = true): void {
  if (enumerable && !(key in target)) (target as Record<string, unknown>)[key] = value;
  else Object.defineProperty(target, key, { value, enumerable, writable: true, configurable: true });
}

export function setErrorField(error: Error, key: string, value: unknown): void {
  defineField(error, key, value, key === "code" || !UNLISTED.includes(key));
}

/**
 * `thrown` as data. An error keeps its name, message, code, cause, stack and other fields, and with `catalog` its
 * class. Any other instance becomes a plain object; a function, a symbol or a cycle becomes a description.
 */
export function toThrown(thrown: unknown, catalog?: Catalog): Thrown {
  const enclosing = new Set<object>();
  let objects = 0;

  function write(value: unknown): Thrown {
    if (value === null || typeof value === "string" || typeof value === "boolean") return value;
    if (value === undefined) return { kind: "undefined" };
    if (typeof value === "number") return Number.isFinite(value) ? value : { kind: "number", text: String(value) };
    if (typeof value === "bigint") return { kind: "bigint", text: String(value) };
    try {
      if (typeof value !== "object" || enclosing.has(value) || enclosing.size >= MAX_DEPTH || ++objects > MAX_OBJECTS)
        return `[${describe(value)}]`;
      enclosing.add(value);
      try {
        return writeObject(value);
      } finally {
        enclosing.delete(value);
      }
    } catch {
      return "[unreadable]";
    }
  }

  function writeObject(value: object): Thrown {
    if (value instanceof Date) return { kind: "date", text: String(value.getTime()) };
    if (ArrayBuffer.isView(value)) return `[${describe(value)}]`;
    if (Array.isArray(value)) return Array.from(value.slice(0, MAX_ITEMS), write);
    if (value instanceof Map || value instanceof Set) return [...value].slice(0, MAX_ITEMS).map(write);
    if (!isError(value)) return { kind: "object", fields: writeFields(value, Object.keys(value)) };
    const type = catalog?.find(value)?.name;
    const fields = writeFields(value, errorKeys(value));
    return { kind: "error", builtIn: builtInName(value), ...(type !== undefined && { type }), fields };
  }

  function writeFields(value: object, keys: readonly string[]): Fields {
    return keys.slice(0, MAX_ITEMS).map((key) => {
      try {
        return [key, write((value as Record<string, unknown>)[key])];
      } catch {
        return [key, "[unreadable]"];
      }
    });
  }

  return write(thrown);
}

/** Rebuilds the value that `toThrown` converted. `data` may be any parsed JSON: a malformed part becomes undefined. */
export function fromThrown(data: unknown, catalog?: Catalog): unknown {
  function read(part: unknown, depth: number): unknown {
    if (typeof part !== "object" || part === null) return part;
    if (depth > MAX_DEPTH) return undefined;
    if (Array.isArray(part)) return part.slice(0, MAX_ITEMS).map((item) => read(item, depth + 1));
    const { kind, text, builtIn, type, fields } = part as Record<string, unknown>;
    if (typeof text === "string") {
      if (kind === "number") return Number(text);
      if (kind === "date") return new Date(Number(text));
      if (kind === "bigint" && /^-?\d{1,10000}$/.test(text)) return BigInt(text);
    }
    if (!Array.isArray(fields) || (kind !== "error" && kind !== "object")) return undefined;
    const target =
      kind === "object" ? {} : blankError(builtIn, typeof type === "string" ? catalog?.named(type) : undefined);
    for (const field of fields.slice(0, MAX_ITEMS)) {
      if (!Array.isArray(field) || typeof field[0] !== "string") continue;
      const value = read(field[1], depth + 1);
      if (target instanceof Error) setErrorField(target, field[0], value);
      else defineField(target, field[0], value);
    }
    return target;
  }

  return read(data, 0);
}
