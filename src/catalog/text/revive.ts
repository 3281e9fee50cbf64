import { quote } from "../../support/printable.js";
import { type CatalogEntry, decodeBy } from "../codec.js";
import { pathText, tooDeep } from "../faults.js";
import { blankError, blankInstance, defineField, ERRORS } from "../thrown.js";
import { ERROR_PARTS, escapeKey, isForbidden, MAX_DEPTH, type Rules } from "./rules.js";

type Fields = Record<string, unknown>;

/** Rebuilds one value from the parsed JSON that a TextWriter wrote. The JSON is not trusted. */
export class Reviver {
  /** The objects so far, by the number that `$ref` uses. An instance is undefined until its `decode` has returned. */
  readonly #objects: (object | undefined)[] = [];
  readonly #keys: (string | number)[] = [];
  #depth = 0;

  constructor(
    readonly rules: Rules,
    readonly where: string,
  ) {}

  revive(json: unknown): unknown {
    if (typeof json !== "object" || json === null) return json;
    const fields = json as Fields;
    if (fields.$ref !== undefined || fields.$name !== undefined) return this.#reference(fields);
    if (++this.#depth > MAX_DEPTH) throw tooDeep(this.where, MAX_DEPTH);
    const value = Object.getPrototypeOf(json) === Object.prototype ? this.#object(fields) : this.#builtIn(json);
    this.#depth--;
    return value;
  }

  #reference(json: Fields): unknown {
    const { $ref, $name } = json;
    const { names } = this.rules;
    if (Object.keys(json).length === 1) {
      if (typeof $name === "string" && names) return names.find($name);
      if (typeof $ref === "number" && this.#objects[$ref]) return this.#objects[$ref];
    }
    throw this.#bad("it refers to nothing");
  }

  #builtIn(json: object): object {
    let index = 0;
    if (json instanceof Set) {
      const set = this.#begin(new Set());
      for (const item of json) set.add(this.#child(index++, item));
      return set;
    }
    if (json instanceof Map) {
      const map = this.#begin(new Map());
      for (const [key, item] of json) map.set(this.#child(index, key), this.#child(index++, item));
      return map;
    }
    this.#begin(json);
    if (Array.isArray(json)) for (; index < json.length; index++) json[index] = this.#child(index, json[index]);
    else if (json instanceof Date && Number.isNaN(json.getTime())) throw this.#bad("it is not a date");
    return json;
  }

  #object(json: Fields): object {
    const { $class, $error } = json;
    if ($error !== undefined) {
      if (!ERRORS.has($error)) throw this.#bad("it is no built-in Error");
      return this.#fill(blankError($error, undefined), json, "$error");
    }
    // A plain object is reused, unless one of its keys is escaped. A copy could take far more memory.
    if ($class === undefined) return this.#fill(Object.keys(json).some((key) => key[0] === "$") ? {} : json, json);
    if ($class === null) return this.#fill(Object.create(null), json, "$class");
    if (typeof $class !== "string") throw this.#bad("the name of its class is not a string");
    const entry = this.rules.catalog.expect($class, Object.hasOwn(json, "$data"), this);
    if (entry.codec) return this.#decode(entry, json);
    return this.#fill(blankInstance(entry), json, "$class");
  }

  #decode(entry: CatalogEntry, json: Fields): object {
    if (Object.keys(json).length !== 2) throw this.#bad('it has fields beside "$data"');
    const number = this.#objects.push(undefined) - 1;
    const instance = decodeBy(entry, this.revive(json.$data), this);
    this.#objects[number] = instance;
    return instance;
  }

  #fill(target: object, json: Fields, mark?: string): object {
    this.#begin(target);
    const isError = target instanceof Error;
    let nested: string[] | undefined;
    const keys = Object.keys(json);
    // An object lists its numeric keys first.
    if (target !== json && /^\d/.test(keys[0] as string)) makeSparse(target);
    for (const written of keys) {
      if (written === mark) continue;
      const key = written[0] === "$" ? written.slice(1) : written;
      if (isForbidden(key) || escapeKey(key) !== written) throw this.#bad(`it has a field named ${quote(written)}`);
      const field = json[written];
      if (target !== json) defineField(target, key, field, !(isError && ERROR_PARTS.includes(key)));
      if (typeof field !== "object" || field === null) continue;
      nested ??= [];
      nested.push(key);
    }
    // These keys are own fields of `target` by now, so assigning to them runs no setter.
    if (nested) for (const key of nested.sort()) (target as Fields)[key] = this.#child(key, json[escapeKey(key)]);
    return target;
  }

  #begin<T extends object>(object: T): T {
    this.#objects.push(object);
    return object;
  }

  #child(key: string | number, json: unknown): unknown {
    if (typeof json !== "object") return json;
    this.#keys.push(key);
    const value = this.revive(json);
    this.#keys.pop();
    return value;
  }

  fieldPath(): string {
    return pathText(this.where, this.#keys);
  }

  #bad(why: string): Error {
    return this.rules.badData(this.fieldPath(), why);
  }
}

const LAST_INDEX = 2 ** 32 - 2;

/**
 * Makes the engine keep the numeric keys of an empty object in a hash table. Otherwise the one key "1023" would get an
 * array of 12 kB, and a text of such objects would take 500 times its size in memory.
 */
function makeSparse(object: object): void {
  Object.defineProperty(object, LAST_INDEX, { configurable: true });
  Reflect.deleteProperty(object, LAST_INDEX);
}
