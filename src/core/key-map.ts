const isObject = (key: unknown): key is object =>
  (typeof key === "object" && key !== null) || typeof key === "function";

/**
 * A map that compares keys as `Map` does, and stays fast when one key comes and goes beside many others. V8's `Map`
 * does not: each deleted copy of a key is stepped over until the next rehash.
 *
 * So objects are kept in a `WeakMap`, which reuses their room. Other keys are only marked as vacant, and are swept out
 * once they outnumber the rest.
 */
export class KeyMap<Value> {
  size = 0;
  #objects: WeakMap<object, Value> | undefined;
  readonly #primitives = new Map<unknown, Value | undefined>();
  #livePrimitives = 0;

  get(key: unknown): Value | undefined {
    return isObject(key) ? this.#objects?.get(key) : this.#primitives.get(key);
  }

  /** Adds a key that is not there. */
  add(key: unknown, value: Value): void {
    this.size++;
    if (!isObject(key)) this.#livePrimitives++;
    this.replace(key, value);
  }

  /** Gives a key that is there another value. */
  replace(key: unknown, value: Value): void {
    if (isObject(key)) {
      this.#objects ??= new WeakMap();
      this.#objects.set(key, value);
    } else this.#primitives.set(key, value);
  }

  /** Removes a key that is there. */
  remove(key: unknown): void {
    this.size--;
    if (isObject(key)) {
      this.#objects?.delete(key);
      return;
    }
    this.#livePrimitives--;
    this.#primitives.set(key, undefined);
    if (this.#primitives.size > 2 * this.#livePrimitives) this.#sweep();
  }

  #sweep(): void {
    for (const [key, value] of this.#primitives) {
      if (value === undefined) this.#primitives.delete(key);
    }
  }
}
