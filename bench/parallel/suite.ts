// Each pool beside its peers and the main thread. Pick parts as in `npm run bench -- parallel node memory`.

import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import { baselineFolder } from "../support/baseline.js";
import { runCell } from "../support/cell.js";
import { figure, printTable, printTarget, ratio } from "../support/figures.js";
import { bundleCell, inChromium } from "../support/page.js";
import type { Reply, Timings, Workload } from "./bursts.js";
import type { Weight } from "./memory-cell.js";

/** A pool, those that it is measured against, and how many times their throughput it should have in a large burst. */
interface Contest {
  pool: string;
  peers: string[];
  burstTarget: number;
  /** Whether this is Node, which also measures with an `AsyncLocalStorage` in use, and beside a baseline. */
  isNode?: boolean;
  time(workload: Workload): Promise<Timings>;
}

const MAIN = "Main thread";
const REPLIES: Record<Reply, string> = { number: "a number", instance: "an instance", event: "an event" };

async function compare({ pool, peers, burstTarget, isNode, time }: Contest): Promise<void> {
  const ways = [MAIN, ...peers, pool, ...(isNode && baselineFolder ? [`baseline ${pool}`] : [])];
  const peer = peers.length > 1 ? "the faster peer" : peers[0];
  const rows: string[][] = [];
  /** Gives the pool's throughput, as a multiple of that of the fastest among `others`. */
  async function measure(label: string, workload: Workload, others: string[]): Promise<number> {
    const timings = await time(workload);
    const microseconds = (way: string): number => ((timings[way] as number) * 1000) / workload.count;
    rows.push([label, ...ways.map((way) => figure(microseconds(way)))]);
    return Math.min(...others.map(microseconds)) / microseconds(pool);
  }

  const targets: Parameters<typeof printTarget>[] = [];
  const bursts: [Reply, count: number, hasStores?: boolean][] = [
    ["number", 10_000],
    ["instance", 10_000],
    ["event", 10_000],
    ["number", 100],
  ];
  if (isNode) bursts.push(["number", 10_000, true], ["event", 10_000, true]);
  for (const [reply, count, hasStores] of bursts) {
    const label = `${figure(count)} tiny actions that give ${REPLIES[reply]}${hasStores ? ", with stores" : ""}`;
    const workload: Workload = { reply, count, milliseconds: 0, turns: 21, bursts: count > 100 ? 1 : 30, hasStores };
    const gain = await measure(label, workload, peers);
    targets.push([`${label}, ${burstTarget}× ${peer}`, gain >= burstTarget, ratio(gain)]);
  }
  const heavy: Workload = { reply: "number", count: 100, milliseconds: 5, turns: 7, bursts: 1 };
  const gain = await measure("100 actions of 5 ms", heavy, [MAIN]);
  targets.push(["actions of 5 ms on 2 threads, 1.7× the main thread", gain >= 1.7, ratio(gain)]);
  const lone: Workload = { reply: "number", count: 1, milliseconds: 0, turns: 30, bursts: 500 };
  const cost = 1 / (await measure("A lone task", lone, peers));
  targets.push([`a lone task, within 1.2× of the latency of ${peer}`, cost <= 1.2, ratio(cost)]);

  printTable(["µs an event", ...ways], rows);
  for (const target of targets) printTarget(...target);
}

const node = (): Promise<void> =>
  compare({
    pool: "Pool",
    peers: ["piscina"],
    burstTarget: 10,
    isNode: true,
    time: (workload) => runCell(new URL("./node-cell.ts", import.meta.url), [JSON.stringify(workload)]),
  });

async function chromium(): Promise<void> {
  const nothing = fileURLToPath(new URL("./nothing.ts", import.meta.url));
  const alias = { worker_threads: nothing, os: nothing, child_process: nothing };
  const bundle = (name: string): Promise<string> => bundleCell(new URL(name, import.meta.url), alias);
  const files: Record<string, string> = {
    "/": '<script src="/page.js"></script>',
    "/page.js": await bundle("./page.ts"),
    "/worker.js": await bundle("./page-worker.ts"),
  };
  const server = createServer(({ url = "" }, response) => {
    const [path = ""] = url.split("?");
    response.setHeader("content-type", path === "/" ? "text/html" : "text/javascript").end(files[path]);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const address = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  await inChromium(async (browser) => {
    console.log(`Chromium ${browser.version()}\n`);
    async function time(workload: Workload): Promise<Timings> {
      const page = await browser.newPage();
      await page.goto(address);
      const timings = await page.evaluate<Timings>(`cell.time(${JSON.stringify(workload)})`);
      await page.close();
      return timings;
    }
    await compare({ pool: "WebPool", peers: ["comlink", "workerpool"], burstTarget: 5, time });
  }).finally(() => server.close());
}

async function memory(): Promise<void> {
  const weights = await runCell<Weight[]>(new URL("./memory-cell.ts", import.meta.url), []);
  printTable(
    ["Published", "Queued", "Heap, MB", "Process, MB"],
    weights.map(({ published, queued, heap, resident }) => [published, queued, heap, resident].map(figure)),
  );
  // By the second weighing the queue has filled and the threads have started.
  const growth = Math.max(...weights.slice(2).map(({ heap }) => heap)) / (weights[1] as Weight).heap;
  printTarget(
    "a million events in flat memory, the heap within 1.1× of its size at 200,000",
    growth <= 1.1,
    ratio(growth),
  );
}

const parts: Record<string, () => Promise<void>> = { node, chromium, memory };

export async function run(args: string[]): Promise<void> {
  const unknown = args.find((name) => !Object.hasOwn(parts, name));
  if (unknown) throw new Error(`There is no part "${unknown}". Choose from: ${Object.keys(parts).join(", ")}.`);
  for (const name of args.length > 0 ? args : Object.keys(parts)) {
    await parts[name]?.();
    console.log();
  }
}
