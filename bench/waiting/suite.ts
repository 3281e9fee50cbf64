// The cost of taking an event, by how much is waiting. Arguments pick workloads by key.
import { runCell } from "../support/cell.js";
import { figure, printTable, ratio } from "../support/figures.js";

interface Workload {
  key: string;
  title: string;
}

const SIZES: readonly number[] = [100, 1_000, 10_000, 100_000];
const WORKLOADS: readonly Workload[] = [
  { key: "take", title: "take, from a backlog" },
  { key: "select", title: "select of two, from a backlog" },
  { key: "takers", title: "take, among waiting takers" },
  { key: "events.on", title: "node:events on(), from a backlog" },
  { key: "array", title: "an array's shift, from a backlog" },
];

export async function run(args: string[]): Promise<void> {
  const keys = WORKLOADS.map(({ key }) => key);
  const unknown = args.find((arg) => !keys.includes(arg));
  if (unknown) throw new Error(`There is no workload "${unknown}". Choose from: ${keys.join(", ")}.`);

  const results: (Workload & { times: number[]; growth: number })[] = [];
  for (const workload of WORKLOADS.filter(({ key }) => args.length === 0 || args.includes(key))) {
    const times: number[] = [];
    for (const size of SIZES)
      times.push(await runCell(new URL("./cell.ts", import.meta.url), [workload.key, `${size}`]));
    results.push({ ...workload, times, growth: (times.at(-1) as number) / (times[0] as number) });
  }

  console.log("Nanoseconds to publish and take one event, by how many are waiting.\n");
  printTable(
    ["Workload", ...SIZES.map(figure), "Growth"],
    results.map(({ title, times, growth }) => [title, ...times.map(figure), ratio(growth)]),
  );
  console.log(
    "A linear cost would grow 1,000×. A constant one grows a little, by cache misses and garbage collection.",
  );
}
