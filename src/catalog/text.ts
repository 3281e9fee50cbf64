import { SuperJSON, type SuperJSONResult } from "superjson";
import type { Catalog } from "./catalog.js";
import { badData } from "./faults.js";
import { checkAnnotations } from "./text-annotations.js";
import { Flattener } from "./text-flatten.js";
import { Reviver } from "./text-revive.js";
import { isRecord, MAX_LENGTH, type Names, type Rules, tooLarge } from "./text-rules.js";

/** A value as superjson writes it: JSON, and notes on the parts that stand for something else. */
export interface Encoded {
  json: unknown;
  meta?: { values: unknown; v: 1 };
}

export interface TextOptions {
  /** The most characters that a text may have. The default is `MAX_LENGTH`. */
  maxLength?: number;
  /** Whether an Error keeps its `stack`. The default is true. */
  stacks?: boolean;
  /** Objects and symbols that are written by name, not by content. */
  names?: Names;
}

// An instance of our own, since an application may register classes with the shared one.
const superjson = /* @__PURE__ */ new SuperJSON();

/**
 * Turns values into JSON text and back. It refuses a value that would come back as something else, and may be given
 * text from anyone: that makes only built-in values and catalog classes, and runs no code but the catalog's `decode`.
 *
 * superjson encodes what JSON lacks: undefined, NaN, -0, bigint, Date, RegExp, URL, Map, Set and typed arrays.
 * Instances and shared objects are marked before it sees them (text-rules.ts), because its own way loses a cycle that
 * goes through an instance, calls setters, and lets a text reach inherited functions.
 *
 * Errors have the codes ERR_NOT_IN_CATALOG, ERR_UNENCODABLE, ERR_TOO_LARGE, ERR_TOO_DEEP and ERR_BAD_DATA.
 */
export class TextCodec {
  readonly #rules: Rules;

  constructor(catalog: Catalog, { maxLength = MAX_LENGTH, stacks = true, names }: TextOptions = {}) {
    this.#rules = { catalog, maxLength, stacks, names };
  }

  /** `value` as one line of JSON. `where` is what errors call it, such as "event". */
  stringify(value: unknown, where = "value"): string {
    const text = JSON.stringify(this.encode(value, where));
    if (text.length > this.#rules.maxLength) throw tooLarge(where, this.#rules.maxLength);
    return text;
  }

  /** The value that `stringify` made `text` of. */
  parse(text: string, where = "value"): unknown {
    if (text.length > this.#rules.maxLength) throw tooLarge(where, this.#rules.maxLength);
    let encoded: unknown;
    try {
      encoded = JSON.parse(text);
    } catch (cause) {
      throw badData(where, "it is not JSON, or it was cut short", cause);
    }
    return this.decode(encoded, where);
  }

  /** A copy of `value` that is plain JSON, to be put in a larger text. The caller checks the length of that. */
  encode(value: unknown, where = "value"): Encoded {
    const flattener = new Flattener(this.#rules, where);
    const flat = flattener.flatten(value);
    // superjson would only copy it again, which takes most of the time for a small event.
    if (flattener.isJson) return { json: flat };
    const { json, meta } = superjson.serialize(flat);
    // All that is shared by now is equal bigints and NaNs, so `referentialEqualities` says nothing.
    return { json, meta: { values: meta?.values, v: 1 } };
  }

  /** The value of `encoded`, which is fresh from `JSON.parse` and is used up. */
  decode(encoded: unknown, where = "value"): unknown {
    if (!isRecord(encoded) || !Object.hasOwn(encoded, "json")) throw badData(where, 'it has no "json"');
    let flat = encoded.json;
    if (encoded.meta !== undefined) {
      checkAnnotations(flat, encoded.meta, where);
      try {
        flat = superjson.deserialize(encoded as unknown as SuperJSONResult, { inPlace: true });
      } catch (cause) {
        throw badData(where, "a part of it is not what its annotation says", cause);
      }
    }
    return new Reviver(this.#rules, where).revive(flat);
  }
}
