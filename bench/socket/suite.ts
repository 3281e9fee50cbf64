// socketBridge against `ws` with hand-written JSON, and socket.io. The server and the clients are a process each, on loopback.
import { runCell } from "../support/cell.js";
import { figure, median, printTable, printTarget, ratio } from "../support/figures.js";
import type { Broadcaster } from "./broadcast-cell.js";
import type { BurstResult, CrowdResult } from "./cell.js";
import type { Contender } from "./sides.js";

const CELL = new URL("./cell.ts", import.meta.url);
const BROADCAST_CELL = new URL("./broadcast-cell.ts", import.meta.url);
const ROUNDS = 5;
const NAMES: Record<Contender, string> = { packets: "packets", text: "text", json: "ws with JSON" };
const CONTENDERS = Object.keys(NAMES) as Contender[];

async function measureBursts(pace: number): Promise<Record<Contender, BurstResult>> {
  const runs: Record<Contender, BurstResult[]> = { packets: [], text: [], json: [] };
  for (let round = 0; round < ROUNDS; round++)
    for (const contender of CONTENDERS)
      runs[contender].push(await runCell(CELL, [JSON.stringify({ contender, pace, time: 500 })]));
  const middle = (results: BurstResult[]): BurstResult => ({
    perSecond: median(results.map(({ perSecond }) => perSecond)),
    bytes: median(results.map(({ bytes }) => bytes)),
  });
  return { packets: middle(runs.packets), text: middle(runs.text), json: middle(runs.json) };
}

async function bursts(): Promise<void> {
  const [large, small] = [await measureBursts(1000), await measureBursts(10)];
  const row = (title: string, results: typeof large, key: keyof BurstResult): string[] => [
    title,
    figure(results.json[key]),
    ...[results.packets[key], results.text[key]].map((ours) => `${figure(ours)} (${ratio(ours / results.json[key])})`),
  ];
  printTable(
    ["A client's moves", NAMES.json, NAMES.packets, NAMES.text],
    [
      row("A second, 1,000 a turn", large, "perSecond"),
      row("A second, 10 a turn", small, "perSecond"),
      row("Bytes each, with the frame", large, "bytes"),
    ],
  );
  for (const [pace, { packets, json }] of Object.entries({ "1,000": large, ten: small })) {
    const speed = packets.perSecond / json.perSecond;
    printTarget(`packets in bursts of ${pace}, at least 1× JSON`, speed >= 1, ratio(speed));
  }
  const size = large.packets.bytes / large.json.bytes;
  printTarget("a move in at most half of JSON's bytes", size <= 0.5, ratio(size));
  console.log();
}

async function crowd(): Promise<void> {
  const measure = (contender: Contender): Promise<CrowdResult> =>
    runCell(CELL, [JSON.stringify({ contender, clients: 200, tick: 50, time: 5000 })]);
  const [json, packets] = [await measure("json"), await measure("packets")];
  const row = (title: string, show: (result: CrowdResult) => string): string[] => [title, show(json), show(packets)];
  printTable(
    ["200 clients, each sent a snapshot of all", NAMES.json, NAMES.packets],
    [
      row("Moves a second from each", ({ movesPerClient }) => figure(movesPerClient)),
      row("Snapshots a second to each", ({ snapshotsPerClient }) => figure(snapshotsPerClient)),
      row("Server's share of a core", ({ serverLoad }) => `${Math.round(100 * serverLoad)}%`),
      row("Age of a snapshot, 99th percentile", ({ delay }) => `${delay} ms`),
    ],
  );
  // A timer of 50 ms fires a little under 20 times a second.
  const slowest = Math.min(packets.movesPerClient, packets.snapshotsPerClient);
  printTarget("200 clients at 20 events a second each way, within 5%", slowest >= 19, figure(slowest));
}

async function broadcast(): Promise<void> {
  const rates = await runCell<Record<Broadcaster, number[]>>(BROADCAST_CELL, []);
  // Each round is compared with JSON's in the same round, since the machine's speed drifts.
  const speedOf = (name: Broadcaster): number =>
    median(rates[name].map((rate, round) => rate / (rates.json[round] as number)));
  const shown = (name: Broadcaster): string => `${figure(median(rates[name]))} (${ratio(speedOf(name))})`;
  printTable(
    ["A snapshot of 200 units to 200 clients", NAMES.json, "socket.io", NAMES.packets, NAMES.text],
    [["Broadcasts a second", figure(median(rates.json)), shown("socket.io"), shown("packets"), shown("text")]],
  );
  printTarget("a broadcast of packets, at least 1.2× JSON", speedOf("packets") >= 1.2, ratio(speedOf("packets")));
  printTarget("a broadcast as text, at least 0.85× JSON", speedOf("text") >= 0.85, ratio(speedOf("text")));
  console.log();
}

export async function run(parts: string[]): Promise<void> {
  for (const [name, part] of Object.entries({ bursts, broadcast, crowd }))
    if (parts.length === 0 || parts.includes(name)) await part();
}
