// Some classes cannot be rebuilt from their enumerable fields. This file detects them, and calls their codecs.

import { describe } from "../core/describe.js";
import { EventfallError } from "../core/errors.js";
import type { EventClass } from "../core/keys.js";
import { type Cursor, unencodable } from "./faults.js";
import { kindOf } from "./realms.js";

export interface Codec {
  encode(instance: object): unknown;
  decode(data: unknown): object;
}

export interface CatalogEntry {
  readonly name: string;
  readonly type: EventClass;
  readonly codec: Codec | undefined;
}

/** A typed-binary schema, by which a class travels over a socket. */
export interface Layout {
  read(input: never): unknown;
  write(output: never, value: never): void;
}

export const isLayout = (value: unknown): value is Layout =>
  typeof (value as Layout | null)?.read === "function" && typeof (value as Layout).write === "function";

/** Why a class needs a codec, as words for an error. Undefined if it can be rebuilt from its fields. */
export function whyCodec(prototype: object | null): string | undefined {
  if (isNative(prototype)) return "is native";
  return hasPrivateMembers(prototype?.constructor) ? "has private members" : undefined;
}

/**
 * Whether the platform keeps hidden state for instances of this class. Errors do not count: they have only properties.
 */
export function isNative(prototype: object | null): boolean {
  if (!prototype || prototype === Object.prototype || prototype === Error.prototype) return false;
  if (Object.prototype.isPrototypeOf.call(Error.prototype, prototype)) return false;
  // Node writes Event, URL and others in JavaScript, so look for the global of that name, not for native code.
  const type = prototype.constructor;
  const scope = kindOf(prototype).startsWith("WebAssembly.") ? WebAssembly : globalThis;
  const global = (scope as Record<string, unknown>)[type?.name];
  const isPlatform =
    global === type && (Object.hasOwn(prototype, Symbol.toStringTag) || /\[native code\]\s*\}\s*$/.test(String(type)));
  return isPlatform || isNative(Object.getPrototypeOf(prototype));
}

const USED_MEMBER = /\bthis\??\.(#[\p{ID_Continue}$]+)/gu;
const STATIC_MEMBER = /\bstatic\s*(?:(?:async|get|set)\b|[\s*])*(#[\p{ID_Continue}$]+)/gu;

/**
 * Whether a class or a superclass has `#members`, which only its constructor can create. Only the source shows them.
 */
function hasPrivateMembers(type: unknown): boolean {
  if (typeof type !== "function") return false;
  const source = Function.prototype.toString.call(type);
  const names = (pattern: RegExp): unknown[] => Array.from(source.matchAll(pattern), (match) => match[1]);
  const statics = names(STATIC_MEMBER);
  return names(USED_MEMBER).some((name) => !statics.includes(name)) || hasPrivateMembers(Object.getPrototypeOf(type));
}

export const reasonOf = (thrown: unknown): string => (thrown instanceof Error ? thrown.message : describe(thrown));

/** Calls the entry's `encode`. If that throws, the error says which value was being encoded. */
export function encodeBy({ name, codec }: CatalogEntry, instance: object, cursor: Cursor): unknown {
  try {
    return codec?.encode(instance);
  } catch (cause) {
    const what = `made events.${name}.encode throw (${reasonOf(cause)})`;
    throw unencodable(cursor.fieldPath(), what, "See the cause", { cause });
  }
}

/** Calls the entry's `decode`, and checks that it returned an instance of the entry's class. */
export function decodeBy({ name, type, codec }: CatalogEntry, data: unknown, cursor: Cursor): object {
  const fault = (what: string, options?: ErrorOptions): Error =>
    new EventfallError("ERR_BAD_DATA", `Cannot read ${cursor.fieldPath()}: events.${name}.decode ${what}.`, options);
  let instance: unknown;
  try {
    instance = codec?.decode(data);
  } catch (cause) {
    throw fault(`threw (${reasonOf(cause)}). See the cause`, { cause });
  }
  if (instance instanceof type) return instance;
  throw fault(`gave ${describe(instance)}. Return an instance of its type`);
}
