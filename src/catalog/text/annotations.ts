import { isRecord } from "../../support/json.js";
import { badData, tooDeep } from "../faults.js";
import { isBigintText, isForbidden, MAX_DEPTH, TYPED_ARRAYS } from "./rules.js";

const isString = (json: unknown): json is string => typeof json === "string";
const isOddNumber = (json: unknown): boolean => isString(json) && /^(NaN|-?Infinity|-0)$/.test(json);
const isNumber = (json: unknown): boolean => typeof json === "number" || isOddNumber(json);
type Pair = [key: unknown, value: unknown];
const isPair = (json: unknown): boolean => Array.isArray(json) && json.length === 2;

/** One kind of annotation: the JSON that it goes with, and the value that this JSON stands for. */
interface AnnotationKind {
  fits(json: unknown): boolean;
  read(json: never): unknown;
}

/** Sees each annotated value of one text, and throws for one that is too slow to make. */
export interface CostCheck {
  /** Is called before the value is made. `json` is known to fit the annotation's `type`. */
  before(type: unknown, json: unknown): void;
  after(value: unknown): void;
}

/** The source and the flags of a RegExp that is written as `/source/flags`. */
export function regExpParts(text: string): [source: string, flags: string] {
  const end = text.lastIndexOf("/");
  return [text.slice(1, end), text.slice(end + 1)];
}

const KINDS = new Map<unknown, AnnotationKind>([
  ["undefined", { fits: (json) => json === null, read: () => undefined }],
  ["number", { fits: isOddNumber, read: Number }],
  ["bigint", { fits: isBigintText, read: BigInt }],
  [
    "Date",
    { fits: (json) => isString(json) && !Number.isNaN(Date.parse(json)), read: (text: string) => new Date(text) },
  ],
  ["URL", { fits: isString, read: (text: string) => new URL(text) }],
  ["regexp", { fits: isString, read: (text: string) => new RegExp(...regExpParts(text)) }],
  ["set", { fits: Array.isArray, read: (items: unknown[]) => new Set(items) }],
  ["map", { fits: (json) => Array.isArray(json) && json.every(isPair), read: (pairs: Pair[]) => new Map(pairs) }],
]);

/**
 * `type` is the name of a kind, or `["typed-array", name]`. A Float16Array is written as a Float32Array, with its real
 * name as a third item. A reader that lacks the class then gets the same numbers in a Float32Array.
 */
function annotationKindOf(type: unknown): AnnotationKind | undefined {
  if (!Array.isArray(type)) return KINDS.get(type);
  const [family, commonName, realName] = type;
  const name = TYPED_ARRAYS.has(realName) ? realName : commonName;
  const TypedArray = TYPED_ARRAYS.get(name) as (new (items: unknown[]) => object) | undefined;
  if (family !== "typed-array" || !TypedArray) return undefined;
  const isItem = name.startsWith("Big") ? isBigintText : isNumber;
  // The constructor turns each string into the number or the bigint that it spells.
  return {
    fits: (json) => Array.isArray(json) && json.every(isItem),
    read: (items: unknown[]) => new TypedArray(items),
  };
}

/**
 * Turns each part of `json` that `meta` annotates into the value that it stands for, in place, and returns the result.
 * The text may come from anyone, so a path is followed only through the own keys of what `JSON.parse` made.
 */
export function applyAnnotations(json: unknown, meta: unknown, where: string, costCheck?: CostCheck): unknown {
  /** The values that annotations have produced. A path may not lead into one of them. */
  const made = new Set<unknown>();

  const misfit = (): Error => badData(where, 'its "meta" does not fit its "json"');

  function childOf(node: unknown, key: string): unknown {
    if (typeof node !== "object" || !node || made.has(node)) throw misfit();
    if (isForbidden(key) || !Object.hasOwn(node, key)) throw misfit();
    return (node as Record<string, unknown>)[key];
  }

  /** `annotations` maps paths below `root` to their annotations. */
  function readParts(root: unknown, annotations: unknown, depth: number): void {
    if (!isRecord(annotations)) throw misfit();
    for (const path of Object.keys(annotations)) {
      const keys = splitPath(path);
      if (!keys) throw misfit();
      const lastKey = keys.pop() as string;
      const parent = keys.reduce(childOf, root) as Record<string, unknown>;
      parent[lastKey] = read(childOf(parent, lastKey), annotations[path], depth + 1);
    }
  }

  /** `annotation` is `[type]`, or `[type, annotations]` for a Set or a Map whose items have some. */
  function read(node: unknown, annotation: unknown, depth: number): unknown {
    if (depth > MAX_DEPTH) throw tooDeep(where, MAX_DEPTH);
    if (!Array.isArray(annotation)) throw misfit();
    if (annotation.length > 1) readParts(node, annotation[1], depth);
    const kind = annotationKindOf(annotation[0]);
    if (!kind?.fits(node)) throw misfit();
    costCheck?.before(annotation[0], node);
    let value: unknown;
    try {
      value = kind.read(node as never);
    } catch (cause) {
      throw badData(where, "a part of it is not what its annotation says", cause);
    }
    costCheck?.after(value);
    if (typeof value === "object") made.add(value);
    return value;
  }

  if (!isRecord(meta) || meta.v !== 1 || Object.keys(meta).length !== 2) throw misfit();
  if (Array.isArray(meta.values)) return read(json, meta.values, 0);
  readParts(json, meta.values, 0);
  return json;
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
