// eventfall beside five emitters, in Node and in Chromium. Arguments pick runtimes and peers, as in
// `npm run bench -- dispatch node eventemitter3`.
import { EventEmitter } from "node:events";
import type { Browser } from "playwright-core";
import { baselineFolder } from "../support/baseline.js";
import { bundleCell, inChromium } from "../support/page.js";
import { type Contestant, contest, type Times } from "./contest.js";
import { type Emitter, libraries } from "./libraries.js";
import { printTimes } from "./tables.js";

const BUSES: string[] = ["plain", "compiled"];
const RUNTIMES: string[] = ["node", "chromium"];
const PEERS: string[] = [...Object.keys(libraries).filter((name) => !BUSES.includes(name)), "node:events"];

/** The libraries of these names, and the buses of the baseline if there is one. */
async function bundled(names: string[]): Promise<Contestant[]> {
  const module = new URL("./contestant.ts", import.meta.url);
  const script = await bundleCell(module);
  const newEmitter = (): Emitter => new EventEmitter().setMaxListeners(0) as Emitter;
  const contestants = names.map((name) => ({ name, script, library: name === "node:events" ? { newEmitter } : name }));
  if (!baselineFolder) return contestants;
  const baselineScript = await bundleCell(module, {
    eventfall: `${baselineFolder}/dist/index.js`,
    "eventfall/compile": `${baselineFolder}/dist/compile/index.js`,
  });
  return [
    ...contestants,
    ...BUSES.map((library) => ({ name: `baseline ${library}`, script: baselineScript, library })),
  ];
}

async function runInPage(contestants: Contestant[], browser: Browser): Promise<void> {
  console.log(`In Chromium ${browser.version()}:\n`);
  const page = await browser.newPage();
  await page.addScriptTag({ content: await bundleCell(new URL("./contest.ts", import.meta.url)) });
  const portable = contestants.filter(({ name }) => name !== "node:events");
  printTimes(await page.evaluate<Times>(`cell.contest(${JSON.stringify(portable)})`));
}

export async function run(args: string[]): Promise<void> {
  const known = [...RUNTIMES, ...PEERS];
  const stray = args.find((arg) => !known.includes(arg));
  if (stray) throw new Error(`There is no runtime or peer "${stray}". Choose from: ${known.join(", ")}.`);
  const chosenOr = (all: string[]): string[] =>
    args.some((arg) => all.includes(arg)) ? all.filter((each) => args.includes(each)) : all;
  // Every ratio is to eventemitter3.
  const contestants = await bundled([...new Set([...BUSES, "eventemitter3", ...chosenOr(PEERS)])]);
  const runtimes = chosenOr(RUNTIMES);
  if (runtimes.includes("node")) {
    console.log(`In Node ${process.version}:\n`);
    printTimes(contest(contestants));
  }
  if (runtimes.includes("chromium")) await inChromium((browser) => runInPage(contestants, browser));
}
