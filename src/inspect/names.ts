// How graphs, traces and warnings show the user's things. Nothing here throws, and every result is one short line.

import { className, describe, describeId } from "../core/describe.js";
import type { BusId } from "../core/keys.js";
import type { Handler, StoredAction } from "../core/types.js";

const MAX_NAME = 80;
const MAX_SOURCE = 48;
const MAX_ITEMS = 4;

/** What would break a line, steer a terminal, turn the text around or be refused by an XML parser. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff]/gu;

/** One UTF-16 unit as JavaScript and JSON escape it. */
export const escapeChar = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`;

/** `text` with its control characters as escapes. */
export const printable = (text: string): string => text.replace(UNPRINTABLE, escapeChar);

/** `read`'s text, made fit to show. It may run a getter or a proxy of the user's, which may throw. */
export function safeText(read: () => unknown, most = MAX_NAME): string {
  try {
    const text = String(read());
    const clipped = text.length > most ? `${text.slice(0, most - 1).replace(/\p{Cs}$/u, "")}…` : text;
    return printable(clipped);
  } catch {
    return "(unreadable)";
  }
}

/** Works out `text` once for each key. A panel asks for the same names again and again. */
export function remembered<Key extends object>(text: (key: Key) => string): (key: Key) => string {
  const known = new WeakMap<Key, string>();
  return (key) => known.get(key) ?? (known.set(key, text(key)).get(key) as string);
}

export const idName = (id: BusId): string => safeText(() => describeId(id));

export const idKind = (id: BusId): string => (typeof id === "object" ? safeText(() => className(id)) : typeof id);

/** The name of the class that has this prototype. */
export const typeName = remembered((prototype) => safeText(() => prototype.constructor.name || "(anonymous class)"));

/** The prototype that stands for an event's class. */
export const prototypeOf = (event: object): object => Object.getPrototypeOf(event) ?? Object.prototype;

/** Whether the class of `prototype` is that of `ancestor`, or extends it. As on the bus, all extend `Object`. */
export const inherits = (prototype: object, ancestor: object): boolean =>
  prototype === ancestor || ancestor === Object.prototype || Object.prototype.isPrototypeOf.call(ancestor, prototype);

export const errorText = (error: unknown): string =>
  safeText(() => (error instanceof Error ? `${error.name}: ${error.message}` : preview(error)), 2 * MAX_NAME);

/** A function that was written in place is named after its property, which tells nothing. Its source tells more. */
function functionName(handler: Handler): string {
  const name = handler.name.replace(/^(bound )+/, "");
  if (name && name !== "action" && name !== "condition") return name;
  const source = Function.prototype.toString.call(handler).slice(0, 8 * MAX_SOURCE);
  return source.includes("[native code]") ? "(anonymous)" : safeText(() => source.replace(/\s+/g, " "), MAX_SOURCE);
}

export const actionName = remembered(({ name, action }: StoredAction) => safeText(() => name ?? functionName(action)));

export const conditionName = remembered(({ condition }: StoredAction) =>
  condition ? safeText(() => functionName(condition)) : "",
);

/** An argument list as it would be written in a call, or nothing for an empty one. */
export const argumentsText = (args: readonly unknown[]): string =>
  args.length ? `(${safeText(() => listed(args, (arg) => preview(arg)))})` : "";

export const conditionText = (stored: StoredAction): string =>
  stored.condition ? withArguments(conditionName(stored), argumentsText(stored.conditionArgs)) : "";

export const actionText = (stored: StoredAction): string =>
  withArguments(actionName(stored), argumentsText(stored.actionArgs));

/** Source needs brackets around it before arguments can follow. */
export const withArguments = (name: string, args: string): string =>
  args && /=>|^function\b/.test(name) ? `(${name})${args}` : name + args;

function listed<T>(items: readonly T[], show: (item: T) => string): string {
  return [...items.slice(0, MAX_ITEMS).map(show), ...(items.length > MAX_ITEMS ? ["…"] : [])].join(", ");
}

function preview(value: unknown, depth = 0): string {
  if (typeof value === "function") return functionName(value as Handler);
  if (typeof value === "symbol") return describeId(value);
  if (typeof value !== "object" || !value) return describe(value);
  if (value instanceof RegExp) return String(value);
  if (Array.isArray(value)) return depth > 1 ? "[…]" : `[${listed(value, (item) => preview(item, depth + 1))}]`;
  if (prototypeOf(value) !== Object.prototype) return describeId(value);
  return depth > 0 ? "{…}" : previewFields(value, depth);
}

function previewFields(value: object, depth: number): string {
  const field = (key: string): string => {
    const property = Object.getOwnPropertyDescriptor(value, key);
    return `${key}: ${property?.get ? "(getter)" : preview(property?.value, depth + 1)}`;
  };
  return `{${listed(Object.keys(value), field)}}`;
}

/** The first few fields of an event. */
export const fieldsText = (event: object): string => safeText(() => previewFields(event, 0), 2 * MAX_NAME);

/** A count with its thousands set apart, the same in every locale. */
export const countText = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ",");

export const plural = (count: number, noun: string): string => `${countText(count)} ${noun}${count === 1 ? "" : "s"}`;

/** Several IDs, by the first and the last. */
export function idsText(ids: readonly BusId[]): string {
  if (ids.length <= 3) return ids.map(idName).join(", ");
  const ends = new Set([idName(ids[0] as BusId), idName(ids.at(-1) as BusId)]);
  return `${[...ends].join(" … ")} (${plural(ids.length, "ID")})`;
}

/** What is left of a name when its serial numbers are ignored, so that `move 7` is like `move 8`. */
export const withoutSerials = (name: string): string => name.replace(/\d+/g, "#");
