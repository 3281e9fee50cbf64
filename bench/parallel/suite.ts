// The pool beside bare piscina and the main thread. Pick parts as in `npm run bench -- parallel tiny lone`.

import { runCell } from "../support/cell.js";
import { figure, printTable, printTarget, ratio } from "../support/figures.js";
import type { Weight } from "./memory-cell.js";
import type { Reply } from "./runners.js";
import type { Timings, Workload } from "./timing-cell.js";

const time = (workload: Workload): Promise<Timings> =>
  runCell(new URL("./timing-cell.ts", import.meta.url), [JSON.stringify(workload)]);

const WAYS: readonly string[] = ["Main thread", "Bare piscina", "Pool"];
const cells = ({ main, piscina, pool }: Timings, scale: number): string[] =>
  [main, piscina, pool].map((milliseconds) => figure(milliseconds * scale));

async function tiny(): Promise<void> {
  const replies: Record<Reply, string> = { number: "a number", instance: "an instance", event: "an event" };
  const cases: [Reply, number][] = [
    ["number", 10_000],
    ["instance", 10_000],
    ["event", 10_000],
    ["number", 100],
  ];
  const results: { label: string; count: number; timings: Timings; gain: number }[] = [];
  for (const [reply, count] of cases) {
    const timings = await time({ reply, count, milliseconds: 0, turns: 5, bursts: count > 100 ? 1 : 30 });
    const label = `${figure(count)} tiny actions that give ${replies[reply]}`;
    results.push({ label, count, timings, gain: timings.piscina / timings.pool });
  }
  printTable(
    ["Burst, µs an event", ...WAYS, "Pool's throughput to piscina's"],
    results.map(({ label, count, timings, gain }) => [label, ...cells(timings, 1000 / count), ratio(gain)]),
  );
  for (const { label, gain } of results) printTarget(`${label}, 10× bare piscina`, gain >= 10, ratio(gain));
}

async function heavy(): Promise<void> {
  const count = 100;
  const timings = await time({ reply: "number", count, milliseconds: 5, turns: 7, bursts: 1 });
  const gain = timings.main / timings.pool;
  printTable(["Burst, ms an event", ...WAYS], [[`${count} actions of 5 ms`, ...cells(timings, 1 / count)]]);
  printTarget("actions of 5 ms on 2 threads, 1.7× the main thread", gain >= 1.7, ratio(gain));
}

async function lone(): Promise<void> {
  const timings = await time({ reply: "number", count: 1, milliseconds: 0, turns: 30, bursts: 500 });
  const cost = timings.pool / timings.piscina;
  printTable(["Latency, µs", ...WAYS], [["a lone task", ...cells(timings, 1000)]]);
  printTarget("a lone task, within 1.2× of bare piscina's latency", cost <= 1.2, ratio(cost));
}

async function memory(): Promise<void> {
  const weights = await runCell<Weight[]>(new URL("./memory-cell.ts", import.meta.url), []);
  printTable(
    ["Published", "Queued", "Heap, MB", "Process, MB"],
    weights.map(({ published, queued, heap, resident }) => [published, queued, heap, resident].map(figure)),
  );
  // By the second weighing the queue has filled and the threads have started.
  const growth = Math.max(...weights.slice(2).map(({ heap }) => heap)) / (weights[1] as Weight).heap;
  printTarget(
    "a million events in flat memory, the heap within 1.1× of its size at 200,000",
    growth <= 1.1,
    ratio(growth),
  );
}

const parts: Record<string, () => Promise<void>> = { tiny, heavy, lone, memory };

export async function run(args: string[]): Promise<void> {
  const unknown = args.find((name) => !Object.hasOwn(parts, name));
  if (unknown) throw new Error(`There is no part "${unknown}". Choose from: ${Object.keys(parts).join(", ")}.`);
  for (const name of args.length > 0 ? args : Object.keys(parts)) {
    await parts[name]?.();
    console.log();
  }
}
