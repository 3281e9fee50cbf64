// The benchmark's actions: the same arithmetic, with three ways to hand back its total.

import { mainBus } from "eventfall/worker";
import { type Sum, Summed } from "./events.js";

/** Takes time in proportion to `rounds`. It reads only fields, so that bare piscina can run it too. */
export function sum({ seed, rounds }: Sum): number {
  let total = seed;
  for (let round = 0; round < rounds; round++) total = (Math.imul(total, 1_664_525) + 1_013_904_223) | 0;
  return total;
}

export function sumAsInstance(event: Sum): Summed {
  return new Summed(sum(event));
}

export function sumAsEvent(event: Sum): void {
  mainBus.publish(new Summed(sum(event)), mainBus.currentId);
}
