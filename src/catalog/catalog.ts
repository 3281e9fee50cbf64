import { checkFunction, checkObject } from "../core/checks.js";
import { className } from "../core/describe.js";
import { EventfallError, mistake } from "../core/errors.js";
import type { EventClass } from "../core/keys.js";

/**
 * A catalog: event classes by name, as an object such as `{ Click, Hit }` or a module that exports them. For a class
 * with private fields, or a native one, the entry is `{ type, encode, decode }`. Other values are passed over.
 */
export type Events = Readonly<Record<string, unknown>>;

/** How a class travels when its own enumerable fields are not all of it. */
export interface Codec {
  encode(instance: object): unknown;
  decode(data: unknown): object;
}

export interface CatalogEntry {
  readonly name: string;
  readonly type: EventClass;
  readonly codec: Codec | undefined;
}

/** A checked catalog, which goes from an instance to its name and back. */
export class Catalog {
  readonly #byName = new Map<string, CatalogEntry>();
  readonly #byPrototype = new Map<object, CatalogEntry>();

  constructor(events: Events) {
    checkObject(events, "events");
    if (Array.isArray(events)) mistake("events", "an object of classes, such as { Click, Hit }", events);
    // Sorted, so that a class with two names is sent under the same one everywhere.
    for (const name of Object.keys(events).sort()) {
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

  /** The entry of that name, if there is one. Any text is safe to ask for. */
  named(name: string): CatalogEntry | undefined {
    return this.#byName.get(name);
  }

  /** The entry for exactly the class of `instance`: that of a superclass would lose the subclass. */
  find(instance: object): CatalogEntry | undefined {
    return this.#byPrototype.get(Object.getPrototypeOf(instance));
  }

  /** Why `instance`, for which `find` has nothing, cannot travel. `where` is its place, such as `event.target`. */
  refusal(instance: object, where: string): EventfallError {
    const name = className(instance);
    const cure = isNative(Object.getPrototypeOf(instance))
      ? `It is native, so add { type: ${name}, encode, decode } to events.`
      : "Add it to events.";
    return new EventfallError("ERR_NOT_IN_CATALOG", `The class ${name} of ${where} is not in the catalog. ${cure}`);
  }
}

function toEntry(name: string, value: unknown): CatalogEntry | undefined {
  if (value === undefined) mistake(`events.${name}`, "a class", value);
  // A native class has no own fields to send, so without a codec it is as good as absent.
  if (isClass(value)) return isNative(value.prototype) ? undefined : { name, type: value, codec: undefined };
  const given = value as Partial<Codec & { type: unknown }> | null;
  if (typeof given !== "object" || !given || !isClass(given.type) || !(given.encode || given.decode)) return undefined;
  checkFunction(given.encode, `events.${name}.encode`);
  checkFunction(given.decode, `events.${name}.decode`);
  return { name, type: given.type, codec: given as Codec };
}

const isClass = (value: unknown): value is EventClass => typeof value === "function" && !!value.prototype;

/** Whether the platform keeps state for such instances outside their fields. An Error's is all in properties. */
function isNative(prototype: object | null): boolean {
  if (!prototype || prototype === Object.prototype || prototype === Error.prototype) return false;
  if (Object.prototype.isPrototypeOf.call(Error.prototype, prototype)) return false;
  // Node writes Event, URL and others in JavaScript, so look for the global of that name, not for native code.
  const type = prototype.constructor;
  const global = (globalThis as Record<string, unknown>)[type?.name];
  const isPlatform =
    global === type && (Object.hasOwn(prototype, Symbol.toStringTag) || /\[native code\]\s*\}\s*$/.test(String(type)));
  return isPlatform || isNative(Object.getPrototypeOf(prototype));
}
