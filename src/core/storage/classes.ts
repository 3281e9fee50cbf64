import { Table } from "./table.js";

/** Finds the table of a class, by its prototype. A table is made when first needed, and is collected with its class. */
export class Classes {
  readonly #tables = new WeakMap<object, Table>();

  ofEvent(event: object): Table {
    return this.ofPrototype(Object.getPrototypeOf(event));
  }

  /** An object with no prototype, or from another realm, still counts as an `Object`. */
  ofPrototype(prototype: object | null): Table {
    return this.#tables.get(prototype as object) ?? this.#add(prototype);
  }

  #add(prototype: object | null): Table {
    if (prototype === null) return this.ofPrototype(Object.prototype);
    const parent = prototype === Object.prototype ? undefined : this.ofPrototype(Object.getPrototypeOf(prototype));
    const table = new Table(parent);
    this.#tables.set(prototype, table);
    return table;
  }
}
