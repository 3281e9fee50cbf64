import { ANY, type BusId, ROOT } from "./keys.js";

/** The name of an object's class, for messages only: a class is known by identity. */
export const className = (value: object): string => Object.getPrototypeOf(value)?.constructor?.name || "Object";

/** An ID as messages show it. An object is shown by its class and, if it has one, its `name` or `id`. */
export function describeId(id: BusId): string {
  if (id === ROOT || id === ANY) return id.description as string;
  if (typeof id !== "object") return describe(id);
  const { name, id: key } = id as { name?: unknown; id?: unknown };
  const label = name || key;
  return className(id) + (label === 0 || (label && typeof label !== "object") ? `(${String(label)})` : "");
}

/** Any value, briefly. */
export function describe(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function") return `the function ${value.name || "(anonymous)"}`;
  if (value && typeof value === "object") return `an instance of ${className(value)}`;
  return String(value) + (typeof value === "bigint" ? "n" : "");
}
