// The events and handlers of the dispatch workloads. Every library gets the same ones.

import type { EventClass } from "eventfall";

export interface Counted {
  readonly amount: number;
  /** What conditions look at. */
  readonly at: number;
}
export type Handler = (event: Counted) => void;
export type CountedClass = new (at?: number) => Counted;

/** What each handler has been given. The sum is checked, so no call can be optimized away. */
const tally = new Float64Array(512);
export const workDone = (): number => tally.reduce((sum, each) => sum + each, 0);

let made = 0;

/**
 * The value of `expression`, in which the keys of `values` are constants. This gives each handler and loop code of its
 * own, as it has in an application. Closures of one function would look like a single handler to the engine.
 */
export function generate<Value>(values: object, expression: string): Value {
  const source = `"use strict"; const { ${Object.keys(values)} } = values; return ${expression}; // ${Math.random()}`;
  return new Function("values", source)(values);
}

export const newHandler = (): Handler => generate({ tally }, `(event) => { tally[${made++}] += event.amount; }`);

/** One handler for many entities, given the entity as an argument or in a closure. */
export const newEntityHandler = (): ((event: Counted, entity: Entity) => void) =>
  generate({ tally }, `(event, entity) => { tally[${made++}] += event.amount * entity.weight; }`);

export const newSuperclass = (): EventClass<Counted> => generate({}, `class Base${made++} {}`);

export function newEventClass(Superclass?: EventClass<Counted>): CountedClass {
  const fields = "this.amount = 1; this.at = at;";
  const body = Superclass
    ? `extends Superclass { constructor(at = 0) { super(); ${fields} } }`
    : `{ constructor(at = 0) { ${fields} } }`;
  return generate({ Superclass }, `class Event${made++} ${body}`);
}

export class Entity {
  readonly weight: number = 1;
  /** For the idiom in which each entity has an emitter of its own. */
  emitter: unknown;

  constructor(readonly key: number) {}
}

export const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));

/** How many choices `randomChoices` gives: too many for a branch predictor to learn. A power of two. */
export const CHOICES = 1 << 16;

/** The same pseudo-random numbers below `limit` for every library. */
export function randomChoices(limit: number, seed: number): Uint16Array {
  let state = seed;
  return Uint16Array.from({ length: CHOICES }, () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state / 2 ** 32) * limit;
  });
}
