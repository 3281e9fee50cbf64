// Times bursts of one size by each way, taking turns so that a noisy moment falls on all alike.

import { Sum } from "../../workers/events.js";
import { sum } from "../../workers/sums.js";
import { report } from "../support/cell.js";
import { median } from "../support/figures.js";
import { newRunner, type Reply, type Way } from "./runners.js";

export interface Workload {
  reply: Reply;
  /** How many events make a burst. */
  count: number;
  /** About how long each action takes. With 0 it does one step of arithmetic. */
  milliseconds: number;
  /** How many turns each way gets, and how many bursts make a turn. */
  turns: number;
  bursts: number;
}

/** The median time of a burst, in milliseconds. */
export type Timings = Record<Way, number>;

const WAYS: readonly Way[] = ["main", "piscina", "pool"];
const WARM_UP_TURNS = 2;

function roundsPerMillisecond(): number {
  const rounds = 5_000_000;
  const times = Array.from({ length: 9 }, (_, seed) => {
    const start = performance.now();
    sum(new Sum(seed, rounds));
    return performance.now() - start;
  });
  return rounds / median(times);
}

const { reply, count, milliseconds, turns, bursts }: Workload = JSON.parse(process.argv[2] ?? "");
const rounds: number = milliseconds === 0 ? 1 : Math.round(milliseconds * roundsPerMillisecond());
const entrants = WAYS.map((way) => ({ way, runner: newRunner(way, reply), times: [] as number[] }));
const checksums = new Set<number>();

for (let turn = -WARM_UP_TURNS; turn < turns; turn++) {
  for (const { runner, times } of entrants) {
    for (let burst = 0; burst < bursts; burst++) {
      const start = performance.now();
      checksums.add(await runner.burst(count, rounds));
      if (turn >= 0) times.push(performance.now() - start);
    }
  }
}
await Promise.all(entrants.map(({ runner }) => runner.close()));
if (checksums.size !== 1) throw new Error(`The ways disagree about the result: ${[...checksums].join(", ")}.`);
report(Object.fromEntries(entrants.map(({ way, times }) => [way, median(times)])));
