// Detects two IDs that look the same to a person, but differ for the bus. Each result continues the sentence "… is
// registered".

import { ANY, type BusId, ROOT } from "../../core/keys.js";
import { classesOfId, isClassId } from "../lineage.js";
import { idName, typeName } from "../names.js";

const isObject = (value: unknown): value is object => typeof value === "object" && value !== null;

/** An ID may be a proxy of the user's, which may throw. */
function attempt<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** What Vue's `toRaw` gives. A readonly proxy may be around a reactive one. */
function behindVueProxy(id: object): object {
  const inner = attempt(() => (id as { __v_raw?: unknown }).__v_raw);
  return isObject(inner) && inner !== id ? (attempt(() => behindVueProxy(inner)) ?? inner) : id;
}

/**
 * Explains two IDs that were certainly meant to be the same. `registered` is never our own `ANY`, which would have
 * matched.
 */
export function howMistaken(registered: BusId, published: BusId): string | undefined {
  if (isObject(registered) && isObject(published)) {
    if (behindVueProxy(registered) !== behindVueProxy(published)) return undefined;
    return `at ${idName(registered)} too, but on one side that ID is Vue's proxy of the object. Use toRaw() on both sides, or an ID such as entity.id`;
  }
  if (isObject(registered) || isObject(published) || isClassId(registered)) return undefined;
  const areBothRoot = String(registered) === String(ROOT) && String(published) === String(ROOT);
  if (areBothRoot || String(registered) === String(ANY)) {
    return `at ${idName(registered)}, but one side has the ROOT or ANY of another copy of eventfall. Keep one copy`;
  }
  if (typeof registered === typeof published || String(registered) !== String(published)) return undefined;
  return `at the ${typeof registered} ${idName(registered)}, but this ID is the ${typeof published} ${idName(published)}. Use one type on both sides`;
}

/** Explains two IDs that may have been meant to be the same. */
export function howAlike(registered: BusId, published: BusId): string | undefined {
  if (isClassId(registered)) {
    const name = typeName(registered.prototype);
    if (name.startsWith("(") || !classesOfId(published).some((each) => typeName(each) === name)) return undefined;
    return `under another class that is also named ${name}. If its module was reloaded or loaded twice, reload the page or keep one copy`;
  }
  if (isObject(registered) && isObject(published)) {
    if (!attempt(() => looksTheSame(registered, published))) return undefined;
    return `at ${idName(registered)}, another object that looks like this ID. If one is a copy or a proxy, as Svelte's $state makes, use the same object on both sides, or an ID such as entity.id`;
  }
  if (typeof registered === "symbol" && typeof published === "symbol") {
    if (registered.description !== published.description) return undefined;
    return `at ${idName(registered)}, another symbol of the same name. Make the symbol once, and use it on both sides`;
  }
  const field = ["id", "name"].find((key) =>
    attempt(() => fieldOf(registered, key) === published || fieldOf(published, key) === registered),
  );
  if (field) {
    return `at ${idName(registered)}, but one side has an object and the other has its ${field}. Use the same on both sides`;
  }
  return undefined;
}

/** Those IDs that the two functions above would match with `published`, and that can be found without a search. */
export function idsMistakenFor(published: BusId): BusId[] {
  if (typeof published === "symbol") return [ROOT];
  if (!isObject(published)) return [ROOT, String(published), Number(published)];
  const labels = ["id", "name"].map((key) => attempt(() => fieldOf(published, key)));
  return [
    ROOT,
    behindVueProxy(published),
    ...labels.filter((each) => typeof each === "string" || typeof each === "number"),
  ];
}

/** Reads a field without running a getter. */
const fieldOf = (value: unknown, key: string): unknown => Object.getOwnPropertyDescriptor(value, key)?.value;

/** Whether a field's value can tell one object from another. */
const isTelling = (value: unknown): boolean =>
  value !== undefined && value !== "" && typeof value !== "object" && typeof value !== "function";

/**
 * Whether they are of one class, and agree in their `id`, or else their `name`, or else all their simple fields.
 * Objects that show no such field, as DOM elements do, are not alike.
 */
function looksTheSame(a: object, b: object): boolean {
  if (Object.getPrototypeOf(a) !== Object.getPrototypeOf(b)) return false;
  const tells = (key: string): boolean => isTelling(fieldOf(a, key)) || isTelling(fieldOf(b, key));
  const agrees = (key: string): boolean => Object.is(fieldOf(a, key), fieldOf(b, key));
  const label = ["id", "name"].find(tells);
  if (label) return agrees(label);
  const keys = [...Object.keys(a), ...Object.keys(b)].filter(tells);
  return keys.length > 0 && keys.every(agrees);
}
