import { describe, expect, test } from "vitest";
import { Job, Note } from "../fixtures/events.js";
import { allOk, coded, fates, range, setup, until } from "../setup.js";

describe("order", () => {
  test("one thread runs tasks first in, first out", async () => {
    const { call } = setup();
    expect(await Promise.all(range(5000).map(() => call("countCalls")))).toEqual(range(5000));
  });

  test("ordered runs one ID's events one at a time, in the order of publishing", async () => {
    const { bus, action } = setup({ threads: 3 });
    const ids = ["a", 1, {}, {}];
    const logs = ids.map((): string[] => []);
    for (const [line, id] of ids.entries()) {
      bus.on(Job, id, action("reportAndSend", { ordered: true }));
      bus.on(Note, id, ({ value }) => logs[line].push(value));
    }
    await Promise.all(range(100).flatMap((turn) => ids.map((id) => bus.publishAsync(new Job(turn), id))));
    expect(logs).toEqual(ids.map(() => range(100).flatMap((turn) => [`begin ${turn}`, `end ${turn}`])));
  });

  test("a slow ID holds up no other, but does hold its own, across ordered actions and past a failure", async () => {
    const { bus, pool, step, cells, open, warm } = setup({ threads: 2 });
    await warm({ ordered: true });
    const publish = (id, name, cell, options = {}) => {
      bus.on(Job, id, () => step(name, cell, { ordered: true, ...options }), { once: true });
      return bus.publishAsync(new Job(0), id);
    };
    const slow = fates([
      publish("slow", "hold", 1),
      publish("slow", "throwRich", 2),
      publish("slow", "pass", 3, { timeout: 1e5 }),
    ]);
    await Promise.all(range(600).map((n) => publish(n % 50, "pass", 0)));
    await until(() => cells[1] === 1);
    expect([cells[2], cells[3], pool.counts.queued, pool.counts.running]).toEqual([0, 0, 2, 1]);
    open();
    expect(await slow).toEqual(["ok", "E_FAR", "ok"]);
  });

  test("a slow task holds up neither those before it in its batch nor those after it", async () => {
    const { step, open, warm, cells, counted } = setup({ threads: 2 });
    await warm();
    const tasks = range(400).map((n) => step(n === 50 ? "hold" : n % 9 ? "pass" : "returnDate", n + 1));
    const [slow] = tasks.splice(50, 1);
    await Promise.all(tasks);
    open();
    await slow;
    await counted();
    expect([...cells.subarray(1, 401)]).toEqual(range(400).map(() => 1));
  });

  test("tasks that turn out to be slow spread over all threads", async () => {
    const { step, open, warm, cells } = setup({ threads: 3 });
    await warm();
    const tasks = range(300).map((n) => (n < 3 ? step("hold", 1) : step("pass")));
    await until(() => cells[1] === 3);
    open();
    expect(new Set(await fates(tasks))).toEqual(new Set(["ok"]));
  });
});

describe("priority", () => {
  /** Gives the order in which tasks of these options end, if all wait for one thread. */
  async function orderOf(optionsOfEach: object[]) {
    const { step, open, cells } = setup();
    const first = step("hold", 1);
    await until(() => cells[1] === 1);
    const order: number[] = [];
    const tasks = optionsOfEach.map((options, n) => step("pass", 0, options).then(() => order.push(n)));
    open();
    await Promise.all([first, ...tasks]);
    return order;
  }

  test("lets the highest begin first, and equals in the order of publishing", async () => {
    const priorities = [-1, 0, 2, undefined, 2, Infinity, -1];
    expect(await orderOf(priorities.map((priority) => ({ priority })))).toEqual([5, 2, 4, 1, 3, 0, 6]);
  });

  test("never takes an ordered task past an earlier one of its ID", async () => {
    const options = [{ ordered: true }, { ordered: true, priority: 9 }, { priority: 1 }];
    expect(await orderOf(options)).toEqual([2, 0, 1]);
  });
});

describe("the queue", () => {
  test("holds 100,000 tasks by default, and refuses the next with a clear error", async () => {
    const { pool, action } = setup();
    const echo = action("echo");
    const accepted = range(100_000).map((n) => echo(new Job(n)));
    await expect(echo(new Job(0))).rejects.toMatchObject(coded("ERR_QUEUE_FULL", "pool.room()"));
    await Promise.all(accepted);
    expect(pool.counts).toEqual({ queued: 0, running: 0, done: 100_000, failed: 1 });
  });

  test("bounds ordered tasks and those with a timeout too, and leaves a refused task its buffer", async () => {
    const { action, step } = setup({ maxQueue: 2 });
    const bytes = new Uint8Array(1);
    const tasks = range(3).map(() => step("pass", 0, { ordered: true, timeout: 1e5 }));
    tasks.push(action("echo", { transfer: true })(new Job(bytes)));
    expect(await fates(tasks)).toEqual(["ok", "ok", "ERR_QUEUE_FULL", "ERR_QUEUE_FULL"]);
    expect(bytes.length).toBe(1);
  });

  /** A pool whose threads have all started, and are idle. */
  async function idlePool(options: object) {
    const parts = setup(options);
    await parts.step("pass", 0, { everyThread: true });
    return parts;
  }
  const FULL = "ERR_QUEUE_FULL";

  test("takes a call for each idle thread besides maxQueue, and never counts more as queued", async () => {
    const { pool, step, cells, open } = await idlePool({ threads: 3, maxQueue: 2 });
    const queued: number[] = [];
    const tasks = range(6).map(() => {
      const task = step("hold", 1);
      queued.push(pool.counts.queued);
      return task;
    });
    const outcomes = fates(tasks);
    expect(Math.max(...queued)).toBe(2);
    await until(() => cells[1] === 3);
    expect(pool.counts).toMatchObject({ queued: 2, running: 3, failed: 1 });
    open();
    expect(await outcomes).toEqual([...allOk(5), FULL]);
  });

  test("does not take a thread that is still starting for an idle one", async () => {
    const { step } = setup({ threads: 3, maxQueue: 2 });
    expect(await fates(range(3).map(() => step("pass")))).toEqual(["ok", "ok", FULL]);
  });

  test("when it is full of ordered tasks, takes only a call that an idle thread can begin and finish", async () => {
    const { pool, stepAt, cells, open } = await idlePool({ threads: 2, maxQueue: 2 });
    const ordered = true;
    const row = fates(range(4).map(() => stepAt("orc", "hold", 1, { ordered })));
    await until(() => cells[1] === 1);
    const calls = [stepAt("orc", "pass", 0, { ordered }), stepAt("elf", "pass", 0, { everyThread: true })];
    calls.push(stepAt("elf", "pass", 0, { ordered }), stepAt("imp", "pass"));
    expect(await fates(calls)).toEqual([FULL, FULL, "ok", FULL]);
    expect(pool.counts).toMatchObject({ queued: 2, running: 1 });
    open();
    expect(await row).toEqual([...allOk(3), FULL]);
  });

  test("counts no more than maxQueue as queued when a running task is superseded", async () => {
    const { pool, step, cells, open } = setup({ maxQueue: 1 });
    step("hold", 1, { supersede: true });
    await until(() => cells[1] === 1);
    const tasks = [step("pass"), step("pass", 0, { supersede: true })];
    expect(pool.counts).toEqual({ queued: 1, running: 1, done: 0, failed: 1 });
    open();
    expect(await fates(tasks)).toEqual(allOk(2));
  });

  test.each([1, 3])("never refuses producers that await room for %i", async (count) => {
    const { pool, call } = setup({ maxQueue: 7, threads: 2 });
    const tasks: Promise<unknown>[] = [];
    const produce = async () => {
      for (const n of range(100)) {
        await pool.room({ count });
        tasks.push(...range(count).map(() => call("echo", n)));
        expect(pool.counts.queued).toBeLessThanOrEqual(7);
      }
    };
    await Promise.all(range(10).map(produce));
    expect(await fates(tasks)).toEqual(range(1000 * count).map(() => "ok"));
  });

  test("offers room again when a producer did not use it", async () => {
    const { pool } = setup({ maxQueue: 1 });
    expect(await fates(range(5).map(() => pool.room()))).toEqual(range(5).map(() => "ok"));
  });

  test("ends a wait for room on abort and on close", async () => {
    const { pool, step, open } = setup({ maxQueue: 1 });
    step("hold");
    await pool.room();
    step("pass");
    const controller = new AbortController();
    const waits = fates([pool.room({ signal: controller.signal }), pool.room()]);
    controller.abort({ code: "MINE" });
    const closing = pool.close();
    expect(await waits).toEqual(["MINE", "ERR_CLOSED"]);
    open();
    await closing;
  });

  test("tells of drain and idle once each, and counts tasks all along", async () => {
    const { pool, step, open, cells } = setup({ maxQueue: 2 });
    const told: unknown[] = [];
    const first = step("hold", 1);
    await until(() => cells[1] === 1);
    pool.status.on("drain", () => told.push("drain")).on("idle", () => told.push(pool.counts));
    const tasks = fates([first, step("pass"), step("throwRich")]);
    expect(pool.counts).toEqual({ queued: 2, running: 1, done: 0, failed: 0 });
    open();
    await tasks;
    await pool.close();
    expect(told).toEqual(["drain", { queued: 0, running: 0, done: 2, failed: 1 }]);
  });
});
