// A copy of an event's fields, or of a promise's result, as it was at one moment. The copy holds only text, so it keeps
// none of the user's objects alive. Its size is limited, and making it calls no getter.

import { describeId } from "../../core/describe.js";
import { prototypeOf } from "../lineage.js";
import { countText, plural, safeText } from "../text.js";

/** One value, with the values inside it. */
export interface Snapshot {
  readonly kind: "string" | "simple" | "object" | "list" | "note";
  /** A simple value as it would be written, or what an object is: `Unit(orc)`, `Array(3)`. Empty for a plain object. */
  readonly text: string;
  readonly entries: [key: string, value: Snapshot][];
  /** How many further entries did not fit. It is `Infinity` if their number is not known. */
  omitted: number;
  /** The object is used as an ID, as a game's entities are. */
  isEntity?: true;
}

/** Tells a copy where to stop. An entity usually refers to its parent, and through that to the whole game. */
export interface EntityRule {
  isEntity(value: object): boolean;
  /** Whether the fields of an entity are copied. Those of an entity that it refers to never are. */
  readonly opensEntities: boolean;
}

/** The entries of an object: how many it has, and a way to read them that can stop early. */
type Contents = [count: number, entries: Iterable<[key: string, value: unknown]>];

const MAX_VALUES = 200;
const MAX_ENTRIES = 50;
const MAX_CHARACTERS = 10_000;
const MAX_STRING = 1000;
/** Listing the keys of an object with more than this many is too slow to do at every publish. */
const MAX_LISTED_KEYS = 2000;

/** The first keys of each such object, from when it was first seen. */
const firstKeys = new WeakMap<object, string[]>();

/** Stands for the value of a getter. */
const GETTER: unique symbol = Symbol("getter");
const TYPED_ARRAY: object = Object.getPrototypeOf(Uint8Array.prototype);

const leaf = (kind: Snapshot["kind"], text: string): Snapshot => ({ kind, text, entries: [], omitted: 0 });

/** A value that is kept as one line of text. That takes a fraction of the memory of its entries. */
export const textSnapshot = (text: string): Snapshot => leaf("note", text);

/**
 * A placeholder for an event that was not copied, because its delivery had already replaced the event too many times.
 */
export const NOT_COPIED: Snapshot = { kind: "object", text: "", entries: [], omitted: 1 };

/** Reads an own or inherited property without calling a getter. */
function read(value: unknown, key: PropertyKey): unknown {
  for (let owner = value; owner; owner = Object.getPrototypeOf(owner)) {
    const property = Object.getOwnPropertyDescriptor(owner, key);
    if (property) return "value" in property ? property.value : GETTER;
  }
  return undefined;
}

function readText(value: unknown, key: PropertyKey): string {
  const text = read(value, key);
  return typeof text === "string" ? text : "";
}

const classNameOf = (value: object): string => readText(read(Object.getPrototypeOf(value), "constructor"), "name");

/** Names an instance as it is named when it is an ID. `describeId` would call getters, so it is given a stand-in. */
function instanceName(value: object, isEntity: boolean): string {
  const id = read(value, "id");
  const type = { name: classNameOf(value) };
  const name = describeId({ constructor: type, name: readText(value, "name"), id: id === GETTER ? undefined : id });
  const isPlain = type.name === "Object" || !type.name;
  return isPlain && (!isEntity || name === "Object") ? "" : name;
}

function* fieldsOf(value: object, keys: Iterable<string | number>): Contents[1] {
  for (const key of keys) yield [String(key), read(value, String(key))];
}

function* itemsOf(items: Iterable<unknown>): Contents[1] {
  let index = 0;
  for (const item of items) yield [String(index++), item];
}

/** The contents of a collection. The built-in methods are called directly, since a subclass may override them. */
function collectionOf(value: object): Contents | undefined {
  if (Array.isArray(value)) return [value.length, fieldsOf(value, Array.prototype.keys.call(value))];
  if (value instanceof Set)
    return [Reflect.get(Set.prototype, "size", value), itemsOf(Set.prototype.values.call(value))];
  if (value instanceof Map)
    return [Reflect.get(Map.prototype, "size", value), itemsOf(Map.prototype.entries.call(value))];
  if (ArrayBuffer.isView(value) && !(value instanceof DataView))
    return [Reflect.get(TYPED_ARRAY, "length", value), itemsOf(Uint8Array.prototype.values.call(value))];
  return undefined;
}

/** The fields of an object that is not a collection. */
function contentsOf(value: object): Contents {
  const known = firstKeys.get(value)?.filter((key) => Object.hasOwn(value, key));
  if (known) return [Infinity, fieldsOf(value, known)];
  const keys =
    value instanceof Error ? Object.getOwnPropertyNames(value).filter((key) => key !== "stack") : Object.keys(value);
  if (keys.length > MAX_LISTED_KEYS) firstKeys.set(value, keys.slice(0, MAX_ENTRIES));
  // A built-in object, such as a promise or `Headers`, has a tag. It has no keys, but is not empty.
  const isOpaque = keys.length === 0 && readText(value, Symbol.toStringTag) !== "";
  return [isOpaque ? Infinity : keys.length, fieldsOf(value, keys)];
}

/** The letter of each flag of a RegExp, and its getter. The getter `flags` would call those of a subclass. */
const FLAGS = Object.entries({
  d: "hasIndices",
  g: "global",
  i: "ignoreCase",
  m: "multiline",
  s: "dotAll",
  u: "unicode",
  v: "unicodeSets",
  y: "sticky",
});

/** A built-in object that fits on one line. The getters are those of the built-in class, and never a subclass's. */
function builtInText(value: object): string | undefined {
  const get = (type: { prototype: object }, key: string): never => Reflect.get(type.prototype, key, value) as never;
  const bytes = (type: { prototype: object }, key: string): string =>
    `${classNameOf(value)}(${plural(get(type, key), "byte")})`;
  if (value instanceof Date) return Date.prototype.toJSON.call(value) ?? "Invalid Date";
  if (value instanceof RegExp)
    return `/${get(RegExp, "source")}/${FLAGS.map(([letter, key]) => (get(RegExp, key) ? letter : "")).join("")}`;
  if (value instanceof ArrayBuffer) return bytes(ArrayBuffer, "byteLength");
  if (value instanceof DataView) return bytes(DataView, "byteLength");
  if (typeof SharedArrayBuffer === "function" && value instanceof SharedArrayBuffer)
    return bytes(SharedArrayBuffer, "byteLength");
  if (typeof File === "function" && value instanceof File) return `File(${get(File, "name")})`;
  if (typeof Blob === "function" && value instanceof Blob) return bytes(Blob, "size");
  if (typeof URL === "function" && value instanceof URL) return `URL(${get(URL, "href")})`;
  return undefined;
}

function simpleText(value: unknown): string {
  if (typeof value === "function") return `function ${readText(value, "name")}`.trim();
  if (typeof value === "bigint") return `${value}n`;
  return Object.is(value, -0) ? "-0" : String(value);
}

function named(kind: Snapshot["kind"], name: string, maxLength?: number): Snapshot {
  const text = safeText(() => name, maxLength);
  return leaf(kind, text);
}

/** The snapshot of a value with all its entries still omitted, and a function that gives those which belong in it. */
function open(value: unknown, rule: EntityRule | undefined): [Snapshot, (() => Contents)?] {
  if (value === GETTER) return [leaf("note", "(getter)")];
  if (typeof value === "string") return [named("string", JSON.stringify(value.slice(0, MAX_STRING)), MAX_STRING)];
  if (typeof value !== "object" || !value) return [named("simple", simpleText(value))];
  const builtIn = prototypeOf(value) === Object.prototype ? undefined : builtInText(value);
  if (builtIn) return [named("simple", builtIn, MAX_STRING)];
  const collection = collectionOf(value);
  if (collection) {
    const [count] = collection;
    const list = named("list", `${classNameOf(value)}(${countText(count)})`);
    list.omitted = count;
    return [list, () => collection];
  }
  const isError = value instanceof Error;
  const isEntity = !isError && rule?.isEntity(value) === true;
  const object = named("object", isError ? classNameOf(value) : instanceName(value, isEntity));
  object.omitted = Infinity;
  if (isEntity) object.isEntity = true;
  return isEntity && !rule.opensEntities ? [object] : [object, () => contentsOf(value)];
}

/** How many values a snapshot holds. */
export const countValues = ({ entries }: Snapshot): number =>
  entries.reduce((sum, [, value]) => sum + 1 + countValues(value), 0);

/** Copies level by level, so that one large field does not use up the room of the others. It never throws. */
export function snapshotOf(root: unknown, rule?: EntityRule): Snapshot {
  const unfilled: [Snapshot, contents: () => Contents, ancestors: unknown[], rule: EntityRule | undefined][] = [];
  let values = 0;
  let characters = 0;
  const isFull = (): boolean => values === MAX_VALUES || characters >= MAX_CHARACTERS;

  function copy(value: unknown, ancestors: unknown[], rule: EntityRule | undefined): Snapshot {
    if (ancestors.includes(value)) return leaf("note", "(circular)");
    try {
      const [snapshot, contents] = open(value, value === root ? undefined : rule);
      const inner = rule && snapshot.isEntity ? { ...rule, opensEntities: false } : rule;
      if (contents) unfilled.push([snapshot, contents, [...ancestors, value], inner]);
      return snapshot;
    } catch {
      // A proxy may throw.
      return leaf("note", "(unreadable)");
    }
  }

  const top = copy(root, [], rule);
  for (const [snapshot, contents, ancestors, inner] of unfilled) {
    // Listing an object's keys takes time for each of them, even if none is copied.
    if (isFull()) break;
    try {
      const [count, entries] = contents();
      snapshot.omitted = count;
      for (const [key, value] of entries) {
        if (snapshot.entries.length === MAX_ENTRIES || isFull()) break;
        const entry = copy(value, ancestors, inner);
        const name = safeText(() => key);
        snapshot.entries.push([name, entry]);
        snapshot.omitted--;
        values++;
        characters += name.length + entry.text.length;
      }
    } catch {
      // What a proxy refuses to give counts as omitted.
    }
  }
  return top;
}
