// A queue under an operator's limits, and each kind of refusal.

import { once } from "node:events";
import { setTimeout } from "node:timers/promises";
import { Bus } from "eventfall";
import { natsQueue } from "eventfall/nats";
import { describe, expect, test, vi } from "vitest";
import { Note } from "../events.js";
import { coded, range, until } from "../support.js";
import { connectTo, machine, operator, ownServer } from "./support.js";

const echo = ({ value }) => value;
const login = { user: "u", pass: "p" };
const account = (limits: string) => `accounts { A { jetstream { ${limits} }, users: [{ user: u, password: p }] } }`;
/** The user `u` may not publish to `subject`. The user `all` may do anything. */
const forbidding = (subject: string) =>
  `authorization { users = [{ user: u, password: p, permissions: { publish: { deny: "${subject}" } } }, { user: all, password: p }] }`;
const admin = { user: "all", pass: "p" };
const outcomesOf = (jobs: Promise<unknown>[]) => Promise.all(jobs.map((job) => job.catch(({ code }) => code)));

describe.each([
  ["a small store", "jetstream { max_file_store: 2MB }", {}],
  ["an account's quota", account("max_file: 2MB"), {}],
  ["a quota with max_bytes_required", account("max_file: 2MB, max_bytes_required: true"), {}],
  [
    "a small store with max_bytes_required",
    `jetstream { max_file_store: 4MB }\n${account("max_bytes_required: true")}`,
    {},
  ],
  ["a limit on each stream", account("disk_max_stream_bytes: 2MB, max_bytes_required: true"), {}],
  ["maxBytes", account("max_file: 1GB"), { maxBytes: 500_000 }],
])("under %s", (_, config, options) => {
  test.each([
    ["small", 10_000, 1],
    ["larger than their jobs", 4000, 8000],
  ])(
    "new jobs are refused, and the stored ones run once each and give results that are %s",
    async (_, jobBytes, resultBytes) => {
      const server = await ownServer(config);
      const credentials = config.includes("accounts") ? login : {};
      const [a, b] = [await machine(server, options, credentials), await machine(server, options, credentials)];
      const count = 3_000_000 / jobBytes;
      const outcomes = outcomesOf(range(count).map((n) => a.queue.action("work")(new Note([n, "x".repeat(jobBytes)]))));
      const ops = await operator(server, credentials);
      await until(async () => a.queue.counts.failed > 0 && (await ops.count("jobs")) === a.queue.counts.queued);
      const stored = a.queue.counts.queued;

      const work = vi.fn(({ value }) => "y".repeat(resultBytes) + value[0]);
      await b.queue.serve({ work }, { concurrency: 4 });
      const results = await outcomes;
      const finished = range(count).filter((n) => results[n] === "y".repeat(resultBytes) + n);
      expect([finished.length, work.mock.calls.length]).toEqual([stored, stored]);
      expect(results.filter((each) => each === "ERR_QUEUE_FULL")).toHaveLength(count - stored);
      expect(stored).toBeGreaterThan(20);

      await until(async () => (await ops.count("jobs")) === 0);
      expect(await a.queue.action("work")(new Note(["again"]))).toMatch(/again$/);
      expect([a.errors, b.errors]).toEqual([[], []]);
    },
  );
});

test("a result that never fits the quota rejects its promise, and its job is not run again", async () => {
  const server = await ownServer(account("max_file: 300KB"));
  const { queue } = await machine(server, {}, login);
  const large = vi.fn(() => "x".repeat(500_000));
  await queue.serve({ large }, { lease: 500 });
  await expect(queue.action("large")(new Note(1))).rejects.toEqual(coded("ERR_QUEUE_FULL"));
  expect(large).toHaveBeenCalledOnce();
});

test("a result that is larger than its stream takes rejects its promise", async () => {
  const server = await ownServer();
  const actions = { large: () => "x".repeat(50_000) };
  const [publisher, early] = [await machine(server), await machine(server)];
  await early.queue.serve(actions);
  await (await operator(server)).manager.streams.update("eventfall-results-q", { max_msg_size: 10_000 });
  const large = publisher.queue.action("large");

  // A worker that began before the limit was set learns of it from the server's refusal.
  await expect(large(new Note(1))).rejects.toThrow(/message size exceeds/);

  await early.queue.close();
  await (await machine(server)).queue.serve(actions);
  await expect(large(new Note(2))).rejects.toThrow(/^The result takes \d+ bytes, and the limit is 10000/);
});

test("the stream of failed jobs is bounded, and a small store holds several queues", async () => {
  const server = await ownServer("jetstream { max_file_store: 2MB }");
  for (const name of ["q", "r", "s", "t"]) await machine(server, { name });
  const { queue, errors } = await machine(server);
  await queue.serve({ echo });
  const ops = await operator(server);
  for (const n of range(40)) {
    await ops.store("echo", "x".repeat(100_000));
    await until(() => errors.length > n);
  }
  expect((await ops.state("failed")).bytes).toBeLessThan(2 ** 20);
  expect(await queue.action("echo")(new Note(1))).toBe(1);
});

describe("limits on a consumer's requests", () => {
  const run = (queue) => Promise.all(range(200).map((n) => queue.action("echo")(new Note(n))));

  test("are kept to when they are the server's", async () => {
    const server = await ownServer("jetstream { limits { max_request_batch: 3, max_ack_pending: 10 } }");
    const { queue, errors } = await machine(server);
    await queue.serve({ echo }, { concurrency: 50 });
    expect([await run(queue), errors]).toEqual([range(200), []]);
  });

  test("are learnt when an operator sets them later", async () => {
    const server = await ownServer();
    const { queue, errors } = await machine(server);
    await queue.serve({ echo }, { concurrency: 50 });
    const { manager } = await operator(server);
    await manager.consumers.update("eventfall-jobs-q", "echo", { max_batch: 2, max_expires: 200e6 });
    expect([await run(queue), errors]).toEqual([range(200), []]);
  });

  test("reject the promises of a publisher that can have no consumer", async () => {
    const server = await ownServer();
    const [a, b] = [await machine(server), await machine(server)];
    const { manager } = await operator(server);
    await manager.streams.delete("eventfall-results-q");
    const config = { name: "eventfall-results-q", subjects: ["eventfall.q.results.>"], max_consumers: 1 };
    await manager.streams.add({ ...config, retention: "workqueue" });
    await a.queue.serve({ echo });
    expect(await a.queue.action("echo")(new Note(1))).toBe(1);
    await expect(b.queue.action("echo")(new Note(2))).rejects.toThrow(/maximum consumers/);
  });
});

describe("a missing permission", () => {
  test("to pull results rejects the promise with its cause", async () => {
    const server = await ownServer(forbidding("$JS.API.CONSUMER.MSG.NEXT.eventfall-results-q.*"));
    const { queue } = await machine(server, {}, login);
    await expect(queue.action("echo")(new Note(1))).rejects.toThrow(/Permissions Violation/);
  });

  test("to pull jobs is reported", async () => {
    const server = await ownServer(forbidding("$JS.API.CONSUMER.MSG.NEXT.eventfall-jobs-q.*"));
    const { queue, errors } = await machine(server, {}, login);
    await queue.serve({ echo });
    await until(() => errors.length);
    expect(errors[0]).toMatchObject({ code: "ERR_NATS", message: expect.stringMatching(/Permissions Violation/) });
  });

  test("to acknowledge is reported, and the job is not run again when it comes back", async () => {
    const server = await ownServer(forbidding("$JS.ACK.eventfall-jobs-q.>"));
    const { queue, errors } = await machine(server, {}, login);
    const served = vi.fn(echo);
    await queue.serve({ echo: served }, { lease: 100 });
    expect(await queue.action("echo")(new Note(1))).toBe(1);
    await until(() => errors.length >= 6);
    expect([errors[0].message, served.mock.calls.length]).toEqual([expect.stringMatching(/Permissions Violation/), 1]);
  });

  test("to store results sets the job aside, and its promise rejects in the end", async () => {
    const server = await ownServer(forbidding("eventfall.q.results.>"));
    const [a, b] = [await machine(server, {}, admin), await machine(server, {}, login)];
    const served = vi.fn(echo);
    await b.queue.serve({ echo: served }, { lease: 500 });
    await expect(a.queue.action("echo")(new Note(1))).rejects.toEqual(coded("ERR_JOB_LOST"));
    const failed = await (await operator(server, admin)).read("failed", 1);
    expect([served.mock.calls.length, b.codes(), failed?.subject]).toEqual([
      1,
      ["ERR_NATS"],
      "eventfall.q.failed.echo.ERR_NATS",
    ]);
  });
});

test("opening names the limit that stops it", async () => {
  const server = await ownServer(account("max_streams: 2"));
  await expect(machine(server, {}, login)).rejects.toThrow(
    /^NATS would not make the stream .*maximum number of streams/,
  );
  await expect(machine(await ownServer(), { replicas: 3 })).rejects.toThrow(/non-clustered/);
  await expect(machine(await ownServer(account("max_file: 1MB")), { maxBytes: 2e6 }, login)).rejects.toThrow(
    /insufficient storage/,
  );
});

test("a queue that has fewer replicas than asked for says so", async () => {
  const server = await ownServer();
  await machine(server);
  const { codes } = await machine(server, { replicas: 3 });
  await until(() => codes().length);
  expect(codes()).toEqual(["ERR_TOO_FEW_REPLICAS"]);
});

/** Has `answer` stand in for the server, for the requests of `connection` for which it gives a result. */
function intercept(connection, answer: (subject: string) => object | undefined) {
  const publish = connection.publish.bind(connection);
  connection.publish = (subject, data, options) => {
    const error = answer(subject);
    return error ? publish(options.reply, JSON.stringify({ error })) : publish(subject, data, options);
  };
}

// Servers from 2.11 on give the first two. The one that is tested does not, so they are staged.
test.each([
  { code: 429, err_code: 10167, description: "too many requests" },
  { code: 409, err_code: 10158, description: "duplicate message id is in process" },
  { code: 503, err_code: 10008, description: "JetStream system temporarily unavailable" },
])("a job and its result outlast the passing refusal $err_code", async (error) => {
  const { queue, connection, errors } = await machine(await ownServer());
  await queue.serve({ echo });
  const refused = new Set<string>();
  intercept(connection, (subject) => {
    if (!subject.startsWith("eventfall.") || refused.has(subject)) return undefined;
    refused.add(subject);
    return error;
  });
  expect([await queue.action("echo")(new Note(1)), refused.size, errors]).toEqual([1, 2, []]);
});

test("acknowledgements outlast a look at the streams that fails after a reconnect", async () => {
  const server = await ownServer();
  const [a, b, ops] = [await machine(server), await machine(server), await operator(server)];
  const served = vi.fn(echo);
  await b.queue.serve({ echo: served }, { concurrency: 8, lease: 1000 });
  let isFailing = true;
  const error = { code: 500, err_code: 10051, description: "staged" };
  intercept(b.connection, (subject) => (isFailing && subject.startsWith("$JS.API.STREAM.INFO") ? error : undefined));
  await Promise.all([once(b.queue.status as never, "reconnect"), b.connection.reconnect()]);
  await Promise.all(range(50).map((n) => a.queue.action("echo")(new Note(n))));
  await setTimeout(1500);
  isFailing = false;
  await until(async () => (await ops.count("jobs")) === 0);
  expect(served).toHaveBeenCalledTimes(50);
});

test("a receipt that comes after its request was sent again still counts", async () => {
  const { queue, connection } = await machine(await ownServer());
  await queue.serve({ echo });
  // As on a slow link, results get through only late, and their repeats later still.
  const publish = connection.publish.bind(connection);
  const results: Parameters<typeof publish>[] = [];
  connection.publish = (...args) => {
    if (!args[0].startsWith("eventfall.q.results.")) publish(...args);
    else if (results.push(args) === 2) publish(...results[0]);
  };
  expect(await queue.action("echo")(new Note(1))).toBe(1);
  await queue.close();
  expect(results).toHaveLength(2);
});

test("a job ends though its worker may store neither its result nor its copy", async () => {
  const server = await ownServer(forbidding("eventfall.q.>"));
  const [a, b] = [await machine(server, {}, admin), await machine(server, {}, login)];
  const ops = await operator(server, admin);
  const served = vi.fn(echo);
  a.queue
    .action("echo")(new Note(1))
    .catch(() => {});
  await b.queue.serve({ echo: served }, { lease: 200 });
  await until(async () => served.mock.calls.length && (await ops.count("jobs")) === 0);
  expect([served.mock.calls.length, b.codes()]).toEqual([1, ["ERR_NATS", "ERR_NATS"]]);
});

test("a signal ends the opening of a queue on a server that hangs", async () => {
  const server = await ownServer();
  const connection = await connectTo(server);
  await server.freeze();
  const opening = natsQueue(new Bus(), connection, { events: { Note }, name: "q", signal: AbortSignal.timeout(100) });
  await expect(opening).rejects.toMatchObject({ name: "TimeoutError" });
  await server.stop("SIGKILL");
});
