// Three ways to run an action for an event. Each is behind the same bus, so only the way to the action differs.

import { Bus } from "eventfall";
import { Pool } from "eventfall/parallel";
import { Piscina } from "piscina";
import * as events from "../../workers/events.js";
import { Sum, Summed } from "../../workers/events.js";
import { sum, sumAsInstance } from "../../workers/sums.js";

const THREADS = 2;

export type Way = "main" | "piscina" | "pool";
/** How the total comes back: as the result, in an instance that is the result, or in an event on the bus. */
export type Reply = "number" | "instance" | "event";

export interface Runner {
  /** Publishes the events in one burst, and gives the sum of their totals when all have come back. */
  burst(count: number, rounds: number): Promise<number>;
  close(): Promise<void>;
}

export const sumsModule: URL = new URL("../../workers/sums.ts", import.meta.url);

export const newPool = (bus: Bus): Pool =>
  new Pool(bus, { events, eventsModule: new URL("../../workers/events.ts", import.meta.url), threads: THREADS });

interface Means {
  action(event: Sum): unknown;
  close(): Promise<void>;
}

function meansOf(way: Way, reply: Reply, bus: Bus): Means {
  if (way === "pool") {
    const pool = newPool(bus);
    const name = { number: "sum", instance: "sumAsInstance", event: "sumAsEvent" }[reply];
    return { action: pool.action(sumsModule, name), close: () => pool.close() };
  }
  const publish = ({ total }: Summed): void => void bus.publish(new Summed(total));
  if (way === "main") {
    const actions = { number: sum, instance: sumAsInstance, event: (event: Sum) => publish(sumAsInstance(event)) };
    return { action: actions[reply], close: async () => {} };
  }
  // Its defaults, but for a fixed number of threads.
  const piscina = new Piscina({
    filename: new URL("./piscina-worker.mjs", import.meta.url).href,
    name: reply === "number" ? "sum" : "sumAsInstance",
    minThreads: THREADS,
    maxThreads: THREADS,
  });
  const run = (event: Sum): Promise<Summed> => piscina.run(event);
  return { action: reply === "event" ? (event) => run(event).then(publish) : run, close: () => piscina.destroy() };
}

export function newRunner(way: Way, reply: Reply): Runner {
  const bus = new Bus();
  const { action, close } = meansOf(way, reply, bus);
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
    if (result instanceof Promise) result.then(take);
    else take(result);
  });
  const burst = (count: number, rounds: number): Promise<number> =>
    new Promise((resolve) => {
      [totals, left, finish] = [0, count, resolve];
      for (let seed = 0; seed < count; seed++) bus.publish(new Sum(seed, rounds));
    });
  return { burst, close };
}
