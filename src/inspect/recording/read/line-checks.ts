// What each line of a recording must look like. Unknown fields are ignored.

import { isBigintText } from "../../../catalog/text/rules.js";
import { isRecord } from "../../../support/json.js";
import type { StoredPath } from "../format.js";

type Test = (value: unknown) => boolean;
type FieldTests = Readonly<Record<string, Test>>;

const isString: Test = (value) => typeof value === "string";
const isBoolean: Test = (value) => typeof value === "boolean";
const isCount: Test = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
const optional =
  (test: Test): Test =>
  (value) =>
    value === undefined || test(value);
const listOf =
  (test: Test): Test =>
  (value) =>
    Array.isArray(value) && value.every(test);
const shaped =
  (shape: FieldTests): Test =>
  (value) =>
    isRecord(value) && misfit(value, shape) === undefined;
const flag = optional((value) => value === true);

function isId(id: unknown): boolean {
  if (!isRecord(id)) return id === null || typeof id === "string" || Number.isFinite(id);
  if (Object.keys(id).length !== 1) return false;
  const { name, bigint, number } = id;
  if (typeof bigint === "string") return isBigintText(bigint);
  return typeof name === "string" || number === "NaN" || number === "Infinity" || number === "-Infinity";
}

const isError = shaped({ name: optional(isString), code: optional(isString), message: isString });
const isIdList: Test = (ids) => listOf(isId)(ids) && (ids as unknown[]).length > 0;
const hasPathFields = shaped({
  kind: (kind) => kind === "tree" || kind === "layers" || kind === "broadcast",
  ids: isIdList,
  bubbles: isBoolean,
  layers: optional(isIdList),
  levels: optional(listOf(isCount)),
});

function isPath(path: unknown): boolean {
  if (!hasPathFields(path)) return false;
  const { kind, ids, levels = [0] } = path as StoredPath;
  return kind !== "broadcast" || levels.length === ids.length;
}

const isEncoded: Test = (value) => isRecord(value) && Object.hasOwn(value, "json");

const START: FieldTests = { event: isEncoded, id: optional(isId), path: optional(isPath) };

const STEPS = new Map<unknown, FieldTests>([
  ["hop", { depth: isCount, id: isId, capture: flag, event: optional(isEncoded) }],
  ["publish", { depth: isCount, ...START }],
  ["consume", { depth: isCount, id: isId }],
  ["error", { depth: isCount, id: isId, error: isError }],
  ["loop", { depth: isCount }],
]);

const ABOUT: FieldTests = { n: (n) => isCount(n) && n !== 0, pending: optional(isCount) };
const DELIVERY: FieldTests = {
  ...ABOUT,
  ...START,
  async: flag,
  consumed: isBoolean,
  steps: listOf(isRecord),
};

const LINES = new Map<unknown, FieldTests>([
  ["outside", { ...DELIVERY, burst: flag }],
  ["caused", { ...DELIVERY, detached: flag }],
  ["settled", { ...ABOUT, error: optional(isError) }],
  ["end", { burst: flag }],
]);

function misfit(value: Record<string, unknown>, shape: FieldTests): string | undefined {
  for (const key in shape) if (!shape[key]?.(value[key])) return key;
  // A start has an ID or a path, and not both.
  return shape.path && (value.id === undefined) === (value.path === undefined) ? "id" : undefined;
}

function misfitOfKind(value: Record<string, unknown>, shapes: ReadonlyMap<unknown, FieldTests>): string | undefined {
  const shape = shapes.get(value.kind);
  return shape ? misfit(value, shape) : "kind";
}

/** The first field of a line that is missing or wrong, if there is one. */
export function wrongField(line: Record<string, unknown>): string | undefined {
  const field = misfitOfKind(line, LINES);
  if (field || !LINES.get(line.kind)?.steps) return field;
  for (const [index, step] of (line.steps as Record<string, unknown>[]).entries()) {
    const inner = misfitOfKind(step, STEPS);
    if (inner) return `steps[${index}].${inner}`;
  }
  return undefined;
}
