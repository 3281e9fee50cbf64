// Each worker here is a process of its own, and so is the server.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Note } from "../events.js";
import { coded, range, until } from "../support.js";
import { logFile, machine, operator, ownServer, workerProcess } from "./support.js";

const linesOf = (log) => readFileSync(log, "utf8").split("\n").slice(0, -1);

test.each(["SIGTERM", "SIGKILL"] as const)(
  "10,000 jobs all complete while a worker is killed and the server is restarted after %s",
  async (signal) => {
    const server = await ownServer();
    const log = logFile();
    const { queue, errors } = await machine(server);
    const [victim] = range(3).map(() => workerProcess(server, log, { concurrency: 50 }));
    let done = 0;
    const publish = (n) =>
      queue
        .action("double")(new Note(n), 20)
        .finally(() => done++);
    const jobs = range(7000).map(publish);
    await until(() => done >= 2000);
    victim.kill("SIGKILL");
    await until(() => done >= 4000);
    jobs.push(...range(3000).map((n) => publish(7000 + n)));
    await server.stop(signal);
    expect(done).toBeLessThan(10_000);
    await server.start();

    expect(await Promise.all(jobs)).toEqual(range(10_000).map((n) => n * 2));
    const ops = await operator(server);
    // The consumer is asked, since a server that was killed may keep finished jobs in the stream.
    await until(async () => {
      const { num_pending, num_ack_pending } = await ops.manager.consumers.info("eventfall-jobs-q", "double");
      return num_pending + num_ack_pending === 0;
    });
    const runs = linesOf(log);
    const repeated = new Set(runs.sort().filter((job, at) => job === runs[at - 1]));
    expect([new Set(runs).size, await ops.count("failed"), errors]).toEqual([10_000, 0, []]);
    process.stdout.write(`Server ended by ${signal}: ${repeated.size} of 10,000 jobs ran more than once.\n`);
  },
  150_000,
);

test("by default a killed worker's job goes to another within 15 s", async () => {
  const server = await ownServer();
  const log = logFile();
  const { queue } = await machine(server);
  const victim = workerProcess(server, log, { hangs: true });
  const job = queue.action("double")(new Note(1), 0);
  await until(() => linesOf(log).length);
  await queue.serve({ double: () => performance.now() });
  victim.kill("SIGKILL");
  const killedAt = performance.now();
  expect(((await job) as number) - killedAt).toBeLessThan(15_000);
});

test("a job that keeps killing workers fails after its tries, and the jobs beside it do not", async () => {
  const server = await ownServer();
  const log = logFile();
  const { queue } = await machine(server);
  const ops = await operator(server);
  const jobs = [1, 2, "poison", 3, 4].map((value) => queue.action("double")(new Note(value), 100));
  const outcomes = Promise.all(jobs.map((job) => job.catch((error) => error)));
  await until(async () => (await ops.count("jobs")) === 5);
  let isOver = false;
  let worker;
  const supervise = () => {
    worker = workerProcess(server, log, { concurrency: 10, lease: 1500 });
    worker.once("exit", () => isOver || supervise());
  };
  supervise();
  try {
    expect(await outcomes).toEqual([2, 4, coded("ERR_TOO_MANY_TRIES"), 6, 8]);
  } finally {
    isOver = true;
  }
  expect(linesOf(log).filter((line) => line === "poison")).toHaveLength(3);
  const failed = await ops.read("failed", 1);
  expect([await ops.count("failed"), failed?.subject]).toEqual([1, "eventfall.q.failed.double.ERR_TOO_MANY_TRIES"]);

  worker.kill("SIGKILL");
  const retried: unknown[] = [];
  await queue.serve({ double: ({ value }: any) => void retried.push(value) }, { lease: 1500 });
  await ops.store("double", failed?.data);
  await until(() => retried.includes("poison"));
});

test("a worker's process exits by itself once it has closed", async () => {
  const server = await ownServer();
  const { queue } = await machine(server);
  const worker = workerProcess(server, logFile());
  await queue.action("double")(new Note(1), 0);
  worker.disconnect();
  expect(await once(worker, "exit")).toEqual([0, null]);
});
