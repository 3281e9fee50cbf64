// How every tool names the user's classes, IDs, EventActions and values.
// Nothing here throws, and every result is one short line.

import type { Bus } from "../core/bus.js";
import { className, describe, describeId } from "../core/describe.js";
import type { BusId } from "../core/keys.js";
import { routeKind, targetOf } from "../core/seam.js";
import type { Handler, StoredAction } from "../core/types.js";
import { snapshotOf } from "./fields/snapshot.js";
import { valuePreview } from "./fields/text.js";
import { isClassId, prototypeOf } from "./lineage.js";
import { MAX_NAME, plural, safeText } from "./text.js";

const MAX_SOURCE = 48;
const MAX_ITEMS = 4;

/** Caches `text` for each key, since the panel asks for the same names again and again. */
export function remembered<Key extends object>(text: (key: Key) => string): (key: Key) => string {
  const known = new WeakMap<Key, string>();
  return (key) => known.get(key) ?? (known.set(key, text(key)).get(key) as string);
}

export const idName = (id: BusId): string => safeText(() => describeId(id));

/** IDs of one kind may share a line. A class is a kind of its own, since its rules are written by hand. */
export function idKind(id: BusId): string {
  if (isClassId(id)) return idName(id);
  return typeof id === "object" ? safeText(() => className(id)) : typeof id;
}

/** The name of the class that has this prototype. */
export const typeName = remembered((prototype) => safeText(() => prototype.constructor.name || "(anonymous class)"));

/** A class at an ID: `Click at "window"`. */
export const eventAt = ({ prototype, id }: { prototype: object; id: BusId }): string =>
  `${typeName(prototype)} at ${idName(id)}`;

export const errorText = (error: unknown): string =>
  safeText(
    () => (error instanceof Error ? `${error.name}: ${error.message}` : valuePreview(snapshotOf(error))),
    2 * MAX_NAME,
  );

/**
 * An inline function is named after its property, "action" or "condition". Its source is shown instead of that name.
 */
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

const actionText = (stored: StoredAction): string =>
  withArguments(actionName(stored), argumentsText(stored.actionArgs));

export const ROUTE_SIGNS = { route: "→", branch: "⇉" } as const;

/** An EventAction in a list or a table: `save`, or `→ "toolbar"` for a route that has no name. */
export function actionLabel(bus: Bus, stored: StoredAction): string {
  const kind = stored.name === undefined && routeKind(bus, stored);
  return kind ? `${ROUTE_SIGNS[kind]} ${idName(targetOf(stored))}` : actionName(stored);
}

/** An EventAction in a sentence: `save(1)`, or `the route to "toolbar"`. */
export function actionPhrase(bus: Bus, stored: StoredAction): string {
  const kind = routeKind(bus, stored);
  if (!kind) return actionText(stored);
  return `the ${kind} ${stored.name === undefined ? "" : `${actionName(stored)} `}to ${idName(targetOf(stored))}`;
}

/** Appends the arguments to a name. If the name is a function's source, it is put in parentheses first. */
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
  if (prototypeOf(value) !== Object.prototype || isEntity(value)) return describeId(value);
  if (depth > 0) return "{…}";
  const field = (key: string): string => {
    const property = Object.getOwnPropertyDescriptor(value, key);
    return `${key}: ${property?.get ? "(getter)" : preview(property?.value, depth + 1)}`;
  };
  return `{${listed(Object.keys(value), field)}}`;
}

/** A plain object that has a `name` or an `id` is named by that, as it is when it is an ID. */
function isEntity(value: object): boolean {
  const [name, id] = ["name", "id"].map((key) => Object.getOwnPropertyDescriptor(value, key));
  return !name?.get && !id?.get && describeId(value) !== "Object";
}

/** Several IDs, by the first and the last. */
export function idsText(ids: readonly BusId[]): string {
  if (ids.length <= 3) return ids.map(idName).join(", ");
  const ends = new Set([idName(ids[0] as BusId), idName(ids.at(-1) as BusId)]);
  return `${[...ends].join(" … ")} (${plural(ids.length, "ID")})`;
}

/** Replaces the numbers in a name with #, so that `move 7` and `move 8` count as similar. */
export const withoutSerials = (name: string): string => name.replace(/\d+/g, "#");

/** A key that is equal for two EventActions whose conditions and actions have the same names, apart from numbers. */
export const namePattern = remembered((stored: StoredAction) =>
  withoutSerials(`${conditionName(stored)}\n${actionName(stored)}`),
);
