import { EventfallError } from "../../core/errors.js";
import { isRecord } from "../../support/json.js";
import type { Catalog } from "../catalog.js";
import { badData } from "../faults.js";
import { applyAnnotations, type CostCheck } from "./annotations.js";
import { Meter, type TextLimits } from "./meter.js";
import { Reviver } from "./revive.js";
import { MAX_LENGTH, type Names, type Rules } from "./rules.js";
import { TextWriter } from "./write.js";

/** A value as superjson writes it: JSON, and notes on the parts that stand for something else. */
export interface Encoded {
  json: unknown;
  meta?: { values: unknown; v: 1 };
}

interface TextOptions {
  /** The most characters that a text may have. The default is `MAX_LENGTH`. */
  maxLength?: number;
  /** Whether an Error keeps its `stack`. The default is true. */
  stacks?: boolean;
  /** Objects and symbols that are written by name, not by content. */
  names?: Names;
  /** Makes the error for a malformed value. The default assumes that eventfall wrote the text, and not a person. */
  badData?: Rules["badData"];
  /** Makes the check for each text that is read. Without one, a small text can be very slow to read. */
  newCostCheck?: () => CostCheck;
}

const tooLarge = (where: string, maxLength: number): EventfallError =>
  new EventfallError(
    "ERR_TOO_LARGE",
    `As text, ${where} is over the limit of ${maxLength} characters. Make it smaller.`,
  );

/**
 * Turns values into JSON text and back. It refuses a value that would come back as something else. The text may be
 * untrusted: reading it creates only built-in values and catalog classes, and runs no code but the catalog's `decode`.
 *
 * The text is in superjson's format, which has what JSON lacks: undefined, NaN, -0, bigint, Date, RegExp, URL, Map, Set
 * and typed arrays. The library itself is not used: its writer cannot be stopped at a limit, and its reader trusts the
 * text. Instances and shared objects use our own markers (see rules.ts), because superjson loses a cycle that goes
 * through an instance, calls setters, and lets a text reach inherited functions.
 *
 * Errors have the codes ERR_NOT_IN_CATALOG, ERR_UNENCODABLE, ERR_TOO_LARGE, ERR_TOO_DEEP and ERR_BAD_DATA.
 */
export class TextCodec {
  readonly #rules: Rules;
  readonly #maxLength: number;
  readonly #newCostCheck: TextOptions["newCostCheck"];

  constructor(catalog: Catalog, options: TextOptions = {}) {
    const { maxLength = MAX_LENGTH, stacks = true, names } = options;
    this.#rules = { catalog, stacks, names, badData: options.badData ?? badData };
    this.#maxLength = maxLength;
    this.#newCostCheck = options.newCostCheck;
  }

  /** `value` as one line of JSON. `where` is what errors call it, such as "event". */
  stringify(value: unknown, where = "value"): string {
    const maxLength = this.#maxLength;
    const limits: TextLimits = {
      maxLength,
      maxObjects: Infinity,
      isAscii: false,
      refusal: () => tooLarge(where, maxLength),
    };
    const text = new TextWriter(this.#rules, new Meter(limits), where).write(value);
    if (text.length > maxLength) throw tooLarge(where, maxLength);
    return text;
  }

  /** The reverse of `stringify`. */
  parse(text: string, where = "value"): unknown {
    if (text.length > this.#maxLength) throw tooLarge(where, this.#maxLength);
    let encoded: unknown;
    try {
      encoded = JSON.parse(text);
    } catch (cause) {
      throw badData(where, "it is not JSON, or it was cut short", cause);
    }
    return this.decode(encoded, where);
  }

  /** The value of `encoded`, which must come straight from `JSON.parse`. Decoding changes it in place. */
  decode(encoded: unknown, where = "value"): unknown {
    if (!isRecord(encoded) || !Object.hasOwn(encoded, "json")) throw badData(where, 'it has no "json"');
    const { json, meta } = encoded;
    const flat = meta === undefined ? json : applyAnnotations(json, meta, where, this.#newCostCheck?.());
    return new Reviver(this.#rules, where).revive(flat);
  }
}
