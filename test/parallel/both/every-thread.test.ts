import { describe, expect, onTestFinished, test } from "vitest";
import { Job } from "../fixtures/events.js";
import { POISON, refusePoison } from "../fixtures/poison.js";
import { coded, fates, range, setup, until, watchThreads } from "../setup.js";

function setupMemory(threads = 1) {
  const alive = watchThreads();
  const parts = setup({ threads });
  const { bus, action, call, step, wire } = parts;
  return {
    ...parts,
    alive,
    /** Has every thread take the step `fate` and then remember `value`. Cell 1 counts the runs. */
    remember(value: unknown, { id = "map", fate = "pass", ...options }: any = {}, ...args: unknown[]): Promise<any> {
      const remember = action("remember", { everyThread: true, ...options });
      let task;
      bus.on(Job, id, (job) => (task = remember(job, wire, ...args)), { once: true });
      bus.publish(new Job([value, fate, 1]), id);
      task.catch(() => {});
      return task;
    },
    recall: async () => (await call("recall")).memory,
    replaceThread: () => fates([step("exit")]),
  };
}

describe("a task of everyThread", () => {
  test("runs once on each thread, publishes what each sent, and counts as one task", async () => {
    const { pool, remember, listen, cells, counted } = setupMemory(3);
    const notes = listen("remembered");
    expect(await remember("a")).toBe("a");
    expect([notes.length, new Set(notes.map(([thread]) => thread)).size]).toEqual([3, 3]);
    await counted();
    expect([cells[1], pool.counts]).toEqual([3, { queued: 0, running: 0, done: 1, failed: 0 }]);
  });

  test("runs before any later task, whatever its priority, and in the order of the calls", async () => {
    const { remember, action } = setupMemory(2);
    const tasks = range(20).flatMap((n) => {
      remember(n);
      return range(5).map((priority) => action("recall", { priority })(new Job(0)));
    });
    for (const [index, { memory }] of (await Promise.all(tasks)).entries()) {
      expect(memory).toEqual(range(memory.length));
      expect(memory.length).toBeGreaterThan(Math.floor(index / 5));
    }
  });

  test("waits for a busy thread, which holds up no other, and gives it the arguments as they were", async () => {
    const { pool, remember, recall, step, open, cells, call } = setupMemory(2);
    const held = step("hold", 2);
    await until(() => cells[2] === 1);
    const list = [1];
    const task = remember("a", {}, list);
    list.push(2);
    expect(await recall()).toEqual(["a", [1]]);
    expect(pool.counts).toMatchObject({ queued: 1, running: 1 });
    open();
    await Promise.all([held, task]);
    const results = await Promise.all(range(2).map(() => call("recall")));
    expect(results.map(({ memory }) => memory)).toEqual(range(2).map(() => ["a", [1]]));
    expect(results[0].thread).not.toBe(results[1].thread);
  });

  test("is run by the replacement of a thread that dies at it", async () => {
    const { remember, recall, alive, cells, open } = setupMemory();
    const task = remember("a", { fate: "hold" });
    await until(() => cells[1] === 1);
    for (const thread of [...alive]) thread.terminate();
    await until(() => cells[1] === 2);
    open();
    expect([await task, await recall()]).toEqual(["a", ["a"]]);
  });

  test("is finished by close, and rejected by a forced one", async () => {
    const gentle = setupMemory(2);
    expect(await fates([gentle.remember("a"), gentle.pool.close()])).toEqual(["ok", "ok"]);
    const { pool, remember, cells } = setupMemory(2);
    const tasks = [remember("a", { fate: "never" }), remember("b")];
    await until(() => cells[1] === 2);
    expect(pool.counts).toMatchObject({ queued: 1, running: 1 });
    await pool.close({ force: true });
    expect([await fates(tasks), pool.counts.failed]).toEqual([["ERR_CLOSED", "ERR_CLOSED"], 2]);
  });

  test.each(Object.entries({ ordered: true, transfer: true, supersede: true, priority: -1, interrupt: true }))(
    "is refused with %s",
    (option, value) => {
      const { action } = setup();
      expect(() => action("echo", { everyThread: true, [option]: value })).toThrow(`${option} cannot be used with`);
      expect(action("echo", { everyThread: true })).not.toBe(action("echo"));
    },
  );
});

describe("a thread that replaces a dead one", () => {
  test("first runs the last call for each ID, in the order of the calls, and publishes nothing for them", async () => {
    const { remember, recall, replaceThread, listen, pool } = setupMemory();
    const entity = {};
    await Promise.all([remember("old"), remember(new Blob(["blob"]), { id: entity }), remember("new")]);
    const notes = listen("remembered");
    for (const _ of range(2)) {
      await replaceThread();
      const [blob, ...rest] = await recall();
      expect([await blob.text(), rest]).toEqual(["blob", ["new"]]);
    }
    expect([notes, pool.counts]).toEqual([[], { queued: 0, running: 0, done: 5, failed: 2 }]);
  });

  test("does not run what was cancelled by its ID or its signal, but a cancel of all tasks forgets nothing", async () => {
    const { remember, recall, replaceThread, pool } = setupMemory();
    const scene = new AbortController();
    await Promise.all([remember("a", { id: 1 }), remember("b", { id: 2 }), remember("c", { signal: scene.signal })]);
    pool.cancel({ id: 1 });
    pool.cancel();
    scene.abort();
    await replaceThread();
    expect(await recall()).toEqual(["b"]);
  });

  test("does not run a call that was cancelled before it began, and nor does the thread before it", async () => {
    const { remember, recall, replaceThread, pool } = setupMemory();
    await remember("a");
    const task = remember("b");
    pool.cancel();
    expect([await fates([task]), await recall()]).toEqual([["ERR_CANCELLED"], ["a"]]);
    await replaceThread();
    expect(await recall()).toEqual(["a"]);
  });

  test.each([
    ["throws", { fate: "throwRich" }, "E_FAR"],
    ["times out", { fate: "never", timeout: 300 }, "ERR_TIMEOUT"],
    ["ends each thread", { fate: "exit" }, "ERR_OUTCOME_UNKNOWN"],
  ])("runs the call before one that %s", async (_, options, code) => {
    const { remember, recall, replaceThread } = setupMemory(2);
    await remember("good", { timeout: options.timeout });
    expect(await fates([remember("bad", options)])).toEqual([code]);
    await Promise.all([replaceThread(), replaceThread()]);
    expect(await recall()).toEqual(["good"]);
  });

  test("runs the call before one that the platform refused", async () => {
    const { remember, recall, replaceThread } = setupMemory();
    await remember("good");
    onTestFinished(refusePoison());
    expect(await fates([remember(POISON), remember(POISON)])).toEqual(["ERR_UNENCODABLE", "ERR_UNENCODABLE"]);
    await replaceThread();
    expect(await recall()).toEqual(["good"]);
  });

  test("tells status if a kept call throws there, and goes on", async () => {
    const { remember, recall, replaceThread, crashes } = setupMemory();
    await recall();
    await remember("a", { fate: "again throwRich" });
    await replaceThread();
    expect(await recall()).toEqual([]);
    expect(crashes.at(-1)).toMatchObject({ ...coded("ERR_THREAD_CRASHED", "remember"), cause: { code: "E_FAR" } });
  });

  test.each([
    ["ends it", { fate: "again exit" }],
    ["times out", { fate: "again never", timeout: 200 }],
  ])("is not replaced without end if a kept call %s, and no task runs without that call", async (_, options) => {
    const { remember, recall, replaceThread, pool, cells, counted } = setupMemory();
    await recall();
    await remember("a", options);
    await replaceThread();
    await expect(recall()).rejects.toMatchObject(coded("ERR_THREAD_CRASHED", "cancel its ID"));
    await counted();
    expect(cells[1]).toBe(1 + 5);
    pool.cancel({ id: "map" });
    expect(await recall()).toEqual([]);
  });
});
