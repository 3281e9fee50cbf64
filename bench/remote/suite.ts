// The bridge against postMessage, and natsBridge and natsQueue against the bare NATS client.
// `npm run bench -- remote [node] [chromium] [bridge] [queue]` runs only those parts.
//
// Each side is a thread or a process of its own, and each cell is a fresh pair, with a fresh server. The bare side of a
// comparison also sends the class and the ID, makes an instance, and calls the same code. Every run checks what arrived.
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { type BuildOptions, buildSync } from "esbuild";
import { findChromium, launchChromium } from "../../test/support/browser.js";
import { findNatsServer, NO_NATS_SERVER, startNatsServer } from "../../test/support/nats.js";
import { runCell } from "../support/cell.js";
import { figure, median, printTable, printTarget, ratio } from "../support/figures.js";

/** Milliseconds for which a cell is timed, after as long again to warm up. */
const TIME = 600;
const ROUNDS = 3;
const SCRATCH = new URL("../../.scratch/bench-remote/", import.meta.url);

interface Comparison {
  title: string;
  /** What the table calls each contender that eventfall is compared with. The target is on the first. */
  peers: Record<string, string>;
  target: number;
  workloads: Record<string, object>;
  measure(settings: object): Promise<number>;
}

const PACES: Record<string, object> = {
  "1,000 events a turn": { pace: 1000 },
  "10 events a turn": { pace: 10 },
  "1 event a turn": { pace: 1 },
};
const PORT = { peers: { bare: "postMessage" }, target: 1, workloads: { ...PACES, "round trips": { pace: "reply" } } };

async function compare({ title, peers, target, workloads, measure }: Comparison): Promise<void> {
  const contenders = ["eventfall", ...Object.keys(peers)];
  const results: [workload: string, ours: number, peers: number[]][] = [];
  for (const [workload, settings] of Object.entries(workloads)) {
    const rates = contenders.map((): number[] => []);
    for (let round = 0; round < ROUNDS; round++)
      for (const [index, contender] of contenders.entries())
        rates[index]?.push(await measure({ ...settings, contender, time: TIME }));
    const [ours = 0, ...theirs] = rates.map(median);
    results.push([workload, ours, theirs]);
  }
  printTable(
    [title, "eventfall", ...Object.values(peers).flatMap((peer) => [peer, "ratio"])],
    results.map(([workload, ours, theirs]) => [
      workload,
      figure(ours),
      ...theirs.flatMap((peer) => [figure(peer), ratio(ours / peer)]),
    ]),
  );
  for (const [workload, ours, [peer = 0]] of results)
    printTarget(`${workload}, at least ${target}× ${peers.bare}`, ours / peer >= target, ratio(ours / peer));
  console.log();
}

function bundle(module: string, options: BuildOptions): string {
  const entryPoints = [fileURLToPath(new URL(module, import.meta.url))];
  return buildSync({ ...options, entryPoints, bundle: true, write: false }).outputFiles[0]?.text as string;
}

/** As JavaScript, so that a worker or a second process starts quickly and needs no loader. */
function forNode(name: string): URL {
  const file = new URL(`${name}.js`, SCRATCH);
  mkdirSync(SCRATCH, { recursive: true });
  writeFileSync(file, bundle(`./${name}.ts`, { platform: "node", format: "esm", packages: "external" }));
  return file;
}

async function compareOnNats(comparison: Omit<Comparison, "measure" | "target">): Promise<void> {
  if (!findNatsServer()) return console.log(`Not measured: ${comparison.title}. ${NO_NATS_SERVER}\n`);
  const cell = forNode("nats-cell");
  await compare({
    ...comparison,
    target: 0.8,
    async measure(settings) {
      const server = await startNatsServer();
      return runCell<number>(cell, [JSON.stringify({ ...settings, servers: server.address })]).finally(server.close);
    },
  });
}

const parts: Record<string, () => Promise<void>> = {
  node() {
    const cell = forNode("port-node");
    const measure = (settings: object): Promise<number> => runCell(cell, [JSON.stringify(settings)]);
    return compare({ ...PORT, title: "To a Node worker, a second", measure });
  },

  async chromium() {
    if (!findChromium()) return console.log("Not measured: the bridge to a Web Worker. No Chromium was found.\n");
    const source = bundle("./port-page.ts", { format: "iife" });
    const browser = await launchChromium();
    async function measure(settings: object): Promise<number> {
      const page = await browser.newPage();
      await page.addScriptTag({ content: source });
      const call = `measure(${JSON.stringify(source)}, ${JSON.stringify(settings)})`;
      return page.evaluate<number>(call).finally(() => page.close());
    }
    await compare({ ...PORT, title: "To a Web Worker, a second", measure }).finally(() => browser.close());
  },

  bridge: () =>
    compareOnNats({
      title: "natsBridge, events a second",
      peers: { bare: "bare client", batched: "bare, batched and confirmed" },
      workloads: PACES,
    }),

  queue: () =>
    compareOnNats({
      title: "natsQueue, jobs a second",
      peers: { bare: "bare client" },
      workloads: {
        "256 in flight": { inFlight: 256 },
        "16 in flight": { inFlight: 16 },
        "1 in flight": { inFlight: 1 },
      },
    }),
};

export async function run(args: string[]): Promise<void> {
  const unknown = args.find((name) => !Object.hasOwn(parts, name));
  if (unknown !== undefined) throw new Error(`There is no part "${unknown}". Choose from: ${Object.keys(parts)}.`);
  try {
    for (const name of args.length > 0 ? args : Object.keys(parts)) await parts[name]?.();
  } finally {
    rmSync(SCRATCH, { recursive: true, force: true });
  }
}
