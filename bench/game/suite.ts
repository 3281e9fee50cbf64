// A frame of a game of 5,000 units: on a bus, with an eventemitter3 on each entity, and by plain method calls.
// An argument picks one runtime, as in `npm run bench -- game node`.
import { type Contestant, contest, type Times } from "../dispatch/contest.js";
import { figure, median, printTable, printTarget, ratio } from "../support/figures.js";
import { bundleCell, inChromium } from "../support/page.js";
import { FRAME } from "./frame.js";
import { ways } from "./ways.js";

/** The engine optimizes each fresh copy of the code differently, so the whole contest is held this many times. */
const CONTESTS = 9;

function printTimes(contests: Times[]): void {
  const names = Object.keys(ways);
  const timesOf = (title: string, name: string): number[] => contests.map((times) => times[title]?.[name] as number);
  const speedsOf = (title: string, name: string): number[] =>
    timesOf(title, "eventemitter3").map((peer, index) => peer / (timesOf(title, name)[index] as number));
  const speed = (title: string, name: string): number => median(speedsOf(title, name));
  const cell = (title: string, name: string): string =>
    `${figure(median(timesOf(title, name)) / 1000)} (${ratio(speed(title, name))})`;
  console.log("Microseconds, and speed as a multiple of eventemitter3's:\n");
  printTable(
    ["", ...names],
    Object.keys(contests[0] ?? {}).map((title) => [title, ...names.map((name) => cell(title, name))]),
  );
  const spread = speedsOf(FRAME, "plain").sort((a, b) => a - b);
  console.log(`The plain bus's frame in each contest: ${spread.map(ratio).join(", ")}\n`);
  const [plain, compiled] = [speed(FRAME, "plain"), speed(FRAME, "compiled")];
  printTarget("plain is level with eventemitter3", plain >= 1, ratio(plain));
  printTarget("plain is 1.25× eventemitter3", plain >= 1.25, ratio(plain));
  printTarget("compiled is as fast as plain, within 3%", compiled >= 0.97 * plain, ratio(compiled / plain));
  console.log();
}

export async function run([runtime]: string[]): Promise<void> {
  if (![undefined, "node", "chromium"].includes(runtime)) throw new Error('The runtime is "node" or "chromium".');
  const script = await bundleCell(new URL("./frame.ts", import.meta.url));
  const contestantsOf = (round: number): Contestant[] =>
    Object.keys(ways).map((name) => ({ name, script: `${script}\n/* ${round} */`, library: name }));
  if (runtime !== "chromium") {
    console.log(`In Node ${process.version}:\n`);
    printTimes(Array.from({ length: CONTESTS }, (_, round) => contest(contestantsOf(round))));
  }
  if (runtime === "node") return;
  await inChromium(async (browser) => {
    console.log(`In Chromium ${browser.version()}:\n`);
    const content = await bundleCell(new URL("../dispatch/contest.ts", import.meta.url));
    const contests: Times[] = [];
    for (let round = 0; round < CONTESTS; round++) {
      const page = await browser.newPage();
      await page.addScriptTag({ content });
      contests.push(await page.evaluate<Times>(`cell.contest(${JSON.stringify(contestantsOf(round))})`));
      await page.close();
    }
    printTimes(contests);
  });
}
