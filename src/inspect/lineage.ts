// Class inheritance. As on the bus, a class is identified by its prototype, and every class extends `Object`.

import { ANY, type BusId } from "../core/keys.js";

/** The prototype that stands for an event's class. */
export const prototypeOf = (event: object): object => Object.getPrototypeOf(event) ?? Object.prototype;

/** Whether the class of `prototype` is the class of `ancestor`, or extends it. */
export const inherits = (prototype: object, ancestor: object): boolean =>
  prototype === ancestor || ancestor === Object.prototype || Object.prototype.isPrototypeOf.call(ancestor, prototype);

/** Whether one of two classes is the other, or extends it. */
export const areRelated = (a: object, b: object): boolean => inherits(a, b) || inherits(b, a);

/** The prototypes of a class and of its superclasses, nearest first. */
export function lineageOf(prototype: object): object[] {
  const lineage: object[] = [];
  for (let each: object | null = prototype; each; each = Object.getPrototypeOf(each)) lineage.push(each);
  if (lineage.at(-1) !== Object.prototype) lineage.push(Object.prototype);
  return lineage;
}

/** Whether this ID is a class, under which an EventAction matches at every instance. */
export const isClassId = (id: BusId): id is BusId & { prototype: object } => typeof id === "function";

/** The prototype of an ID that is an object. An ID may be a revoked proxy, which has none. */
export function prototypeOfId(id: BusId): object | undefined {
  try {
    return typeof id === "object" ? prototypeOf(id) : undefined;
  } catch {
    return undefined;
  }
}

/** The prototypes of the classes that an ID is an instance of. */
export function classesOfId(id: BusId): object[] {
  const prototype = prototypeOfId(id);
  return prototype ? lineageOf(prototype) : [];
}

/** Compares IDs as the bus does, for which NaN is the same ID as NaN. */
export const isSameId = (a: BusId, b: BusId): boolean => a === b || Object.is(a, b);

/** Whether an EventAction that is registered under `key` matches at `id`. */
export function matchesId(key: BusId, id: BusId): boolean {
  if (isClassId(key)) return classesOfId(id).includes(key.prototype);
  return key === ANY || isSameId(key, id);
}
