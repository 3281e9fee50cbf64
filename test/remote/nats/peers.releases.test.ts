// What each release stored, and its publishers and workers, beside today's.
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { loadRelease, RELEASES } from "../../support/release.js";
import * as events from "../events.js";
import { coded, range, until } from "../support.js";
import { connectTo, machine, operator, ownServer } from "./support.js";

const { Note, OutOfStock, Point } = events;
let release;

async function oldQueue(server) {
  const queue = await release.natsQueue(new release.Bus(), await connectTo(server), { events, name: "q" });
  queue.status.on("error", () => {});
  onTestFinished(() => queue.close({ force: true }));
  return queue;
}
const newQueue = async (server) => (await machine(server)).queue;
const scale = ({ value }: any) => (value < 0 ? Promise.reject(new OutOfStock("none")) : new Point(value, 0));

describe.each(RELEASES)("with %s", (version) => {
  beforeAll(async () => {
    release = await loadRelease(version, "src/remote/nats/index.ts");
  });
  afterAll(() => release?.remove());

  test.each([
    ["old publisher, who made the streams, and a new worker", oldQueue, newQueue],
    ["new publisher, who made the streams, and an old worker", newQueue, oldQueue],
  ])("results and errors go between an %s", async (_, openPublisher, openWorker) => {
    const server = await ownServer();
    const publisher = await openPublisher(server);
    const ops = await operator(server);
    const jobs = range(50).map((n) => publisher.action("scale")(new Note(n)));
    await until(async () => (await ops.count("jobs")) === 50);
    await (await openWorker(server)).serve({ scale });
    expect(await Promise.all(jobs)).toStrictEqual(range(50).map((n) => new Point(n, 0)));
    await expect(publisher.action("scale")(new Note(-1))).rejects.toBeInstanceOf(OutOfStock);
    await until(async () => (await ops.count("jobs")) === 0);
  });

  test("the release's streams, consumers and stored jobs open after a restart, and are left as they were", async () => {
    const server = await ownServer();
    const old = await oldQueue(server);
    await old.serve({ scale });
    await old.close();
    const gone = await oldQueue(server);
    for (const n of range(20))
      gone
        .action("scale")(new Note(n))
        .catch(() => {});
    const ops = await operator(server);
    await until(async () => (await ops.count("jobs")) === 20);
    await gone.close({ force: true });
    await server.stop();
    await server.start();

    const { manager } = await operator(server);
    const configs = async () => (await manager.streams.list().next()).map(({ config }) => config);
    const before = await configs();
    const seen: number[] = [];
    await (await newQueue(server)).serve({ scale: ({ value }: any) => void seen.push(value) });
    await until(() => seen.length === 20);
    expect([seen.sort((a, b) => a - b), await configs()]).toEqual([range(20), before]);
    expect(before).toHaveLength(3);
  });

  // Later releases refuse a job before the store is full.
  if (version !== "0.1.0") return;
  test("a store that an old publisher has filled is emptied by a new worker", async () => {
    const server = await ownServer("jetstream { max_file_store: 1MB }");
    const old = await oldQueue(server);
    const pad = "x".repeat(10_000);
    const jobs = range(150).map((n) => old.action("first")(new Note([n, pad])));
    const ops = await operator(server);
    await until(async () => (await ops.state("jobs")).bytes > 2 ** 20);
    const { queue } = await machine(server);
    await expect(queue.action("first")(new Note([0, pad]))).rejects.toEqual(coded("ERR_QUEUE_FULL"));
    await queue.serve({ first: ({ value }: any) => value[0] });
    expect(await Promise.all(jobs)).toEqual(range(150));
  });
});
