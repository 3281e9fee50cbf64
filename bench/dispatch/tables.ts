import { figure, geometricMean, printTable, printTarget, ratio } from "../support/figures.js";
import type { Workload } from "./workload.js";

export interface Row {
  name: string;
  workload: Workload;
  /** It times registering and removing, and so is no part of the mean for dispatch. */
  isLifetime: boolean;
  /** Nanoseconds for one operation. */
  time(library: string): number;
  /** The most that a bus allocates in one operation, where that can be measured. */
  bytes: number | undefined;
}

type Speed = (row: Row) => number;

const atLeast = (target: string, value: number, least: number): void =>
  printTarget(target, value >= least, ratio(value));

export function printRows(rows: Row[], buses: string[], peers: string[]): void {
  const libraries = [...buses, ...peers];
  console.log("Nanoseconds for one operation:\n");
  printTable(
    ["Workload", ...libraries],
    rows.map(({ workload, time }) => [workload.title, ...libraries.map((library) => figure(time(library)))]),
  );

  const overEmitter3: Speed = ({ time }) => time("eventemitter3") / time("plain");
  const overFastest: Speed = ({ time }) => Math.min(...peers.map(time)) / time("compiled");
  const overBaseline: Speed = ({ time }) => time("baseline") / time("plain");
  const hasBaseline = buses.includes("baseline");
  const columns: Record<string, Speed> = {
    "plain : eventemitter3": overEmitter3,
    "compiled : fastest peer": overFastest,
    ...(hasBaseline && { "plain : baseline": overBaseline }),
  };
  const dispatches = rows.filter((row) => !row.isLifetime);
  const mean = (speed: Speed): number => geometricMean(dispatches.map(speed));
  const lineOf = (row: Row): string[] => [row.workload.title, ...Object.values(columns).map((of) => ratio(of(row)))];
  console.log("Speed, as a multiple of the other's:\n");
  printTable(
    ["Workload", ...Object.keys(columns)],
    [
      ...dispatches.map(lineOf),
      ...(dispatches.length ? [["geometric mean", ...Object.values(columns).map((of) => ratio(mean(of)))]] : []),
      ...rows.filter((row) => row.isLifetime).map(lineOf),
    ],
  );

  if (dispatches.length) {
    atLeast("plain is 1.3× eventemitter3 in the geometric mean", mean(overEmitter3), 1.3);
    atLeast("compiled is 1.15× the fastest peer in the geometric mean", mean(overFastest), 1.15);
  }
  if (hasBaseline) atLeast("plain is nowhere slower than the baseline", Math.min(...rows.map(overBaseline)), 1);
  for (const row of rows) {
    const { name, workload, bytes } = row;
    if (name === "hops") atLeast("compiled is 4× the fastest peer on hops", overFastest(row), 4);
    if (workload.churns || bytes === undefined) continue;
    // Anything that each publish allocated would be at least 12 bytes.
    printTarget(`${workload.title} allocates nothing`, bytes < 1, `${bytes.toFixed(3)} bytes a publish`);
  }
}
