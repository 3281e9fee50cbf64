import { ANY, type BusId, ROOT } from "./keys.js";

/** The name of an object's class, for messages only: a class is known by identity. */
export const className = (value: object): string => value.constructor?.name || "Object";

/** Any value, briefly: `"menu"`, `7`, `Unit(goblin)`, `Function(Click)`. An object shows its class and its `name`. */
export function describe(value: unknown): string {
  if (Object(value) !== value) return typeof value === "string" ? JSON.stringify(value) : String(value);
  const { name } = value as { name?: unknown };
  return className(value as object) + (name && typeof name === "string" ? `(${name})` : "");
}

/** An ID as graphs and traces show it. An object without a `name` is shown with its `id`, and a class as `any Goblin`. */
export function describeId(id: BusId): string {
  if (id === ROOT || id === ANY) return id.description as string;
  if (typeof id === "function") return `any ${id.name}`;
  if (typeof id !== "object") return describe(id) + (typeof id === "bigint" ? "n" : "");
  const { name, id: key } = id as { name?: unknown; id?: unknown };
  const label = name || key;
  return className(id) + (label === 0 || (label && typeof label !== "object") ? `(${String(label)})` : "");
}
