// What watching a bus costs.
import { runCell } from "../support/cell.js";
import { figure, printTable, printTarget, ratio } from "../support/figures.js";

const ROUNDS = 5;
const tools: string[] = ["nothing", "a stopped trace", "watchdog", "trace"];

export async function run(): Promise<void> {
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
