import { checkFunction, checkObject } from "../core/checks.js";
import { className } from "../core/describe.js";
import { EventfallError, MistakeError, mistake } from "../core/errors.js";
import type { EventClass } from "../core/keys.js";
import { type CatalogEntry, type Codec, isLayout, type Layout, whyCodec } from "./codec.js";
import { type Cursor, quote } from "./faults.js";

/**
 * A catalog: event classes by name, as an object such as `{ Click, Hit }` or a module that exports them. For a class
 * with private members, or a native one, the entry is `{ type, encode, decode }`. `{ type, layout }` makes a class a
 * packet on a socket. Other values are passed over.
 */
export type Events = Readonly<Record<string, unknown>>;

type Given = Partial<Codec & { type: unknown; layout: unknown }>;

/** A checked catalog, which goes from an instance to its name and back. */
export class Catalog {
  readonly #byName = new Map<string, CatalogEntry>();
  readonly #byPrototype = new Map<object, CatalogEntry>();
  /** Each entry that has a `layout`, be that right or wrong, by its prototype. */
  readonly #layouts = new Map<object, { name: string; layout: unknown }>();

  /** `cure` tells how to add a class that is missing. */
  constructor(
    events: Events,
    readonly cure = "Add it to events",
  ) {
    checkObject(events, "events");
    if (Array.isArray(events)) mistake("events", "an object of classes, such as { Click, Hit }", events);
    // Sorted, so that a class with two names is sent under the same one everywhere.
    for (const name of Object.keys(events).sort()) {
      const { type, layout } = (events[name] ?? {}) as Given;
      if (layout !== undefined && isClass(type)) this.#layouts.set(type.prototype, { name, layout });
      const entry = toEntry(name, events[name]);
      if (!entry) continue;
      this.#byName.set(name, entry);
      const known = this.#byPrototype.get(entry.type.prototype);
      if (!known || (entry.codec && !known.codec)) this.#byPrototype.set(entry.type.prototype, entry);
    }
    // A module may export a class beside its codec. An instance made from fields alone would lack its private ones.
    for (const [name, { type, codec }] of this.#byName)
      if (!codec && this.#byPrototype.get(type.prototype)?.codec) this.#byName.delete(name);
  }

  /** One entry for each class, in an order that the names alone decide. */
  classes(): CatalogEntry[] {
    return [...this.#byPrototype.values()];
  }

  layoutOf({ type }: CatalogEntry): Layout | undefined {
    return this.#layouts.get(type.prototype)?.layout as Layout | undefined;
  }

  /** Only a socket asks for this. To the others, an object with a `type` and a `layout` may be any value of a module. */
  checkLayouts(): void {
    for (const [prototype, { name, layout }] of this.#layouts) {
      if (!isLayout(layout)) mistake(`events.${name}.layout`, "a typed-binary schema, such as bin.object({})", layout);
      if (this.#byPrototype.has(prototype)) continue;
      throw new MistakeError(`The class of events.${name} ${whyCodec(prototype)}. Add encode and decode to its entry.`);
    }
  }

  names(): string[] {
    return [...this.#byName.keys()];
  }

  /** The entry of that name, if there is one. Any text is safe to ask for. */
  named(name: string): CatalogEntry | undefined {
    return this.#byName.get(name);
  }

  /** The entry for an instance that has arrived under `name`, made by a codec or from its fields. */
  expect(name: string, hasCodec: boolean, cursor: Cursor): CatalogEntry {
    const entry = this.#byName.get(name);
    if (entry && !!entry.codec === hasCodec) return entry;
    const fault = entry
      ? `was written ${hasCodec ? "with" : "without"} an encode. Give it the same entry on both sides`
      : `is not in the catalog. ${this.cure}`;
    throw new EventfallError("ERR_NOT_IN_CATALOG", `The class ${quote(name)} of ${cursor.place()} ${fault}.`);
  }

  /** The entry for exactly the class of `instance`: that of a superclass would lose the subclass. */
  find(instance: object): CatalogEntry | undefined {
    return this.#byPrototype.get(Object.getPrototypeOf(instance));
  }

  /** Why `instance`, for which `find` has nothing, cannot travel. `where` is its place, such as `event.target`. */
  refusal(instance: object, where: string): EventfallError {
    const name = className(instance);
    const why = whyCodec(Object.getPrototypeOf(instance));
    const fault = why
      ? `${why}, so it needs a codec. Add { type: ${name}, encode, decode } to events`
      : `is not in the catalog. ${this.cure}`;
    return new EventfallError("ERR_NOT_IN_CATALOG", `The class ${name} of ${where} ${fault}.`);
  }
}

function toEntry(name: string, value: unknown): CatalogEntry | undefined {
  if (value === undefined) mistake(`events.${name}`, "a class", value);
  // A class that needs a codec and has none is as good as absent: its instances would arrive broken.
  if (isClass(value)) return whyCodec(value.prototype) ? undefined : { name, type: value, codec: undefined };
  const given = value as Given | null;
  if (typeof given !== "object" || !given || !isClass(given.type)) return undefined;
  if (!given.encode && !given.decode) return isLayout(given.layout) ? toEntry(name, given.type) : undefined;
  checkFunction(given.encode, `events.${name}.encode`);
  checkFunction(given.decode, `events.${name}.decode`);
  return { name, type: given.type, codec: given as Codec };
}

const isClass = (value: unknown): value is EventClass => typeof value === "function" && !!value.prototype;
