import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout } from "node:timers/promises";
import { ANY, Bus, ROOT } from "eventfall";
import { natsQueue } from "eventfall/nats";
import { Pool } from "eventfall/parallel";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import * as events from "../events.js";
import { coded, ODD_IDS, range, until } from "../support.js";
import { connectTo, machine, operator, ownServer } from "./support.js";

const { Note, OutOfStock, Point, Reply } = events;
const echo = ({ value }) => value;

async function cluster(config?) {
  const server = await ownServer(config);
  return { server, a: await machine(server), b: await machine(server), ops: await operator(server) };
}

/** A served function that does not end until `open` is called. */
function gate() {
  let open;
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  const begun: unknown[] = [];
  const wait = ({ value }) => {
    begun.push(value);
    return opened.then(() => value);
  };
  return { open, begun, wait };
}

describe("an action", () => {
  test("gives its event, actionArgs and ID to the served function, and the result to publishAsync", async () => {
    const { a, b, ops } = await cluster();
    await b.queue.serve({ scale: (point: any, by: any) => new Reply([point.length * by.x, b.bus.currentId]) });
    a.bus.register({ type: Point, id: ANY, action: a.queue.action("scale"), actionArgs: [new Point(2, 0)] });
    for (const id of ODD_IDS) {
      const { results } = await a.bus.publishAsync(new Point(3, 4), id);
      expect(results).toStrictEqual([new Reply([10, id])]);
    }
    expect([b.seen, b.bus.currentId]).toEqual([[], undefined]);
    await until(async () => (await ops.count("jobs")) + (await ops.count("results")) === 0);
  });

  test("rejects with the error that was thrown, and the job is not tried again", async () => {
    const { a, b, ops } = await cluster();
    const thrown = Object.assign(new OutOfStock("no", { cause: new TypeError("why") }), { code: "E_STOCK", left: 0 });
    const fail = vi.fn(({ value }) => Promise.reject(value ? thrown : null));
    await b.queue.serve({ fail });
    const error: any = await a.queue
      .action("fail")(new Note(1))
      .catch((error) => error);
    expect(error).toBeInstanceOf(OutOfStock);
    expect(error).toMatchObject({ name: "OutOfStock", message: "no", code: "E_STOCK", left: 0, stack: thrown.stack });
    expect(error.cause).toBeInstanceOf(TypeError);
    await expect(a.queue.action("fail")(new Note(0))).rejects.toEqual(coded("ERR_THROWN"));
    await until(async () => (await ops.count("jobs")) === 0);
    expect(fail).toHaveBeenCalledTimes(2);
  });

  test("rejects when its job or its result cannot travel", async () => {
    const { a, b } = await cluster("max_payload: 10000");
    const big = "x".repeat(10_000);
    await b.queue.serve({ fn: () => echo, big: () => big, loud: () => Promise.reject(new Error(big)) });
    const codeOf = (name, event = new Note(0)) =>
      a.queue
        .action(name)(event)
        .catch(({ code }) => code);
    expect(await Promise.all([codeOf("fn"), codeOf("big"), codeOf("loud"), codeOf("fn", new Note(big))])).toEqual([
      "ERR_UNENCODABLE",
      "ERR_TOO_LARGE",
      "ERR_TOO_LARGE",
      "ERR_TOO_LARGE",
    ]);
    expect(await codeOf("fn", {} as never)).toBe("ERR_NOT_IN_CATALOG");
    a.bus.on(Note, ANY, a.queue.action("fn"));
    await expect(a.bus.publishAsync(new Note(0), {})).rejects.toEqual(coded("ERR_LOCAL_ID"));
  });

  test("under a class is sent neither the instance nor an ID", async () => {
    class Goblin {}
    const { a, b } = await cluster();
    await b.queue.serve({ plan: (_, ...args) => [args, b.bus.currentId === ROOT] });
    const plan = a.queue.action("plan");
    a.bus.on(Note, Goblin, plan);
    a.bus.on(Note, Goblin, plan, { actionArgs: ["fast"], once: true });
    a.bus.on(Note, Goblin, (note) => plan(note, "wrapped"));
    const { results } = await a.bus.publishAsync(new Note(0), new Goblin());
    expect(results).toEqual([[], ["fast"], ["wrapped"]].map((args) => [args, true]));
    await expect(b.queue.serve({ echo }, { accept: [{ type: Note, id: Goblin as never }] })).rejects.toThrow(
      "accept[0].id must be ROOT, ANY, a string",
    );
  });

  test("settles in the async context of its call, which neither status nor a served function gets", async () => {
    const storage = new AsyncLocalStorage();
    const server = await ownServer();
    const { queue } = await storage.run("start-up", () => machine(server, { maxQueue: 20 }));
    const seen = new Set<string>();
    for (const name of ["drain", "idle"] as const)
      queue.status.on(name, () => seen.add(`${name} in ${storage.getStore()}`));
    function work({ value }) {
      seen.add(`work in ${storage.getStore()}`);
      storage.enterWith(`job ${value}`);
      if (value % 2) throw new Error("odd");
    }
    await storage.run("serve", () => queue.serve({ work }, { concurrency: 2 }));
    const store = () => storage.getStore();
    const calls = range(20).map((n) => storage.run(n, () => queue.action("work")(new Note(n)).then(store, store)));
    expect(await Promise.all(calls)).toEqual(range(20));
    await queue.close();
    expect([...seen].sort()).toEqual(["drain in start-up", "idle in start-up", "work in serve"]);
  });

  test("is the same function for the same arguments, and has the name", async () => {
    const { queue } = await machine(await ownServer());
    expect(queue.action("render")).toBe(queue.action("render", {}));
    expect(queue.action("render")).not.toBe(queue.action("render", { timeout: 5 }));
    expect(queue.action("render").name).toBe("render");
  });

  test("waits for a worker that serves its name", async () => {
    const { server, a, b, ops } = await cluster();
    const results = Promise.all(range(20).map((n) => a.queue.action(n % 2 ? "odd" : "toString")(new Note(n))));
    await b.queue.serve({ odd: echo });
    await until(async () => (await ops.state("jobs")).last_seq === 20 && (await ops.count("jobs")) === 10);
    await (await machine(server)).queue.serve({ toString: echo } as never);
    expect(await results).toEqual(range(20));
  });

  test("that times out rejects, and its job is taken back", async () => {
    const { a, ops } = await cluster();
    for (const timeout of [0.1, 200])
      await expect(a.queue.action("echo", { timeout })(new Note(1))).rejects.toMatchObject({ name: "TimeoutError" });
    await until(async () => (await ops.state("jobs")).last_seq === 2 && (await ops.count("jobs")) === 0);
  });

  test("is refused past maxQueue, or when the stream is full", async () => {
    const { server, b, ops } = await cluster();
    const { queue } = await machine(server, { maxQueue: 2 });
    const call = (n) => queue.action("echo")(new Note(n));
    const taken = [call(0), call(1)];
    await expect(call(2)).rejects.toEqual(coded("ERR_QUEUE_FULL"));
    await until(async () => (await ops.count("jobs")) === 2);
    await ops.manager.streams.update("eventfall-jobs-q", { max_msgs: 2 });
    await expect(b.queue.action("echo")(new Note(3))).rejects.toEqual(coded("ERR_QUEUE_FULL"));
    await b.queue.serve({ echo });
    expect(await Promise.all(taken)).toEqual([0, 1]);
    await until(async () => (await ops.count("jobs")) === 0);
    expect(await call(4)).toBe(4);
  });

  test("is never refused for producers that await room", async () => {
    const { server, b } = await cluster();
    const { queue } = await machine(server, { maxQueue: 5 });
    await b.queue.serve({ echo });
    const results: Promise<unknown>[] = [];
    const produce = async () => {
      for (const n of range(50)) {
        await queue.room();
        results.push(queue.action("echo")(new Note(n)));
      }
    };
    await Promise.all([produce(), produce(), produce()]);
    await Promise.all(results);
    expect(queue.counts).toEqual({ queued: 0, done: 150, failed: 0 });
  });

  test("is counted, and the queue tells of drain, idle and close as a pool does", async () => {
    const { server, b } = await cluster();
    const { queue } = await machine(server, { maxQueue: 2 });
    const told: string[] = [];
    for (const name of ["drain", "idle", "close"] as const) queue.status.on(name, () => told.push(name));
    const calls = Promise.allSettled(["1", "{", "3"].map((text) => queue.action("parse")(new Note(text))));
    expect(queue.counts).toEqual({ queued: 2, done: 0, failed: 1 });
    const waiting = queue.room();
    const closing = queue.close();
    for (const room of [waiting, queue.room()]) await expect(room).rejects.toEqual(coded("ERR_CLOSED"));
    await b.queue.serve({ parse: ({ value }) => JSON.parse(value) });
    await Promise.all([calls, closing]);
    expect([told, queue.counts]).toEqual([["drain", "idle", "close"], { queued: 0, done: 1, failed: 2 }]);
  });

  test("settles each of many jobs with its own result, for two publishers at once", async () => {
    const { a, b } = await cluster();
    await b.queue.serve({ echo }, { concurrency: 200 });
    const from = ({ queue }, sign) => Promise.all(range(3000).map((n) => queue.action("echo")(new Note(sign + n))));
    expect(await Promise.all([from(a, "a"), from(b, "b")])).toEqual(
      ["a", "b"].map((sign) => range(3000).map((n) => sign + n)),
    );
  });
});

describe("a worker", () => {
  test("takes no more jobs than it can run, so the rest go to another", async () => {
    const { server, a, b, ops } = await cluster();
    const { open, begun, wait } = gate();
    await b.queue.serve({ wait }, { concurrency: 3 });
    const jobs = range(10).map((n) => a.queue.action("wait")(new Note(n)));
    await until(() => begun.length === 3);
    await (await machine(server)).queue.serve({ wait: echo });
    await Promise.all(jobs.slice(3));
    await until(async () => (await ops.count("jobs")) === 3);
    open();
    expect([await Promise.all(jobs), begun]).toEqual([range(10), range(3)]);
  });

  test("shares its concurrency among its functions", async () => {
    const { a, b } = await cluster();
    let [running, most] = [0, 0];
    const work = async () => {
      most = Math.max(most, ++running);
      await setTimeout(10);
      running--;
    };
    const jobs = range(30).map((n) => a.queue.action(`f${n % 3}`)(new Note(n)));
    await b.queue.serve({ f0: work, f1: work, f2: work }, { concurrency: 2 });
    await Promise.all(jobs);
    expect(most).toBe(2);
  });

  test("keeps a long job alive", async () => {
    const { server, a, b } = await cluster();
    const long = vi.fn(() => setTimeout(5000, "done"));
    for (const { queue } of [b, await machine(server)]) await queue.serve({ long }, { lease: 2000, concurrency: 9 });
    expect(await a.queue.action("long")(new Note(0))).toBe("done");
    expect(long).toHaveBeenCalledOnce();
    const { manager } = await operator(server);
    expect((await manager.consumers.info("eventfall-jobs-q", "long")).delivered.consumer_seq).toBe(1);
  });

  test("can serve a pool.action, which sees the job's ID", async () => {
    const { a, b } = await cluster();
    const pool = new Pool(b.bus, { events, eventsModule: new URL("../events.js", import.meta.url), threads: 1 });
    onTestFinished(() => pool.close());
    await b.queue.serve({ measure: pool.action(new URL("./thread-actions.js", import.meta.url), "measure") });
    const measure = a.queue.action("measure");
    a.bus.register({ type: Point, id: "goblin", action: measure, actionArgs: [2] });
    expect((await a.bus.publishAsync(new Point(3, 4), "goblin")).results).toStrictEqual([new Reply(10)]);
    expect(b.seen).toEqual([[expect.any(Reply), "goblin"]]);
    await expect(measure(new Point(0, 0), -1)).rejects.toBeInstanceOf(OutOfStock);
  });

  test("can publish from a served function, under another ID than the job's", async () => {
    const { a, b } = await cluster();
    await b.queue.serve({ tell: () => [b.bus.publish(new Reply(1), "ui"), b.bus.currentId][1] });
    a.bus.on(Note, "job", a.queue.action("tell"));
    expect([(await a.bus.publishAsync(new Note(0), "job")).results, b.seen]).toEqual([["job"], [[new Reply(1), "ui"]]]);
  });

  test("runs a stored job of version 1", async () => {
    const { b, ops } = await cluster();
    await ops.store("render", readFileSync(new URL("./job-v1.jsonl", import.meta.url)));
    await b.queue.serve({ render: ({ value }: any, speed) => [value.at.length, speed] });
    await until(async () => (await ops.count("results")) === 1);
    const result = await ops.read("results", 1);
    expect([result?.subject, result?.string()]).toEqual([
      "eventfall.q.results.0123456789abcdef01234567",
      '{"eventfall":1,"kind":"result","job":1,"ok":true}\n{"json":[5,"fast"]}',
    ]);
  });

  test("sets aside a job that it cannot read, as it was, and goes on", async () => {
    const { a, b, ops } = await cluster();
    const head = '{"eventfall":1,"kind":"job","action":"echo"}\n';
    const body = (value) => `{"json":{"id":null,"event":{"$class":"Note","value":${value}},"args":[]}}`;
    const cases = [
      ["junk", "ERR_BAD_DATA"],
      ['{"eventfall":2,"from":"later","job":9}\n?', "ERR_UNKNOWN_VERSION"],
      [head.replace("echo", "constructor") + body(0), "ERR_BAD_DATA"],
      [head + body("[".repeat(500) + "]".repeat(500)), "ERR_TOO_DEEP"],
      [head + body(0).replace("[]", '{"length":1}'), "ERR_BAD_DATA"],
    ];
    for (const [data] of cases) await ops.store("echo", data);
    const served = vi.fn(echo);
    await b.queue.serve({ echo: served }, { concurrency: 1 });
    expect(await a.queue.action("echo")(new Note(1))).toBe(1);
    expect([served.mock.calls.length, b.codes()]).toEqual([1, cases.map(([, code]) => code)]);
    const failed = await Promise.all(cases.map((_, n) => ops.read("failed", n + 1)));
    expect(failed.map((job) => [job?.string(), job?.subject])).toEqual(
      cases.map(([data, code]) => [data, `eventfall.q.failed.echo.${code}`]),
    );
    expect((await ops.read("results", 1))?.subject).toBe("eventfall.q.results.later");
  });

  test("refuses classes and IDs that it does not accept or know, and the publisher hears why", async () => {
    const { server, a } = await cluster();
    const { queue, codes } = await machine(server, { events: { Note, Reply } });
    await queue.serve({ echo }, { accept: [{ type: Note, id: "open" }] });
    a.bus.on(Object, ANY, a.queue.action("echo"));
    await expect(a.bus.publishAsync(new Note(1), "shut")).rejects.toEqual(coded("ERR_NOT_ACCEPTED"));
    await expect(a.bus.publishAsync(new Reply(1), "open")).rejects.toEqual(coded("ERR_NOT_ACCEPTED"));
    await expect(a.bus.publishAsync(new Point(1, 1), "open")).rejects.toEqual(coded("ERR_NOT_IN_CATALOG"));
    expect((await a.bus.publishAsync(new Note(1), "open")).results).toEqual([1]);
    expect(codes()).toHaveLength(3);
  });
});

describe("when the server", () => {
  test("is away, jobs wait to be stored and results wait to be sent", async () => {
    const { server, a, b } = await cluster();
    const { open, begun, wait } = gate();
    await b.queue.serve({ wait });
    const before = a.queue.action("wait")(new Note(1));
    await until(() => begun.length);
    await Promise.all([once(a.queue.status as never, "disconnect"), server.stop()]);
    const during = a.queue.action("wait")(new Note(2));
    open();
    await server.start();
    expect([await before, await during, a.errors, b.errors]).toEqual([1, 2, [], []]);
  });

  test("comes back with an empty store, the jobs that have not settled are stored again", async () => {
    const { server, a, b, ops } = await cluster();
    const job = a.queue.action("echo")(new Note(1));
    await until(async () => (await ops.count("jobs")) === 1);
    await server.stop();
    await Promise.all([once(b.queue.status as never, "reconnect"), server.start({ empty: true })]);
    await b.queue.serve({ echo });
    expect(await job).toBe(1);
  });

  test("comes back with an empty store, the end of an old job does not remove a new one", async () => {
    const { server, a, b, ops } = await cluster();
    const { open, begun, wait } = gate();
    await b.queue.serve({ wait });
    await ops.store(
      "wait",
      '{"eventfall":1,"kind":"job","action":"wait"}\n{"json":{"id":0,"event":{"$class":"Note"},"args":[]}}',
    );
    await until(() => begun.length);
    const closing = b.queue.close();
    await server.stop();
    await Promise.all([
      ...[a, b].map(({ queue }) => once(queue.status as never, "reconnect")),
      server.start({ empty: true }),
    ]);
    const passing = await machine(server);
    await passing.queue.serve({ wait });
    await passing.queue.close();
    const job = a.queue.action("wait")(new Note(2));
    const { count } = await operator(server);
    await until(async () => (await count("jobs")) === 1);
    open();
    await closing;
    await a.queue.serve({ wait: echo });
    expect(await job).toBe(2);
  });

  test("has lost a consumer, it is made again", async () => {
    const { a, b, ops } = await cluster();
    await b.queue.serve({ echo });
    await ops.manager.consumers.delete("eventfall-jobs-q", "echo");
    expect(await a.queue.action("echo")(new Note(1))).toBe(1);
  });

  test("has no JetStream for the account, opening says so", async () => {
    const server = await ownServer("accounts { A { users = [{ user: u, password: p }] } }");
    await expect(machine(server, {}, { user: "u", pass: "p" })).rejects.toThrow(/needs JetStream/);
  });

  test("forbids the user to store a job, its promise rejects", async () => {
    const server = await ownServer(
      'authorization { users = [{ user: u, password: p, permissions: { publish: { deny: "eventfall.q.jobs.no" }, subscribe: "mine.>" } }] }',
    );
    const { queue } = await machine(server, {}, { user: "u", pass: "p", inboxPrefix: "mine" });
    await queue.serve({ echo });
    await expect(queue.action("no")(new Note(1))).rejects.toEqual(coded("ERR_NATS"));
    expect(await queue.action("echo")(new Note(1))).toBe(1);
  });
});

describe("closing", () => {
  test("waits for the jobs that were published, takes no more, and leaves nothing on the server", async () => {
    const { a, ops } = await cluster();
    await a.queue.serve({ echo });
    const results: unknown[] = [];
    for (const n of range(50))
      a.queue
        .action("echo")(new Note(n))
        .then((value) => results.push(value));
    const closing = a.queue[Symbol.asyncDispose]();
    await expect(a.queue.action("echo")(new Note(0))).rejects.toEqual(coded("ERR_CLOSED"));
    await expect(a.queue.serve({ echo })).rejects.toEqual(coded("ERR_CLOSED"));
    await closing;
    expect(results).toHaveLength(50);
    expect(await ops.state("results")).toMatchObject({ messages: 0, consumer_count: 0 });
    await until(async () => (await ops.count("jobs")) === 0);
  });

  test("a worker finishes what it runs, and hands back at once what it only holds", async () => {
    const { server, a, b, ops } = await cluster();
    const { open, begun, wait } = gate();
    const jobs = ["one", "two"].map((name) => a.queue.action(name)(new Note(name)));
    await until(async () => (await ops.count("jobs")) === 2);
    const lease = 600_000;
    await b.queue.serve({ one: wait, two: wait }, { concurrency: 1, lease });
    await until(() => begun.length);
    const onClose = vi.fn();
    b.queue.status.on("close", onClose);
    const closing = b.queue.close();
    await (await machine(server)).queue.serve({ one: echo, two: echo }, { lease });
    await Promise.race(jobs);
    expect(onClose).not.toHaveBeenCalled();
    open();
    await closing;
    expect([await Promise.all(jobs), begun.length, onClose.mock.calls.length]).toEqual([["one", "two"], 1, 1]);
  });

  test.each(["force", "signal", "connection"])("by %s rejects what is pending, and its job stays", async (way) => {
    const { server, ops } = await cluster();
    const controller = new AbortController();
    const { queue, connection } = await machine(server, { signal: controller.signal });
    const job = queue
      .action("echo")(new Note(1))
      .catch(({ code }) => code);
    await until(async () => (await ops.count("jobs")) === 1);
    const closing = queue.close();
    if (way === "force") await queue.close({ force: true });
    else if (way === "signal") controller.abort();
    else await connection.close();
    await closing;
    expect([await job, await ops.count("jobs")]).toEqual(["ERR_CLOSED", 1]);
  });

  test("a worker by force leaves its running job to another", async () => {
    const { server, a, b } = await cluster();
    const { begun, wait } = gate();
    await b.queue.serve({ wait }, { lease: 500 });
    const job = a.queue.action("wait")(new Note(1));
    await until(() => begun.length);
    await b.queue.close({ force: true });
    await (await machine(server)).queue.serve({ wait: echo }, { lease: 500 });
    expect(await job).toBe(1);
  });
});

test("mistakes name their argument", async () => {
  const server = await ownServer();
  const { queue } = await machine(server);
  const connection = await connectTo(server);
  const open = (options) => natsQueue(new Bus(), connection, { events, name: "q", ...options });
  for (const name of ["a.b", "", "a b", ">", "x".repeat(65), undefined] as string[]) {
    await expect(open({ name })).rejects.toThrow("name must be");
    expect(() => queue.action(name)).toThrow("name must be");
  }
  for (const options of [{ maxQueue: 0 }, { replicas: 0 }, { replicas: 6 }, { maxBytes: "1GB" }])
    await expect(open(options)).rejects.toThrow(`${Object.keys(options)[0]} must be`);
  await expect(open({ signal: AbortSignal.abort("why") })).rejects.toBe("why");
  expect(() => queue.action("a", { timeout: -1 })).toThrow("timeout must be");
  await expect(queue.serve({})).rejects.toThrow("functions must be");
  await expect(queue.serve({ echo: 1 } as never)).rejects.toThrow("functions.echo must be");
  for (const options of [{ concurrency: 0 }, { lease: 1 }, { lease: 1e12 }, { tries: 1 }, { accept: Note }])
    await expect(queue.serve({ echo }, options as never)).rejects.toThrow(`${Object.keys(options)[0]} must be`);
});
