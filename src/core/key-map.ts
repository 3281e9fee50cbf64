import { NumberMap } from "./storage/number-map.js";
import { SteadyMap } from "./storage/steady-map.js";

const isObject = (key: unknown): key is object =>
  (typeof key === "object" && key !== null) || typeof key === "function";

const isIndex = (key: unknown): key is number => typeof key === "number" && key >>> 0 === key;

/**
 * A map that compares keys as `Map` does. Each kind of key is kept where the engine finds it fastest, and where one
 * that comes and goes costs no more beside many others. It holds no object alive.
 */
export class KeyMap<Value> {
  #objects: WeakMap<object, Value> | undefined;
  #strings: Record<string, Value> | undefined;
  #indexes: NumberMap<Value> | undefined;
  #others: SteadyMap<unknown, Value> | undefined;

  get(key: unknown): Value | undefined {
    if (typeof key === "string") return this.#strings?.[key];
    if (isObject(key)) return this.#objects?.get(key);
    return isIndex(key) ? this.#indexes?.get(key) : this.#others?.get(key);
  }

  set(key: unknown, value: Value): void {
    if (typeof key === "string") {
      this.#strings ??= Object.create(null) as Record<string, Value>;
      this.#strings[key] = value;
    } else if (isObject(key)) {
      this.#objects ??= new WeakMap();
      this.#objects.set(key, value);
    } else if (isIndex(key)) {
      this.#indexes ??= new NumberMap();
      this.#indexes.set(key, value);
    } else {
      this.#others ??= new SteadyMap();
      this.#others.set(key, value);
    }
  }

  delete(key: unknown): void {
    if (typeof key === "string") delete this.#strings?.[key];
    else if (isObject(key)) this.#objects?.delete(key);
    else if (isIndex(key)) this.#indexes?.delete(key);
    else this.#others?.vacate(key);
  }
}
