import type { Terrain } from "../../workers/search.js";

/** An entity, which is also the ID of its events. */
export interface Unit {
  readonly at: number;
  readonly goal: number;
  path?: Int32Array;
}

/** Whole numbers below a limit, the same ones for the same seed. */
function seeded(seed: number): (limit: number) => number {
  let state = seed;
  return (limit) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}

/** Rough ground with scattered rocks, in shared memory: threads read it where it is. */
export function makeTerrain(side: number): Terrain {
  const random = seeded(1);
  const costs = new Uint8Array(new SharedArrayBuffer(side * side));
  for (let cell = 0; cell < costs.length; cell++) costs[cell] = random(6);
  return { side, costs };
}

export function makeUnits({ costs }: Terrain, count: number): Unit[] {
  const random = seeded(2);
  const freeCell = (): number => {
    const cell = random(costs.length);
    return costs[cell] === 0 ? freeCell() : cell;
  };
  return Array.from({ length: count }, () => ({ at: freeCell(), goal: freeCell() }));
}
