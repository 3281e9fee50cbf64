// eventfall beside five emitters. Arguments pick workloads, as in `npm run bench -- dispatch hops frame`.
import { runCell } from "../support/cell.js";
import { figure, geometricMean, printTable, printTarget, ratio } from "../support/figures.js";
import type { CellResult } from "./cell.js";
import { buses, peers } from "./libraries.js";
import type { Workload } from "./workload.js";
import { workloads } from "./workloads.js";

const ROUNDS = 5;
const libraries: string[] = [...Object.keys(buses), ...Object.keys(peers)];

interface Row {
  workload: Workload;
  time(library: string): number;
  bytes: number;
}

async function measure(name: string): Promise<Row> {
  const workload = workloads[name]?.();
  if (!workload) throw new Error(`There is no workload "${name}". Choose from: ${Object.keys(workloads).join(", ")}.`);
  const cells = libraries.flatMap((library) =>
    (library in buses ? [""] : Object.keys(workload.idioms)).map((idiom) => ({
      library,
      idiom,
      results: [] as CellResult[],
    })),
  );
  // Round by round, so that a slow spell of the machine falls on all alike.
  for (let round = 0; round < ROUNDS; round++) {
    for (const { library, idiom, results } of cells) {
      results.push(await runCell(new URL("./cell.ts", import.meta.url), [name, library, idiom]));
    }
  }
  // Other work on the machine only ever adds time, and a function that is not optimized yet only adds bytes.
  const least = (library: string, key: keyof CellResult): number =>
    Math.min(...cells.flatMap((cell) => (cell.library === library ? cell.results.map((result) => result[key]) : [])));
  return {
    workload,
    time: (library) => least(library, "nanoseconds"),
    bytes: Math.max(least("plain", "bytes"), least("compiled", "bytes")),
  };
}

export async function run(names: string[]): Promise<void> {
  const rows: Row[] = [];
  for (const name of names.length ? names : Object.keys(workloads)) rows.push(await measure(name));

  console.log("Nanoseconds for one operation:\n");
  printTable(
    ["Workload", ...libraries],
    rows.map(({ workload, time }) => [workload.title, ...libraries.map((library) => figure(time(library)))]),
  );

  const overEmitter3 = rows.map(({ time }) => time("eventemitter3") / time("plain"));
  const overFastest = rows.map(({ time }) => Math.min(...Object.keys(peers).map(time)) / time("compiled"));
  const overTseep = rows.map(({ time }) => time("tseep") / time("compiled"));
  const columns = [overEmitter3, overFastest, overTseep];
  console.log("Speed, as a multiple of the peer's:\n");
  printTable(
    ["Workload", "plain : eventemitter3", "compiled : fastest peer", "compiled : tseep"],
    [
      ...rows.map(({ workload }, index) => [
        workload.title,
        ...columns.map((column) => ratio(column[index] as number)),
      ]),
      ["geometric mean", ...columns.map((column) => ratio(geometricMean(column)))],
    ],
  );

  const atLeast = (target: string, value: number, least: number): void =>
    printTarget(target, value >= least, ratio(value));
  atLeast("plain is 1.5× eventemitter3 in the geometric mean", geometricMean(overEmitter3), 1.5);
  atLeast("plain is nowhere slower than eventemitter3", Math.min(...overEmitter3), 1);
  atLeast("compiled is 1.5× the fastest peer in the geometric mean", geometricMean(overFastest), 1.5);
  atLeast("compiled is nowhere slower than tseep", Math.min(...overTseep), 1);
  atLeast("(aim) compiled is 2× the fastest peer everywhere", Math.min(...overFastest), 2);
  for (const { workload, time, bytes } of rows) {
    if (workload.churns) atLeast("with churn, compiled is no slower than plain", time("plain") / time("compiled"), 1);
    // Anything that each publish allocated would be at least 12 bytes.
    else printTarget(`${workload.title} allocates nothing`, bytes < 1, `${bytes.toFixed(3)} bytes a publish`);
  }
}
