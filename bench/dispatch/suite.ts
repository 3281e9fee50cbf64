// eventfall beside five emitters, in Node and in Chromium. Arguments pick either of those and workloads, as in
// `npm run bench -- dispatch node hops frame`.
import type { Browser } from "playwright-core";
import { baselineFolder } from "../support/baseline.js";
import { runCell } from "../support/cell.js";
import { bundleCell, inChromium } from "../support/page.js";
import type { CellResult } from "./cell.js";
import { libraries } from "./libraries.js";
import { printRows, type Row } from "./tables.js";
import type { Workload } from "./workload.js";
import { lifetimes, workloads } from "./workloads.js";

const ROUNDS = 3;
const buses: string[] = ["plain", "compiled", ...(baselineFolder ? ["baseline"] : [])];
const portablePeers: string[] = Object.keys(libraries).filter((name) => !buses.includes(name));

type RunCell = (workload: string, library: string, idiom: string) => Promise<CellResult>;

async function measure(name: string, peers: string[], runOne: RunCell): Promise<Row> {
  const workload = workloads[name]?.() as Workload;
  const cells = [
    ...buses.map((library) => ({ library, idiom: "" })),
    ...peers.flatMap((library) => Object.keys(workload.idioms).map((idiom) => ({ library, idiom }))),
  ];
  const results: (CellResult & { library: string })[] = [];
  // Round by round, so that a slow spell of the machine falls on all alike.
  for (let round = 0; round < ROUNDS; round++) {
    for (const { library, idiom } of cells) results.push({ library, ...(await runOne(name, library, idiom)) });
  }
  // Other work on the machine only ever adds time, and a function that is not optimized yet only adds bytes.
  const least = (library: string, key: keyof CellResult): number =>
    Math.min(...results.flatMap((result) => (result.library === library ? (result[key] ?? []) : [])));
  const bytes = Math.max(least("plain", "bytes"), least("compiled", "bytes"));
  return {
    name,
    workload,
    isLifetime: name in lifetimes,
    time: (library) => least(library, "nanoseconds"),
    bytes: Number.isFinite(bytes) ? bytes : undefined,
  };
}

async function runAll(names: string[], peers: string[], runOne: RunCell): Promise<void> {
  const rows: Row[] = [];
  for (const name of names) rows.push(await measure(name, peers, runOne));
  printRows(rows, buses, peers);
}

function runInNode(names: string[]): Promise<void> {
  console.log(`In Node ${process.version}:\n`);
  return runAll(names, [...portablePeers, "node:events"], (...args) =>
    runCell(new URL("./cell.ts", import.meta.url), args),
  );
}

async function runInPages(names: string[], browser: Browser): Promise<void> {
  console.log(`\nIn Chromium ${browser.version()}:\n`);
  const module = new URL("./page.ts", import.meta.url);
  const script = await bundleCell(module);
  const baselineScript =
    baselineFolder &&
    (await bundleCell(module, {
      eventfall: `${baselineFolder}/dist/index.js`,
      "eventfall/compile": `${baselineFolder}/dist/compile/index.js`,
    }));
  await runAll(names, portablePeers, async (name, library, idiom) => {
    // Each such page has a process of its own.
    const page = await browser.newPage();
    const isBaseline = library === "baseline";
    await page.addScriptTag({ content: isBaseline ? baselineScript : script });
    const args = JSON.stringify([name, isBaseline ? "plain" : library, idiom]);
    const result = await page.evaluate<CellResult>(`cell.run(...${args})`);
    await page.close();
    return result;
  });
}

export async function run(args: string[]): Promise<void> {
  const known = ["node", "chromium", ...Object.keys(workloads)];
  const stray = args.find((arg) => !known.includes(arg));
  if (stray) throw new Error(`There is no runtime or workload "${stray}". Choose from: ${known.join(", ")}.`);
  const chosenOr = (all: string[]): string[] =>
    args.some((arg) => all.includes(arg)) ? all.filter((each) => args.includes(each)) : all;
  const names = chosenOr(Object.keys(workloads));
  const runtimes = chosenOr(["node", "chromium"]);
  if (runtimes.includes("node")) await runInNode(names);
  if (runtimes.includes("chromium")) await inChromium((browser) => runInPages(names, browser));
}
