import { checkEvent } from "./checks.js";
import type { EventClass } from "./keys.js";
import { Table } from "./table.js";

/** Finds the table of a class or of an event. Tables are made on demand, and go when their class does. */
export class Classes {
  readonly #byPrototype = new WeakMap<object, Table>();
  /** Undefined once `constructor` cannot be trusted to tell registered classes apart. */
  #byConstructor: WeakMap<object, Table> | undefined = new WeakMap();

  ofType(type: EventClass): Table {
    // A class written as a function may never have set `constructor`, so that its instances give their parent's.
    if (type.prototype.constructor !== type) this.#byConstructor = undefined;
    return this.#ofPrototype(type.prototype);
  }

  /** The prototype decides, but `getPrototypeOf` is a slow call in V8. So `constructor` is tried first, as a hint. */
  ofEvent(event: object): Table {
    const hint = event?.constructor;
    let table = this.#byConstructor?.get(hint);
    if (table === undefined || !Object.prototype.isPrototypeOf.call(table.prototype, event)) {
      // Whatever is no event ends up here, so the usual publish is spared the check.
      checkEvent(event);
      table = this.#ofPrototype(Object.getPrototypeOf(event));
      if (hint?.prototype === table.prototype) this.#byConstructor?.set(hint, table);
    }
    return table;
  }

  /** An object with no prototype, or from another realm, still counts as an `Object`. */
  #ofPrototype(given: object | null): Table {
    const prototype = given ?? Object.prototype;
    let table = this.#byPrototype.get(prototype);
    if (!table) {
      const parent = prototype === Object.prototype ? undefined : this.#ofPrototype(Object.getPrototypeOf(prototype));
      table = new Table(prototype, parent);
      this.#byPrototype.set(prototype, table);
    }
    return table;
  }
}
