// Times bursts of one size by several ways to run an action, in Node or in a page. Each way is behind the same bus, so
// only the way to the action differs, and they take turns, so that a noisy moment falls on all alike.

import { Bus } from "eventfall";
import { Sum, Summed } from "../../workers/events.js";
import { sum, sumAsInstance } from "../../workers/sums.js";
import { median } from "../support/figures.js";

export const THREADS = 2;
const WARM_UP_TURNS = 2;

/** How the total comes back: as the result, in an instance that is the result, or in an event on the bus. */
export type Reply = "number" | "instance" | "event";

export interface Workload {
  reply: Reply;
  /** How many events make a burst. */
  count: number;
  /** About how long each action takes. With 0 it does one step of arithmetic. */
  milliseconds: number;
  /** How many turns each way gets, and how many bursts, one after another, make a turn. */
  turns: number;
  bursts: number;
  /** In Node: whether each action is called with a store of its own in an `AsyncLocalStorage`, as in a server. */
  hasStores?: boolean;
}

/** By way, the time of a burst in its median turn, in milliseconds. */
export type Timings = Record<string, number>;

interface Means {
  action(event: Sum): unknown;
  close(): unknown;
}

export interface Way {
  (reply: Reply, bus: Bus): Means;
  /** The class of its bus, if the way belongs to another build of eventfall. */
  Bus?: typeof Bus;
}

/** The function that a pool runs for each reply. */
export const POOL_FUNCTIONS: Record<Reply, string> = { number: "sum", instance: "sumAsInstance", event: "sumAsEvent" };

/** A peer cannot send an event, so the main thread publishes its result. `call` runs a function of workers/sums.ts. */
export function peerAction(
  reply: Reply,
  bus: Bus,
  call: (name: "sum" | "sumAsInstance", event: Sum) => PromiseLike<unknown>,
): Means["action"] {
  if (reply === "number") return (event) => call("sum", event);
  if (reply === "instance") return (event) => call("sumAsInstance", event);
  return (event) => call("sumAsInstance", event).then((result) => bus.publish(new Summed((result as Summed).total)));
}

export const mainThread: Way = (reply, bus) => {
  const actions = { number: sum, instance: sumAsInstance, event: (event: Sum) => bus.publish(sumAsInstance(event)) };
  return { action: actions[reply], close: () => {} };
};

interface Runner {
  /** Publishes the events in one burst, and gives the sum of their totals when all have come back. */
  burst(count: number, rounds: number): Promise<number>;
  close(): unknown;
}

/** Not every peer gives a native promise. */
const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof value === "object" && "then" in (value as object);

function newRunner(way: Way, reply: Reply): Runner {
  const bus = new (way.Bus ?? Bus)();
  const { action, close } = way(reply, bus);
  let totals = 0;
  let left = 0;
  let finish: (totals: number) => void;
  const add = (total: number): void => {
    totals += total;
    if (--left === 0) finish(totals);
  };
  const take = (result: unknown): void => {
    if (reply !== "event") add(reply === "number" ? (result as number) : (result as Summed).total);
  };
  bus.on(Summed, ({ total }) => add(total));
  bus.on(Sum, (event) => {
    const result = action(event);
    if (isThenable(result)) result.then(take);
    else take(result);
  });
  const burst = (count: number, rounds: number): Promise<number> =>
    new Promise((resolve) => {
      [totals, left, finish] = [0, count, resolve];
      for (let seed = 0; seed < count; seed++) bus.publish(new Sum(seed, rounds));
    });
  return { burst, close };
}

/** By the best of many tries, since the first ones run before the engine has optimized `sum`. */
function roundsPerMillisecond(): number {
  const rounds = 5_000_000;
  const times = Array.from({ length: 40 }, (_, seed) => {
    const start = performance.now();
    sum(new Sum(seed, rounds));
    return performance.now() - start;
  });
  return rounds / Math.min(...times);
}

export async function timeBursts(ways: Record<string, Way>, workload: Workload): Promise<Timings> {
  const { reply, count, milliseconds, turns, bursts } = workload;
  const rounds = milliseconds === 0 ? 1 : Math.round(milliseconds * roundsPerMillisecond());
  const entrants = Object.entries(ways).map(([name, way]) => ({
    name,
    runner: newRunner(way, reply),
    times: [] as number[],
  }));
  const checksums = new Set<number>();
  for (let turn = -WARM_UP_TURNS; turn < turns; turn++) {
    for (const { runner, times } of entrants) {
      // A whole turn is timed, since a page's clock is too coarse for one small burst.
      const start = performance.now();
      for (let burst = 0; burst < bursts; burst++) checksums.add(await runner.burst(count, rounds));
      if (turn >= 0) times.push((performance.now() - start) / bursts);
    }
  }
  await Promise.all(entrants.map(({ runner }) => runner.close()));
  if (checksums.size !== 1) throw new Error(`The ways disagree about the result: ${[...checksums].join(", ")}.`);
  return Object.fromEntries(entrants.map(({ name, times }) => [name, median(times)]));
}
