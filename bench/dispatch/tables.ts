import { figure, geometricMean, printTable, printTarget, ratio } from "../support/figures.js";
import type { Times } from "./contest.js";
import { mainWorkloads } from "./workloads.js";

/** The least speed that each bus should have, as a multiple of eventemitter3's. */
const TARGETS = { plain: { mean: 0.7, each: 0.6 }, compiled: { mean: 1, each: 0.7 } };

export function printTimes(times: Times): void {
  const titles = Object.keys(times);
  const libraries = Object.keys(Object.values(times)[0] ?? {});
  const time = (title: string, library: string): number => times[title]?.[library] as number;
  console.log("Nanoseconds for one operation:\n");
  printTable(
    ["Workload", ...libraries],
    titles.map((title) => [title, ...libraries.map((library) => figure(time(title, library)))]),
  );

  const buses = libraries.filter((library) => /plain|compiled/.test(library));
  const main = titles.slice(0, mainWorkloads.length);
  const speed = (title: string, bus: string): number => time(title, "eventemitter3") / time(title, bus);
  const mainSpeeds = (bus: string): number[] => main.map((title) => speed(title, bus));
  const rowOf = (title: string): string[] => [title, ...buses.map((bus) => ratio(speed(title, bus)))];
  console.log("Speed, as a multiple of eventemitter3's:\n");
  printTable(
    ["Workload", ...buses],
    [
      ...main.map(rowOf),
      ["Geometric mean", ...buses.map((bus) => ratio(geometricMean(mainSpeeds(bus))))],
      ...titles.slice(main.length).map(rowOf),
    ],
  );

  for (const [bus, { mean, each }] of Object.entries(TARGETS)) {
    const [measuredMean, slowest] = [geometricMean(mainSpeeds(bus)), Math.min(...mainSpeeds(bus))];
    printTarget(`${bus} is ${mean}× eventemitter3 in the mean`, measuredMean >= mean, ratio(measuredMean));
    printTarget(`${bus} is ${each}× eventemitter3 in each workload`, slowest >= each, ratio(slowest));
  }
  console.log();
}
