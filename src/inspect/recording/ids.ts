import { isTooLong, MAX_DIGITS, type Names } from "../../catalog/text/rules.js";
import { checkFunction, checkObject } from "../../core/checks.js";
import { describeId } from "../../core/describe.js";
import { EventfallError, mistake } from "../../core/errors.js";
import { type BusId, ROOT } from "../../core/keys.js";
import { quote } from "../../support/printable.js";
import type { StoredId } from "./format.js";

/** Names IDs that come and go, such as the shapes of a drawing. */
interface IdCodec {
  /** The name of an ID, or undefined if it has none. */
  encode(id: unknown): string | undefined;
  /** The ID that has this name now, or undefined if there is none. */
  decode(name: string): object | symbol | null | undefined;
}

/** Names for the IDs that are objects or symbols: an object of them, such as `{ goblin, door }`, or two functions. */
export type IdNames = Readonly<Record<string, object | symbol>> | IdCodec;

const isNameable = (value: unknown): value is object | symbol =>
  typeof value === "symbol" || (typeof value === "object" && value !== null);

/** Converts an ID to its recorded form, and back. */
export class Naming implements Names {
  readonly #byName = new Map<string, object | symbol>();
  readonly #byId = new Map<object | symbol, string>();
  readonly #codec: IdCodec | undefined;

  constructor(ids: IdNames = {}) {
    checkObject(ids, "ids");
    if (Symbol.iterator in ids) mistake("ids", "an object such as { goblin, door }, or { encode, decode }", ids);
    if (typeof ids.encode === "function" || typeof ids.decode === "function") {
      checkFunction(ids.encode, "ids.encode");
      checkFunction(ids.decode, "ids.decode");
      this.#codec = ids as IdCodec;
      return;
    }
    // Sorted, so that an ID with two names gets the same one everywhere.
    for (const name of Object.keys(ids).sort()) {
      const id: unknown = (ids as Record<string, unknown>)[name];
      if (!isNameable(id)) mistake(`ids.${name}`, "an object or a symbol", id);
      this.#byName.set(name, id);
      if (!this.#byId.has(id)) this.#byId.set(id, name);
    }
  }

  /** Whether every name is known before the first event. */
  get isFixed(): boolean {
    return this.#codec === undefined;
  }

  /**
   * The user's `encode` is called only for a value that cannot be written otherwise. An `encode` such as `(node) =>
   * node.name` would mistake ordinary data for an ID.
   */
  nameOf(value: object | symbol, isNeeded: boolean): string | undefined {
    if (!this.#codec) return this.#byId.get(value);
    const name: unknown = isNeeded ? this.#codec.encode(value) : undefined;
    if (name !== undefined && typeof name !== "string") mistake("What ids.encode returns", "a string", name);
    return name;
  }

  find(name: string): object | symbol {
    const id: unknown = this.#codec ? this.#codec.decode(name) : this.#byName.get(name);
    if (isNameable(id)) return id;
    throw new EventfallError("ERR_UNKNOWN_ID", `No ID is named ${quote(name)}. Add it to ids.`);
  }

  store(id: BusId): StoredId {
    if (id === ROOT) return null;
    if (typeof id === "string") return id;
    if (typeof id === "number") return Number.isFinite(id) ? id + 0 : { number: String(id) };
    if (typeof id === "bigint") {
      if (!isTooLong(id)) return { bigint: String(id) };
      throw new EventfallError("ERR_UNENCODABLE", `An ID has more than ${MAX_DIGITS} digits. Use a string.`);
    }
    const name = this.nameOf(id, true);
    if (name !== undefined) return { name };
    throw new EventfallError("ERR_UNNAMED_ID", `The ID ${describeId(id)} has no name. Give it one in ids.`);
  }
}
