import { Table } from "./table.js";

/** Finds the table of a class, by its prototype. Tables are made on demand, and go when their class does. */
export class Classes {
  readonly #tables = new WeakMap<object, Table>();
  /** The last answer, since events of one class tend to come in a row. */
  #lastPrototype: object | null | undefined;
  #lastTable: Table | undefined;

  ofEvent(event: object): Table {
    const prototype: object | null = Object.getPrototypeOf(event);
    if (prototype !== this.#lastPrototype) {
      this.#lastTable = this.ofPrototype(prototype);
      this.#lastPrototype = prototype;
    }
    return this.#lastTable as Table;
  }

  /** An object with no prototype, or from another realm, still counts as an `Object`. */
  ofPrototype(prototype: object | null): Table {
    return this.#tables.get(prototype as object) ?? this.#add(prototype);
  }

  /** Lets go of the class that was asked for last. */
  forgetLast(): void {
    this.#lastPrototype = this.#lastTable = undefined;
  }

  #add(prototype: object | null): Table {
    if (prototype === null) return this.ofPrototype(Object.prototype);
    const parent = prototype === Object.prototype ? undefined : this.ofPrototype(Object.getPrototypeOf(prototype));
    const table = new Table(parent);
    this.#tables.set(prototype, table);
    return table;
  }
}
