// What watching a bus costs, whether its graph takes linear time, and whether the game keeps its frame rate.
import { runCell } from "../support/cell.js";
import { figure, printTable, printTarget, ratio } from "../support/figures.js";
import { measureGame } from "./game.js";
import { wirings } from "./graph-wirings.js";

const ROUNDS = 5;
const tools: string[] = ["nothing", "a stopped trace", "watchdog", "trace", "trace with data"];

const GRAPH_SIZES: number[] = [2000, 20_000];
/** Quadratic time would be 100 times as long at the larger size. */
const MOST_GROWTH = 30;

export async function run(): Promise<void> {
  await measureTools();
  console.log();
  await measureGraphs();
  console.log();
  await measureGame();
}

async function measureGraphs(): Promise<void> {
  const rows: string[][] = [];
  let worst = 0;
  for (const name of Object.keys(wirings)) {
    const times: number[] = [];
    for (const size of GRAPH_SIZES)
      times.push(await runCell<number>(new URL("./graph-cell.ts", import.meta.url), [name, String(size)]));
    const growth = (times[1] as number) / (times[0] as number);
    worst = Math.max(worst, growth);
    rows.push([name, ...times.map((time) => figure(time)), ratio(growth)]);
  }
  printTable(["A graph of", ...GRAPH_SIZES.map((size) => `ms for ${figure(size)}`), "Growth"], rows);
  printTarget("flowGraph in linear time", worst <= MOST_GROWTH, `${ratio(worst)} the time at 10× the size`);
}

async function measureTools(): Promise<void> {
  const least = tools.map(() => Number.POSITIVE_INFINITY);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [index, tool] of tools.entries()) {
      least[index] = Math.min(
        least[index] as number,
        await runCell<number>(new URL("./cell.ts", import.meta.url), [tool]),
      );
    }
  }
  printTable(
    ["Attached", "Nanoseconds a publish", "Cost"],
    least.map((time, index) => [tools[index] as string, figure(time), ratio(time / (least[0] as number))]),
  );
  const cost = (least[tools.indexOf("trace")] as number) / (least[0] as number);
  printTarget("a trace costs at most 15× an unwatched publish", cost <= 15, ratio(cost));
}
