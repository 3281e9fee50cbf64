import { SteadyMap } from "./steady-map.js";

/** The array may grow to about this many slots for each key in use. Keys beyond that go in the map. */
const MAX_SPREAD = 8;
const LEAST_LENGTH = 4;

/**
 * Values by whole numbers from 0. Keys that lie close together are in an array, and the rest in a map, so its
 * memory depends on how many keys it has now, and not on how large they are or how many it once had.
 */
export class NumberMap<Value> {
  #size = 0;
  #near: (Value | undefined)[] = new Array(LEAST_LENGTH).fill(undefined);
  #far: SteadyMap<number, Value> | undefined;

  get(key: number): Value | undefined {
    const near = this.#near;
    return key < near.length ? near[key] : this.#far?.get(key);
  }

  set(key: number, value: Value): void {
    const near = this.#near;
    if (key >= near.length) this.#setFar(key, value);
    else {
      if (near[key] === undefined) this.#size++;
      near[key] = value;
    }
  }

  delete(key: number): void {
    if (this.get(key) === undefined) return;
    this.#size--;
    if (key < this.#near.length) this.#near[key] = undefined;
    else this.#far?.vacate(key);
    if (this.#near.length > 4 * this.#reach()) this.#resize(this.#reach());
  }

  entries(): [key: number, value: Value][] {
    const entries: [number, Value][] = [];
    const note = (value: Value | undefined, key: number): void => {
      if (value !== undefined) entries.push([key, value]);
    };
    this.#near.forEach(note);
    this.#far?.forEach(note);
    return entries;
  }

  #reach(): number {
    return MAX_SPREAD * (this.#size + LEAST_LENGTH);
  }

  #setFar(key: number, value: Value): void {
    if (this.get(key) === undefined) this.#size++;
    this.#far ??= new SteadyMap();
    this.#far.set(key, value);
    if (key < this.#reach()) this.#resize(2 * key);
  }

  #resize(length: number): void {
    const entries = this.entries();
    this.#near = new Array(length).fill(undefined);
    this.#far = undefined;
    for (const [key, value] of entries) {
      if (key < length) this.#near[key] = value;
      else {
        this.#far ??= new SteadyMap();
        this.#far.set(key, value);
      }
    }
  }
}
