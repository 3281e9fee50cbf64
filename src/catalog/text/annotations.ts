import { badData, tooDeep } from "../faults.js";
import { isForbidden, isRecord, MAX_DEPTH, MAX_DIGITS, TYPED_ARRAYS } from "./rules.js";

const isString = (json: unknown): json is string => typeof json === "string";
const isDigits = (json: unknown): boolean => isString(json) && json.length <= MAX_DIGITS && /^-?\d+$/.test(json);
const isOddNumber = (json: unknown): boolean => isString(json) && /^(NaN|-?Infinity|-0)$/.test(json);
const isNumber = (json: unknown): boolean => typeof json === "number" || isOddNumber(json);
const isPair = (json: unknown): boolean => Array.isArray(json) && json.length === 2;

/** The annotations that we write, and the JSON that each goes with. */
const SHAPES = new Map<unknown, (json: unknown) => boolean>([
  ["undefined", (json) => json === null],
  ["number", isOddNumber],
  ["bigint", isDigits],
  ["Date", isString],
  ["URL", isString],
  ["regexp", isString],
  ["set", Array.isArray],
  ["map", (json) => Array.isArray(json) && json.every(isPair)],
]);

/**
 * Refuses a `meta` that we would not have written for `json`. superjson follows its paths unchecked: one could make an
 * array of four billion items, fetch an inherited function, or take quadratic time in a Set.
 */
export function checkAnnotations(json: unknown, meta: unknown, where: string): void {
  /** The arrays that superjson will have turned into something else by this point. */
  const converted = new Set<unknown>();

  const misfit = (): Error => badData(where, 'its "meta" does not fit its "json"');

  const checkChildren = (parent: unknown, children: unknown, depth: number): void => {
    if (!isRecord(children)) throw misfit();
    for (const path of Object.keys(children)) {
      const keys = splitPath(path);
      if (!keys) throw misfit();
      let node = parent;
      for (const key of keys) {
        if (typeof node !== "object" || !node || isForbidden(key) || !Object.hasOwn(node, key)) throw misfit();
        node = (node as Record<string, unknown>)[key];
        if (converted.has(node)) throw misfit();
      }
      checkNode(node, children[path], depth + 1);
    }
  };

  const checkNode = (node: unknown, annotation: unknown, depth: number): void => {
    if (depth > MAX_DEPTH) throw tooDeep(where, MAX_DEPTH);
    if (!Array.isArray(annotation) || !fits(annotation[0], node)) throw misfit();
    if (annotation.length > 1) checkChildren(node, annotation[1], depth);
    if (Array.isArray(node)) converted.add(node);
  };

  if (!isRecord(meta) || meta.v !== 1 || Object.keys(meta).length !== 2) throw misfit();
  if (Array.isArray(meta.values)) checkNode(json, meta.values, 0);
  else checkChildren(json, meta.values, 0);
}

function fits(type: unknown, json: unknown): boolean {
  if (!Array.isArray(type)) return SHAPES.get(type)?.(json) ?? false;
  const [kind, name] = type;
  if (kind !== "typed-array" || !TYPED_ARRAYS.has(name) || !Array.isArray(json)) return false;
  return json.every(name.startsWith("Big") ? isDigits : isNumber);
}

/** The keys of a path, which are joined by dots. A backslash escapes a dot or a backslash, and nothing else. */
function splitPath(path: string): string[] | undefined {
  if (!path.includes("\\")) return path.split(".");
  const keys: string[] = [];
  let key = "";
  for (let index = 0; index < path.length; index++) {
    const char = path[index];
    if (char === ".") {
      keys.push(key);
      key = "";
    } else if (char !== "\\") key += char;
    else if (path[++index] === "." || path[index] === "\\") key += path[index];
    else return undefined;
  }
  return [...keys, key];
}
