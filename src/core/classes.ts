import type { EventClass } from "./keys.js";
import { Table } from "./table.js";

const isAncestor = Object.prototype.isPrototypeOf;

/** Finds the table of a class or of an event. Tables are made on demand, and go when their class does. */
export class Classes {
  readonly #byPrototype = new WeakMap<object, Table>();
  /** Undefined once `constructor` cannot be trusted to tell registered classes apart. */
  #byConstructor: WeakMap<object, Table> | undefined = new WeakMap();
  #lastConstructor: unknown;
  #last: Table | undefined;

  ofType(type: EventClass): Table {
    // A class written as a function may never have set `constructor`, so that its instances give their parent's.
    if (type.prototype.constructor !== type) this.#byConstructor = this.#last = undefined;
    return this.#ofPrototype(type.prototype);
  }

  /** The prototype decides, but `getPrototypeOf` is a slow call in V8. So `constructor` is tried first, as a hint. */
  ofEvent(event: object): Table {
    const hint = event.constructor;
    const table = hint === this.#lastConstructor ? this.#last : this.#recall(hint);
    if (table !== undefined && isAncestor.call(table.prototype, event)) return table;
    return this.#learn(event);
  }

  /** Lets go of the class that was last published, which may have just lost its last EventAction. */
  forgetLast(): void {
    this.#lastConstructor = this.#last = undefined;
  }

  #recall(hint: object): Table | undefined {
    this.#lastConstructor = hint;
    this.#last = this.#byConstructor?.get(hint);
    return this.#last;
  }

  #learn(event: object): Table {
    const table = this.#ofPrototype(Object.getPrototypeOf(event));
    const hint = event.constructor;
    if (hint?.prototype === table.prototype) this.#byConstructor?.set(hint, table);
    this.forgetLast();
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
