// Whether recording and replay take linear time. Arguments pick workloads, as in `npm run bench -- recording sync`.
import { runCell } from "../support/cell.js";
import { figure, median, printTable, printTarget, ratio } from "../support/figures.js";
import type { CellResult } from "./cell.js";
import { workloads } from "./workloads.js";

const SIZES: number[] = [25_000, 50_000, 100_000];
const ROUNDS = 3;
/** Quadratic time would make an event cost 4 times as much at the largest size as at the smallest. */
const MOST_GROWTH = 1.5;

async function measure(name: string): Promise<void> {
  const workload = workloads[name];
  if (!workload) throw new Error(`There is no workload "${name}". Choose from: ${Object.keys(workloads).join(", ")}.`);
  const cells = SIZES.map((size) => ({ size, results: [] as CellResult[] }));
  // Round by round, so that a slow spell of the machine falls on all alike.
  for (let round = 0; round < ROUNDS; round++) {
    for (const { size, results } of cells)
      results.push(await runCell(new URL("./cell.ts", import.meta.url), [name, String(size)]));
  }
  const column = (key: keyof CellResult): number[] =>
    cells.map(({ results }) => median(results.map((result) => result[key])));
  const columns = (["bare", "record", "replay", "characters"] as const).map(column);

  console.log(`${workload.title}. For one outside event:\n`);
  printTable(
    ["Events", "µs unrecorded", "µs to record", "µs to replay", "Characters"],
    SIZES.map((size, row) => [figure(size), ...columns.map((values) => figure(values[row] as number))]),
  );
  for (const key of ["record", "replay"] as const) {
    const growth = (column(key).at(-1) as number) / (column(key)[0] as number);
    printTarget(`${name}: ${key} in linear time`, growth <= MOST_GROWTH, `${ratio(growth)} the cost at 4× the events`);
  }
  console.log();
}

export async function run(names: string[]): Promise<void> {
  for (const name of names.length ? names : Object.keys(workloads)) await measure(name);
}
