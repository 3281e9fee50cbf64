import { checkFunction, checkObject } from "../core/checks.js";
import { className } from "../core/describe.js";
import { EventfallError, mistake } from "../core/errors.js";
import type { EventClass } from "../core/keys.js";
import { quote } from "../support/printable.js";
import { type CatalogEntry, type Codec, isLayout, isNative, type Layout, whyCodec } from "./codec.js";
import type { Cursor } from "./faults.js";

/**
 * A catalog: event classes by name, as an object such as `{ Click, Hit }` or a module that exports them. For a native
 * class, or one with private members, the entry is `{ type, encode, decode }`. With `{ type, layout }`, a socket sends
 * the class as a binary packet. Other values are ignored.
 */
export type Events = Readonly<Record<string, unknown>>;

type GivenEntry = Partial<Codec & { type: unknown; layout: unknown }>;

/** A validated catalog. It finds the name of an instance's class, and the class for a name. */
export class Catalog {
  /** The entries that have a `layout`, by prototype. The layouts are not validated here: a socket link does that. */
  readonly layouts = new Map<object, { name: string; layout: unknown }>();
  readonly #byName = new Map<string, CatalogEntry>();
  readonly #byPrototype = new Map<object, CatalogEntry>();

  /** `advice` ends the error for a class that is missing, and tells the user how to add it. */
  constructor(
    events: Events,
    readonly advice = "Add it to events",
  ) {
    checkObject(events, "events");
    if (Array.isArray(events)) mistake("events", "an object of classes, such as { Click, Hit }", events);
    // Sorted, so that a class with two names is sent under the same one everywhere.
    for (const name of Object.keys(events).sort()) {
      const { type, layout } = (events[name] ?? {}) as GivenEntry;
      if (layout !== undefined && isClass(type)) this.layouts.set(type.prototype, { name, layout });
      const entry = toEntry(name, events[name]);
      if (!entry) continue;
      this.#byName.set(name, entry);
      const known = this.#byPrototype.get(entry.type.prototype);
      if (!known || (entry.codec && !known.codec)) this.#byPrototype.set(entry.type.prototype, entry);
    }
    // A module may export both a class and its codec. Drop the name without the codec, since an instance that is
    // rebuilt from its fields would lack its private members.
    for (const [name, { type, codec }] of this.#byName)
      if (!codec && this.#byPrototype.get(type.prototype)?.codec) this.#byName.delete(name);
  }

  /** One entry for each class, sorted by name, so that equal catalogs give the same order. */
  classes(): CatalogEntry[] {
    return [...this.#byPrototype.values()];
  }

  layoutOf({ type }: CatalogEntry): Layout | undefined {
    return this.layouts.get(type.prototype)?.layout as Layout | undefined;
  }

  names(): string[] {
    return [...this.#byName.keys()];
  }

  /** The entry with this name, if there is one. The name may come from untrusted input. */
  named(name: string): CatalogEntry | undefined {
    return this.#byName.get(name);
  }

  /** The entry for an instance that arrived as `name`. Throws if there is none, or if only one side has a codec. */
  expect(name: string, hasCodec: boolean, cursor: Cursor): CatalogEntry {
    const entry = this.#byName.get(name);
    if (entry && !!entry.codec === hasCodec) return entry;
    const fault = entry
      ? `was written ${hasCodec ? "with" : "without"} an encode. Give it the same entry on both sides`
      : `is not in the catalog. ${this.advice}`;
    throw new EventfallError("ERR_NOT_IN_CATALOG", `The class ${quote(name)} of ${cursor.fieldPath()} ${fault}.`);
  }

  /** The entry for the exact class of `instance`. With a superclass's entry it would arrive as that superclass. */
  find(instance: object): CatalogEntry | undefined {
    return this.#byPrototype.get(Object.getPrototypeOf(instance));
  }

  /** The error for an `instance` whose class has no entry. `where` is its path, such as `event.target`. */
  refusal(instance: object, where: string, asText = false): EventfallError {
    const name = className(instance);
    const prototype = Object.getPrototypeOf(instance);
    // A native object such as a Blob needs no codec to reach a thread, so the error says why it needs one as text.
    const why = asText && isNative(prototype) ? "is native, and travels as text here" : whyCodec(prototype);
    const fault = why
      ? `${why}, so it needs a codec. Add { type: ${name}, encode, decode } to events, or send its data in its place`
      : `is not in the catalog. ${this.advice}`;
    return new EventfallError("ERR_NOT_IN_CATALOG", `The class ${name} of ${where} ${fault}.`);
  }
}

function toEntry(name: string, value: unknown): CatalogEntry | undefined {
  if (value === undefined) mistake(`events.${name}`, "a class", value);
  // A class that needs a codec and has none is left out, since its instances would arrive broken.
  if (isClass(value)) return whyCodec(value.prototype) ? undefined : { name, type: value, codec: undefined };
  const given = value as GivenEntry | null;
  if (typeof given !== "object" || !given || !isClass(given.type)) return undefined;
  if (!given.encode && !given.decode) return isLayout(given.layout) ? toEntry(name, given.type) : undefined;
  checkFunction(given.encode, `events.${name}.encode`);
  checkFunction(given.decode, `events.${name}.decode`);
  return { name, type: given.type, codec: given as Codec };
}

const isClass = (value: unknown): value is EventClass => typeof value === "function" && !!value.prototype;
