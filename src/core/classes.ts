import { checkObject } from "./checks.js";
import type { EventClass } from "./keys.js";
import { Table } from "./table.js";

/** Finds the table of a class or of an event. Tables are made on demand, and go when their class does. */
export class Classes {
  readonly #byPrototype = new WeakMap<object, Table>();
  /** Undefined once `constructor` cannot be trusted to tell registered classes apart. */
  #byConstructor: WeakMap<object, Table> | undefined = new WeakMap();
  #lastConstructor: unknown;
  #last: Table | undefined;

  /** Every change comes through here, and so lets go of the last class, which may be losing its last EventAction. */
  ofType(type: EventClass): Table {
    // A class written as a function may never have set `constructor`, so that its instances give their parent's.
    if (type.prototype.constructor !== type) this.#byConstructor = undefined;
    this.#lastConstructor = this.#last = undefined;
    return this.#ofPrototype(type.prototype);
  }

  /** The prototype decides, but `getPrototypeOf` is a slow call in V8. So `constructor` is tried first, as a hint. */
  ofEvent(event: object): Table {
    const hint = event === null || event === undefined ? undefined : event.constructor;
    if (hint !== this.#lastConstructor) {
      this.#lastConstructor = hint;
      this.#last = this.#byConstructor?.get(hint as object);
    }
    const table = this.#last;
    return table !== undefined && Object.prototype.isPrototypeOf.call(table.prototype, event)
      ? table
      : this.#learn(event, hint);
  }

  /** Whatever is no event ends up here, so the usual publish is spared the check. */
  #learn(event: object, hint: { prototype: unknown } | undefined): Table {
    this.#lastConstructor = this.#last = undefined;
    checkObject(event, "event");
    const table = this.#ofPrototype(Object.getPrototypeOf(event));
    if (hint?.prototype === table.prototype) this.#byConstructor?.set(hint, table);
    return table;
  }

  /** An object with no prototype, or from another realm, still counts as an `Object`. */
  #ofPrototype(given: object | null): Table {
    const prototype = given ?? Object.prototype;
    let table = this.#byPrototype.get(prototype);
    if (!table) {
      table = new Table(
        prototype,
        prototype === Object.prototype ? undefined : this.#ofPrototype(Object.getPrototypeOf(prototype)),
      );
      this.#byPrototype.set(prototype, table);
    }
    return table;
  }
}
