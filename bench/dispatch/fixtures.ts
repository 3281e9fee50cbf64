// The events and handlers of the dispatch workloads. Every library gets the same ones.

export interface Counted {
  readonly amount: number;
}
export type Handler = (event: Counted) => void;
export type CountedClass = new () => Counted;

/** What each handler has been given. A cell checks the sum, so no call can be optimized away. */
const tally = new Int32Array(256);
export const workDone = (): number => tally.reduce((sum, each) => sum + each, 0);

let made = 0;

/** A handler with code of its own. Closures of one function would look like a single handler to the JIT. */
export function newHandler(): Handler {
  return new Function("tally", `"use strict"; return (event) => { tally[${made++}] += event.amount; };`)(tally);
}

/** One handler for many entities, given the entity as an argument or in a closure. */
export function newEntityHandler(): (event: Counted, entity: Entity) => void {
  return new Function(
    "tally",
    `"use strict"; return (event, entity) => { tally[${made++}] += event.amount * entity.weight; };`,
  )(tally);
}

export function newEventClass(): CountedClass {
  return new Function(`return class Event${made++} { amount = 1; };`)();
}

export class Entity {
  readonly weight: number = 1;
  /** For the idiom in which each entity has an emitter of its own. */
  emitter: unknown;

  constructor(readonly key: number) {}
}

/** A class of events that conditions look at. */
export class Aimed implements Counted {
  readonly amount: number = 1;
  constructor(readonly at: number) {}
}
export const isAt = (event: Aimed, place: number): boolean => event.at === place;
export const isPast = (event: Aimed, place: number): boolean => event.at > place;

export const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));

/** How many choices `randomChoices` gives: too many for a branch predictor to learn. A power of two. */
export const CHOICES = 1 << 16;

/** The same pseudo-random numbers below `limit` in every cell. */
export function randomChoices(limit: number, seed: number): Uint16Array {
  let state = seed;
  return Uint16Array.from({ length: CHOICES }, () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state / 2 ** 32) * limit;
  });
}
