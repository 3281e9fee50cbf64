// Both runners fail on an unhandled rejection, so each test here also shows that a cancelled task is none.
import { Bus, ROOT } from "eventfall";
import { describe, expect, test } from "vitest";
import { Job, Note } from "../fixtures/events.js";
import { coded, fates, range, setup, until } from "../setup.js";

const CANCELLED = "ERR_CANCELLED";

describe("cancel", () => {
  test("rejects the tasks at its ID and no others, and those that had not begun never run", async () => {
    const { pool, stepAt, cells, open, counted } = setup();
    const [orc, elf] = [{}, {}];
    const first = stepAt(elf, "hold", 1);
    await until(() => cells[1] === 1);
    const tasks = [stepAt(orc, "pass", 2), stepAt(elf, "pass", 3), stepAt(orc, "nap", 2, { priority: 1 })];
    pool.cancel({ id: orc });
    expect(pool.counts).toEqual({ queued: 1, running: 1, done: 0, failed: 2 });
    await expect(tasks[0]).rejects.toMatchObject({ name: "AbortError", ...coded(CANCELLED, "pool.cancel()") });
    tasks.push(stepAt(orc, "pass", 2));
    pool.cancel({ id: orc });
    tasks.push(stepAt(orc, "pass", 4));
    open();
    expect(await fates([first, ...tasks])).toEqual(["ok", CANCELLED, "ok", CANCELLED, CANCELLED, "ok"]);
    await counted();
    expect([...cells.subarray(1, 5)]).toEqual([1, 0, 1, 1]);
  });

  test("with no ID rejects all tasks, those from outside a delivery too, and the pool goes on", async () => {
    const { pool, step, stepAt, cells, open, counted } = setup();
    const running = stepAt("orc", "hold", 1, { ordered: true });
    await until(() => cells[1] === 1);
    const tasks = [running, stepAt("orc", "pass", 2, { ordered: true }), stepAt({}, "pass", 2), step("pass", 2)];
    pool.cancel();
    expect(await fates(tasks)).toEqual(range(4).map(() => CANCELLED));
    open();
    await stepAt("orc", "pass", 3, { ordered: true });
    await counted();
    expect([...cells.subarray(1, 4)]).toEqual([1, 0, 1]);
  });

  test("rejects a running task at once, which then publishes nothing more and keeps its thread", async () => {
    const { pool, step, stepAt, listen, open, crashes } = setup();
    const notes = listen("orc");
    const task = stepAt("orc", "progressThenHold");
    await until(() => notes.length > 0);
    pool.cancel({ id: "orc" });
    expect(await fates([task])).toEqual([CANCELLED]);
    open();
    await step("pass");
    expect([notes, crashes]).toEqual([[["before", "orc"]], []]);
    expect(pool.counts).toEqual({ queued: 0, running: 0, done: 1, failed: 1 });
  });

  test("reaches a task that waits in a batch behind one that blocks", async () => {
    const { pool, stepAt, warm, cells, counted } = setup();
    await warm();
    const tasks = [stepAt("a", "blockLong", 1), stepAt("b", "pass", 2), stepAt("c", "pass", 3)];
    await new Promise((resolve) => setTimeout(resolve));
    pool.cancel({ id: "b" });
    expect(await fates(tasks)).toEqual(["ok", CANCELLED, "ok"]);
    await counted();
    expect([...cells.subarray(1, 4)]).toEqual([1, 0, 1]);
  });

  test("is no error for onError, though publishAsync rejects, and another AbortError still is one", async () => {
    const errors: string[] = [];
    const { bus, pool, action } = setup({}, new Bus({ onError: (error: any) => errors.push(error.message) }));
    bus.on(Job, "orc", action("echo"));
    bus.on(Job, "orc", async (job) => await action("later")(job));
    bus.on(Note, () => Promise.reject(new DOMException("mine", "AbortError")));
    bus.publish(new Job(1), "orc");
    bus.publish(new Note(1));
    bus.on(Job, "elf", action("echo"));
    const awaited = bus.publishAsync(new Job(2), "elf");
    for (const id of ["orc", "elf"]) pool.cancel({ id });
    expect(await fates([awaited])).toEqual([CANCELLED]);
    await pool.close();
    expect([errors, pool.counts.failed]).toEqual([["mine"], 3]);
  });

  test("comes too late for a task whose events are being published", async () => {
    const { bus, pool, action, listen } = setup();
    const notes = listen("orc");
    bus.on(Note, "orc", () => pool.cancel({ id: "orc" }));
    bus.on(Job, "orc", action("send"));
    expect((await bus.publishAsync(new Job([1, 2]), "orc")).results).toEqual(["sent"]);
    expect(notes.length).toBe(2);
  });

  test("makes room in the queue, and can leave the pool idle", async () => {
    const { pool, stepAt, cells } = setup({ maxQueue: 1 });
    stepAt(ROOT, "hold", 1);
    await until(() => cells[1] === 1);
    stepAt(ROOT, "pass");
    const told: string[] = [];
    for (const name of ["drain", "idle"]) pool.status.on(name, () => told.push(name));
    const room = pool.room();
    pool.cancel({ id: ROOT });
    await room;
    expect(told).toEqual(["drain", "idle"]);
  });

  test("leaves a spinning task to its timeout, and close does not wait for one", async () => {
    const { pool, step, stepAt, cells } = setup();
    stepAt("orc", "spin", 1, { timeout: 300 });
    await until(() => cells[1] === 1);
    pool.cancel({ id: "orc" });
    await step("pass");
    stepAt("orc", "never", 2);
    await until(() => cells[2] === 1);
    pool.cancel({ id: "orc" });
    await pool.close();
    expect(pool.counts).toEqual({ queued: 0, running: 0, done: 1, failed: 2 });
  });
});

describe("supersede", () => {
  const supersede = true;

  test("leaves only the newest task of its action at each ID", async () => {
    const { stepAt, cells, counted } = setup({ threads: 2 });
    const other = stepAt("orc", "pass");
    const tasks = range(6).map((n) => stepAt(n % 2 ? "orc" : "elf", "pass", n + 1, { supersede }));
    expect(await fates([other, ...tasks])).toEqual(["ok", ...range(4).map(() => CANCELLED), "ok", "ok"]);
    await expect(tasks[0]).rejects.toThrow("by a newer step");
    await counted();
    expect([...cells.subarray(1, 7)]).toEqual([0, 0, 0, 0, 1, 1]);
  });

  test("does not wait for the older task, unless the action is ordered", async () => {
    const { pool, stepAt, step, cells, open, counted } = setup({ threads: 3 });
    stepAt("orc", "hold", 1, { supersede });
    stepAt("elf", "hold", 1, { supersede, ordered: true });
    await until(() => cells[1] === 2);
    const ordered = stepAt("elf", "pass", 2, { supersede, ordered: true });
    await Promise.all([stepAt("orc", "pass", 0, { supersede }), step("nap")]);
    await counted();
    expect([cells[2], pool.counts.queued]).toEqual([0, 1]);
    open();
    await ordered;
  });

  test("takes the older task's place in a full queue, and a call that is refused cancels nothing", async () => {
    const { action } = setup({ maxQueue: 1 });
    const echo = action("echo", { supersede });
    const tasks = [1, 2, () => {}].map((value) => echo(new Job(value)));
    expect(await fates(tasks)).toEqual([CANCELLED, "ok", "ERR_UNENCODABLE"]);
  });
});

describe("an action's signal", () => {
  test("cancels its tasks under all IDs, and each later call, with its reason as the cause", async () => {
    const { pool, stepAt, cells, open, counted } = setup();
    const controller = new AbortController();
    const { signal } = controller;
    await stepAt("a", "pass", 0, { signal });
    const running = stepAt("a", "hold", 1, { signal });
    await until(() => cells[1] === 1);
    const tasks = [running, stepAt("b", "pass", 2, { signal, timeout: 1e5 }), stepAt("b", "pass")];
    controller.abort("the scene ended");
    stepAt("a", "pass", 2, { signal });
    tasks.push(stepAt("a", "pass", 2, { signal }));
    open();
    expect(await fates(tasks)).toEqual([CANCELLED, CANCELLED, "ok", CANCELLED]);
    for (const n of [0, 3]) await expect(tasks[n]).rejects.toMatchObject({ name: "AbortError", cause: signal.reason });
    await counted();
    expect([cells[2], pool.counts]).toEqual([0, { queued: 0, running: 0, done: 2, failed: 4 }]);
  });

  test.each(["is the pool's too", "has an earlier listener that closes the pool by force"])(
    "cancels its tasks though it %s",
    async (how) => {
      const controller = new AbortController();
      const { signal } = controller;
      const isPools = how === "is the pool's too";
      const { pool, step, cells } = setup(isPools ? { signal } : {});
      if (!isPools) signal.addEventListener("abort", () => pool.close({ force: true }));
      const running = step("never", 1, { signal });
      await until(() => cells[1] === 1);
      step("pass", 0, { signal });
      const tasks = [running, step("pass", 0, { signal }), step("pass")];
      controller.abort();
      expect(await fates(tasks)).toEqual([CANCELLED, CANCELLED, "ERR_CLOSED"]);
    },
  );

  test("takes ordered tasks out of their row, and the others keep their order", async () => {
    const { step } = setup({ threads: 2 });
    const controller = new AbortController();
    const order: number[] = [];
    const tasks = range(9).map((n) =>
      step("nap", 0, { ordered: true, signal: n % 2 ? undefined : controller.signal }).then(() => order.push(n)),
    );
    controller.abort();
    await fates(tasks);
    expect(order).toEqual([1, 3, 5, 7]);
  });
});
