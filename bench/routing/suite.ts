// Tree beside the DOM and PixiJS in one Chromium, and FrameQueue in Node. Arguments pick parts: peers, size, frame.
import type { Page } from "playwright-core";
import { runCell } from "../support/cell.js";
import { figure, median, printTable, printTarget, ratio } from "../support/figures.js";
import { bundleCell, inChromium } from "../support/page.js";
import type { FrameResult } from "./frame-cell.js";
import type { TreeCell } from "./page.js";

const ROUNDS = 31;
/** Two timings of one cell differ by about this much, so "the same" can mean no less. */
const SAME = 1.15;

/** Nanoseconds for a dispatch in each cell, or undefined where there is no Chromium. */
async function timeInChromium(cells: TreeCell[]): Promise<number[] | undefined> {
  const script = await bundleCell(new URL("./page.ts", import.meta.url));
  return inChromium(async (browser) => {
    const times: number[][] = cells.map(() => []);
    const pages: Page[] = [];
    for (const cell of cells) {
      const page = await browser.newPage();
      await page.addScriptTag({
        content: `${script}; window.sample = cell.prepare(${JSON.stringify(cell)});`,
      });
      pages.push(page);
    }
    // In short turns, so that a slow spell of the machine falls on all alike.
    for (let round = 0; round < ROUNDS; round++) {
      for (const [index, page] of pages.entries()) times[index]?.push(await page.evaluate<number>("sample()"));
    }
    console.log(`Nanoseconds for a dispatch at depth 10, in Chromium ${browser.version()}:\n`);
    return times.map(median);
  });
}

async function peers(): Promise<void> {
  const libraries = ["plain", "compiled", "DOM", "PixiJS"] as const;
  const workloads = [
    { listeners: "ends", title: "target and root" },
    { listeners: "bubble", title: "every node" },
    { listeners: "both", title: "every node, both phases" },
  ] as const;
  const times = await timeInChromium(
    workloads.flatMap(({ listeners }) =>
      libraries.map((library) => ({ library, listeners, nodes: 1000, targets: 100 })),
    ),
  );
  if (!times) return;
  const rows = workloads.map(({ title }) => {
    const row = times.splice(0, libraries.length) as [number, number, number, number];
    const [plain, , dom, pixi] = row;
    return { title, row, overDom: dom / plain, overPixi: pixi / plain };
  });
  printTable(
    ["Listeners on", ...libraries, "plain : DOM", "plain : PixiJS"],
    rows.map(({ title, row, overDom, overPixi }) => [title, ...row.map(figure), ratio(overDom), ratio(overPixi)]),
  );
  for (const [target, least, key] of [
    ["at least 5× the DOM's dispatchEvent", 5, "overDom"],
    ["at least 1.5× PixiJS's event boundary", 1.5, "overPixi"],
    ["(aim) 2× PixiJS's event boundary", 2, "overPixi"],
  ] as const) {
    const ratios = rows.map((row) => row[key]);
    printTarget(target, Math.min(...ratios) >= least, ratios.map(ratio).join(", "));
  }
}

async function size(): Promise<void> {
  const common = { library: "plain", listeners: "bubble" } as const;
  const cells: TreeCell[] = [100, Number.MAX_SAFE_INTEGER].flatMap((targets) =>
    [1000, 100_000].map((nodes) => ({ ...common, nodes, targets })),
  );
  const times = await timeInChromium(cells);
  if (!times) return;
  const [small, large, smallAll, largeAll] = times as [number, number, number, number];
  printTable(
    ["Targets", "1,000 nodes", "100,000 nodes", "Cost"],
    [
      ["100 leaves in turn", figure(small), figure(large), ratio(large / small)],
      ["every leaf in turn", figure(smallAll), figure(largeAll), ratio(largeAll / smallAll)],
    ],
  );
  printTarget("the same cost at either size, for 100 targets", large / small <= SAME, ratio(large / small));
  printTarget("the same cost at either size, for every leaf", largeAll / smallAll <= SAME, ratio(largeAll / smallAll));
}

async function frame(): Promise<void> {
  const results: [string, FrameResult][] = [];
  for (const kind of ["plain", "coalesced", "control"]) {
    const flags = ["--min-semi-space-size=256", "--max-semi-space-size=256"];
    results.push([kind, await runCell(new URL("./frame-cell.ts", import.meta.url), [kind], flags)]);
  }
  console.log(
    "A frame of 10,000 events, posted under 2,000 entities and flushed. The control makes one object a frame:\n",
  );
  printTable(
    ["Posts", "Nanoseconds an event", "Bytes a frame"],
    results.map(([kind, result]) => [kind, figure(result.nanosecondsPerEvent), figure(result.bytesPerFrame)]),
  );
  const bytes = Math.max(...results.slice(0, -1).map(([, result]) => result.bytesPerFrame));
  // The smallest object takes more than this.
  printTarget("a warm frame allocates nothing", bytes < 8, `${figure(bytes)} bytes`);
}

const parts: Record<string, () => Promise<void>> = { peers, size, frame };

export async function run(names: string[]): Promise<void> {
  for (const name of names.length ? names : Object.keys(parts)) {
    const part = parts[name];
    if (!part) throw new Error(`There is no part "${name}". Choose from: ${Object.keys(parts).join(", ")}.`);
    await part();
    console.log();
  }
}
