import { type CatalogEntry, decodeBy } from "../codec.js";
import { badData, placeOf, quote, tooDeep } from "../faults.js";
import { blankError, blankInstance, defineField, ERRORS } from "../thrown.js";
import { ERROR_PARTS, escapeKey, isForbidden, MAX_DEPTH, type Rules } from "./rules.js";

type Fields = Record<string, unknown>;

/** Makes one value from the tree that a Writer wrote of it, and trusts nothing in that tree. */
export class Reviver {
  /** By number. An instance that waits for its `decode` has undefined. */
  readonly #objects: (object | undefined)[] = [];
  readonly #keys: (string | number)[] = [];
  #depth = 0;

  constructor(
    readonly rules: Rules,
    readonly where: string,
  ) {}

  revive(flat: unknown): unknown {
    if (typeof flat !== "object" || flat === null) return flat;
    const fields = flat as Fields;
    if (fields.$ref !== undefined || fields.$name !== undefined) return this.#reference(fields);
    if (++this.#depth > MAX_DEPTH) throw tooDeep(this.where, MAX_DEPTH);
    const value = Object.getPrototypeOf(flat) === Object.prototype ? this.#object(fields) : this.#builtIn(flat);
    this.#depth--;
    return value;
  }

  #reference(flat: Fields): unknown {
    const { $ref, $name } = flat;
    const { names } = this.rules;
    if (Object.keys(flat).length === 1) {
      if (typeof $name === "string" && names) return names.find($name);
      if (typeof $ref === "number" && this.#objects[$ref]) return this.#objects[$ref];
    }
    throw this.#bad("it refers to nothing");
  }

  #builtIn(flat: object): object {
    let index = 0;
    if (flat instanceof Set) {
      const set = this.#begin(new Set());
      for (const item of flat) set.add(this.#child(index++, item));
      return set;
    }
    if (flat instanceof Map) {
      const map = this.#begin(new Map());
      for (const [key, item] of flat) map.set(this.#child(index, key), this.#child(index++, item));
      return map;
    }
    this.#begin(flat);
    if (Array.isArray(flat)) for (; index < flat.length; index++) flat[index] = this.#child(index, flat[index]);
    else if (flat instanceof Date && Number.isNaN(flat.getTime())) throw this.#bad("it is not a date");
    return flat;
  }

  #object(flat: Fields): object {
    const { $class, $error } = flat;
    if ($error !== undefined) {
      if (!ERRORS.has($error)) throw this.#bad("it is no built-in Error");
      return this.#fill(blankError($error, undefined), flat, "$error");
    }
    // A plain object serves as it is, unless a name is escaped. A copy could take far more memory.
    if ($class === undefined) return this.#fill(Object.keys(flat).some((key) => key[0] === "$") ? {} : flat, flat);
    if ($class === null) return this.#fill(Object.create(null), flat, "$class");
    if (typeof $class !== "string") throw this.#bad("the name of its class is not a string");
    const entry = this.rules.catalog.expect($class, Object.hasOwn(flat, "$data"), this);
    if (entry.codec) return this.#decode(entry, flat);
    return this.#fill(blankInstance(entry), flat, "$class");
  }

  #decode(entry: CatalogEntry, flat: Fields): object {
    if (Object.keys(flat).length !== 2) throw this.#bad('it has fields beside "$data"');
    const number = this.#objects.push(undefined) - 1;
    const instance = decodeBy(entry, this.revive(flat.$data), this);
    this.#objects[number] = instance;
    return instance;
  }

  #fill(target: object, flat: Fields, mark?: string): object {
    this.#begin(target);
    const isError = target instanceof Error;
    let nested: string[] | undefined;
    for (const written of Object.keys(flat)) {
      if (written === mark) continue;
      const key = written[0] === "$" ? written.slice(1) : written;
      if (isForbidden(key) || escapeKey(key) !== written) throw this.#bad(`it has a field named ${quote(written)}`);
      const field = flat[written];
      if (target !== flat) defineField(target, key, field, !(isError && ERROR_PARTS.includes(key)));
      if (typeof field !== "object" || field === null) continue;
      nested ??= [];
      nested.push(key);
    }
    // These are its own fields by now, so no setter can run.
    if (nested) for (const key of nested.sort()) (target as Fields)[key] = this.#child(key, flat[escapeKey(key)]);
    return target;
  }

  #begin<T extends object>(object: T): T {
    this.#objects.push(object);
    return object;
  }

  #child(key: string | number, flat: unknown): unknown {
    if (typeof flat !== "object") return flat;
    this.#keys.push(key);
    const value = this.revive(flat);
    this.#keys.pop();
    return value;
  }

  place(): string {
    return placeOf(this.where, this.#keys);
  }

  #bad(why: string): Error {
    return badData(this.place(), why);
  }
}
