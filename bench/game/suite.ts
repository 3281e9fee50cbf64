// A frame of a game of 5,000 units: on a bus, with an eventemitter3 on each entity, and by plain method calls.
// An argument picks one runtime, as in `npm run bench -- game node`.
import { type Contestant, contest, type Times } from "../dispatch/contest.js";
import { figure, printTable, printTarget, ratio } from "../support/figures.js";
import { bundleCell, inChromium } from "../support/page.js";
import { FRAME } from "./frame.js";
import { ways } from "./ways.js";

function printTimes(times: Times): void {
  const names = Object.keys(ways);
  const time = (title: string, name: string): number => times[title]?.[name] as number;
  const speed = (title: string, name: string): number => time(title, "eventemitter3") / time(title, name);
  const cell = (title: string, name: string): string =>
    `${figure(time(title, name) / 1000)} (${ratio(speed(title, name))})`;
  console.log("Microseconds, and speed as a multiple of eventemitter3's:\n");
  printTable(
    ["", ...names],
    Object.keys(times).map((title) => [title, ...names.map((name) => cell(title, name))]),
  );
  const [plain, compiled] = [speed(FRAME, "plain"), speed(FRAME, "compiled")];
  printTarget("plain is level with eventemitter3", plain >= 1, ratio(plain));
  printTarget("plain is 1.25× eventemitter3", plain >= 1.25, ratio(plain));
  printTarget("compiled is as fast as plain, within 3%", compiled >= 0.97 * plain, ratio(compiled / plain));
  console.log();
}

export async function run([runtime]: string[]): Promise<void> {
  if (![undefined, "node", "chromium"].includes(runtime)) throw new Error('The runtime is "node" or "chromium".');
  const script = await bundleCell(new URL("./frame.ts", import.meta.url));
  const contestants: Contestant[] = Object.keys(ways).map((name) => ({ name, script, library: name }));
  if (runtime !== "chromium") {
    console.log(`In Node ${process.version}:\n`);
    printTimes(contest(contestants));
  }
  if (runtime === "node") return;
  await inChromium(async (browser) => {
    console.log(`In Chromium ${browser.version()}:\n`);
    const page = await browser.newPage();
    await page.addScriptTag({ content: await bundleCell(new URL("../dispatch/contest.ts", import.meta.url)) });
    printTimes(await page.evaluate<Times>(`cell.contest(${JSON.stringify(contestants)})`));
  });
}
