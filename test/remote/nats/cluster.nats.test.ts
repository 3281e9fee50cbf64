// Three servers, each a process of its own.
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { setTimeout } from "node:timers/promises";
import { expect, test } from "vitest";
import { Note } from "../events.js";
import { range, until } from "../support.js";
import { machine, operator, ownServer } from "./support.js";

async function freePorts(count: number) {
  const listeners = range(count).map(() => createServer().listen(0, "127.0.0.1"));
  await Promise.all(listeners.map((listener) => once(listener, "listening")));
  const ports = listeners.map((listener) => (listener.address() as AddressInfo).port);
  await Promise.all(listeners.map((listener) => once(listener.close(), "close")));
  return ports;
}

/** The servers are named by their index. */
async function ownCluster(config = "") {
  const routes = (await freePorts(3)).map((port) => `nats://127.0.0.1:${port}`);
  return Promise.all(
    routes.map((route, index) => {
      const flags = ["--name", `${index}`, "--cluster_name", "test", "--cluster", route, "--routes", routes.join()];
      return ownServer(config, flags);
    }),
  );
}

test.each([
  ["the stream of jobs", (manager) => manager.streams.info("eventfall-jobs-q")],
  ["their consumer", (manager) => manager.consumers.info("eventfall-jobs-q", "double")],
])(
  "2,000 jobs all resolve, and at most 2%% run twice, when the leader of %s is killed",
  async (what, infoOf) => {
    const servers = await ownCluster();
    // One client on each server, which goes on to another when that dies.
    const open = (first: number) => {
      const address = range(3).map((step) => servers[(first + step) % 3].address);
      return machine({ address }, { replicas: 3 }, { noRandomize: true });
    };
    const machines = await Promise.all(range(3).map(open));
    const runs: number[] = [];
    const double = ({ value }: any) => setTimeout(20, runs.push(value) && value * 2);
    for (const { queue } of machines) await queue.serve({ double }, { concurrency: 8 });

    const ends: number[] = [];
    const publish = (n: number) =>
      machines[n % 3].queue
        .action("double")(new Note(n))
        .finally(() => ends.push(performance.now()));
    const { manager } = await operator(servers[0]);
    const leader = Number((await infoOf(manager)).cluster.leader);
    const jobs = range(1500).map(publish);
    await until(() => ends.length >= 500);
    jobs.push(...range(500).map((n) => publish(1500 + n)));
    await servers[leader].stop("SIGKILL");
    expect(ends.length).toBeLessThan(1500);

    expect(await Promise.all(jobs)).toEqual(range(2000).map((n) => n * 2));
    const ops = await operator(servers[(leader + 1) % 3]);
    await until(async () => {
      const info = await ops.manager.consumers.info("eventfall-jobs-q", "double").catch(() => undefined);
      return info?.num_pending === 0 && info.num_ack_pending === 0;
    }, 60_000);
    const repeats = runs.length - 2000;
    const stall = Math.max(...ends.slice(1).map((end, index) => end - ends[index]));
    const left = await ops.count("jobs");
    process.stdout.write(`Leader of ${what}: ${repeats} repeats, a stall of ${Math.round(stall)} ms, ${left} left.\n`);
    expect(repeats).toBeLessThanOrEqual(40);
  },
  180_000,
);

test("finished jobs leave a replicated stream", async () => {
  const [server] = await ownCluster();
  const { queue, errors } = await machine(server, { replicas: 3 });
  await queue.serve({ echo: ({ value }: any) => value }, { concurrency: 16 });
  expect(await Promise.all(range(200).map((n) => queue.action("echo")(new Note(n))))).toEqual(range(200));
  const ops = await operator(server);
  await until(async () => (await ops.count("jobs")) === 0);
  const streams = await ops.manager.streams.list().next();
  expect([streams.map(({ config }) => config.num_replicas), errors]).toEqual([[3, 3, 3], []]);
});

test.each([1, 3])(
  "a cluster's small store refuses new jobs and finishes the rest, with %i replicas",
  async (replicas) => {
    const [server] = await ownCluster("jetstream { max_file_store: 2MB }");
    const { queue } = await machine(server, { replicas });
    const note = new Note("x".repeat(10_000));
    const jobs: Promise<unknown>[] = [];
    while (queue.counts.failed === 0) {
      jobs.push(
        queue
          .action("size")(note)
          .catch(({ code }) => code),
      );
      await setTimeout(3);
    }
    await queue.serve({ size: ({ value }: any) => value.length });
    expect(new Set(await Promise.all(jobs))).toEqual(new Set([10_000, "ERR_QUEUE_FULL"]));
    expect(queue.counts.done).toBeGreaterThan(100);
  },
);
