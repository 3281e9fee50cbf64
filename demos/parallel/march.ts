import { type Bus, publishEvery } from "eventfall";
import { PathFound, PathWanted } from "../../workers/events.js";
import { showProgress } from "./progress.js";
import type { Unit } from "./world.js";

/** How many units get their orders in one tick. */
const SQUAD = 10;

class Tick {}

export interface Timing {
  milliseconds: number;
  /** The longest time between two ticks. */
  longestStall: number;
}

/** Sends the units off, a squad at each tick, and ends when all have their paths. It is the same on or off the pool. */
export function march(bus: Bus, units: readonly Unit[], label: string): Promise<Timing> {
  const scene = new AbortController();
  const { signal } = scene;
  const waiting = [...units];
  const start = performance.now();
  let lastTick = start;
  let longestStall = 0;
  let found = 0;

  for (const unit of units) {
    const follow = ({ cells }: PathFound): void => {
      unit.path = cells;
      found++;
    };
    bus.on(PathFound, unit, follow, { signal });
  }

  return new Promise((resolve) => {
    const onTick = (): void => {
      const now = performance.now();
      longestStall = Math.max(longestStall, now - lastTick);
      lastTick = now;
      showProgress(label, found, units.length);
      if (found === units.length) {
        scene.abort();
        resolve({ milliseconds: now - start, longestStall });
      }
      for (const unit of waiting.splice(0, SQUAD)) bus.publish(new PathWanted(unit.at, unit.goal), unit);
    };
    bus.on(Tick, onTick, { signal });
    publishEvery(bus, new Tick(), 1000 / 60, { signal });
  });
}
