import type { StoredAction } from "../../core/types.js";
import { groupBy } from "../grouping.js";
import { idKind, namePattern, remembered, typeName } from "../names.js";
import type { Link, Place, Step } from "./places.js";

const shapeOf = remembered((stored: StoredAction) => {
  const { type, priority, once, capture } = stored;
  return `${typeName(type.prototype)}\n${namePattern(stored)}\n${Math.sign(priority)} ${once} ${capture}`;
});

/** Gives places, steps and links keys that are equal when they differ only in IDs and arguments. */
export class FoldKeys {
  readonly #least: number;
  readonly #loops: Set<Link>;
  readonly #keys = new Map<Place | Step, number>();
  readonly #serials = new Map<string, number>();

  constructor(least: number, loops: Set<Link>) {
    this.#least = least;
    this.#loops = loops;
  }

  ofPlace(place: Place): number {
    return this.#keys.get(place) ?? this.#learn(place);
  }

  /** Like steps of one place share a key if there are enough to fold. Fewer are told apart by their order. */
  ofStep(step: Step, place: Place): number {
    this.ofPlace(place);
    return this.#keys.get(step) as number;
  }

  ofLink(link: Link): string {
    const end = link.to ? this.ofPlace(link.to) : `${link.lack} ${idKind(link.id)}`;
    return `${link.kind} ${this.#loops.has(link)} ${end} ${typeName(link.prototype)}`;
  }

  #learn(place: Place): number {
    const keys = new Set<number>();
    for (const [shape, steps] of groupBy(place.steps, ({ stored }) => this.#serial(shapeOf(stored)))) {
      steps.forEach((step, index) => {
        const key = this.#serial(`${steps.length < this.#least ? index : "many"} ${shape}`);
        this.#keys.set(step, key);
        keys.add(key);
      });
    }
    const key = this.#serial(`${[...keys]} at ${idKind(place.id)}`);
    this.#keys.set(place, key);
    return key;
  }

  #serial(text: string): number {
    if (!this.#serials.has(text)) this.#serials.set(text, this.#serials.size);
    return this.#serials.get(text) as number;
  }
}
