import type { StoredAction } from "../../core/types.js";
import { groupBy } from "../grouping.js";
import { idKind, namePattern, remembered, typeName } from "../names.js";
import type { GraphLink, Station, StationStep } from "./stations.js";

const patternOf = remembered((stored: StoredAction) => {
  const { type, priority, once, capture } = stored;
  return `${typeName(type.prototype)}\n${namePattern(stored)}\n${Math.sign(priority)} ${once} ${capture}`;
});

/**
 * Decides what can be folded into one line. Stations, steps and links get equal keys if they differ only in IDs and
 * arguments.
 */
export class FoldKeys {
  readonly #foldAt: number;
  readonly #loops: Set<GraphLink>;
  readonly #keys = new Map<Station | StationStep, number>();
  readonly #serials = new Map<string, number>();

  constructor(foldAt: number, loops: Set<GraphLink>) {
    this.#foldAt = foldAt;
    this.#loops = loops;
  }

  ofStation(station: Station): number {
    return this.#keys.get(station) ?? this.#learn(station);
  }

  /** Similar steps at one station share a key if there are enough of them to fold. Otherwise each gets its own key. */
  ofStep(step: StationStep, station: Station): number {
    this.ofStation(station);
    return this.#keys.get(step) as number;
  }

  ofLink(link: GraphLink): string {
    const end = link.to ? this.ofStation(link.to) : `${link.lack} ${idKind(link.id)}`;
    return `${link.kind} ${link.along} ${this.#loops.has(link)} ${end} ${typeName(link.prototype)}`;
  }

  #learn(station: Station): number {
    const keys = new Set<number>();
    for (const [pattern, steps] of groupBy(station.steps, ({ stored }) => this.#serial(patternOf(stored)))) {
      steps.forEach((step, index) => {
        const key = this.#serial(`${steps.length < this.#foldAt ? index : "many"} ${pattern}`);
        this.#keys.set(step, key);
        keys.add(key);
      });
    }
    const key = this.#serial(`${[...keys]} at ${idKind(station.id)}`);
    this.#keys.set(station, key);
    return key;
  }

  #serial(text: string): number {
    if (!this.#serials.has(text)) this.#serials.set(text, this.#serials.size);
    return this.#serials.get(text) as number;
  }
}
