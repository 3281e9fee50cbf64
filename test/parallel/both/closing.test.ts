import { describe, expect, test } from "vitest";
import { Note } from "../fixtures/events.js";
import { coded, fates, range, setup, until } from "../setup.js";

describe("close", () => {
  test("finishes accepted work, refuses more, and never revives", async () => {
    const { pool, step, crashes } = setup({ threads: 2 });
    const accepted = range(40).map((n) => step("nap", 0, { ordered: n % 2 === 0 }));
    const told: string[] = [];
    for (const name of ["idle", "close"] as const) pool.status.on(name, () => told.push(name));
    const closing = pool.close();
    expect(pool.close()).toBe(closing);
    await expect(step("pass")).rejects.toMatchObject(coded("ERR_CLOSED"));
    await closing;
    expect([pool.counts.done, crashes, told]).toEqual([accepted.length, [], ["idle", "close"]]);
    expect(await fates([step("pass"), pool.room()])).toEqual(["ERR_CLOSED", "ERR_CLOSED"]);
  });

  test("finishes accepted work past a crash", async () => {
    const { pool, step } = setup();
    const tasks = fates([step("exit"), step("pass")]);
    await pool.close();
    expect(await tasks).toEqual(["ERR_OUTCOME_UNKNOWN", "ok"]);
  });

  test("by force rejects what is left, and what had not begun never runs", async () => {
    const { pool, step, warm, cells, counted } = setup();
    await warm();
    const tasks = [step("spin", 1), ...range(3000).map((n) => step("pass", 2, { ordered: n > 2000 }))];
    const outcomes = fates(tasks);
    const gentle = pool.close();
    await until(() => cells[1] === 1);
    await Promise.all([pool.close({ force: true }), gentle]);
    expect(new Set(await outcomes)).toEqual(new Set(["ERR_CLOSED"]));
    await expect(tasks[0]).rejects.toThrow("after this task began");
    await expect(tasks[2000]).rejects.toThrow("before this task began");
    await counted();
    expect([cells[2], pool.counts]).toMatchObject([0, { queued: 0, running: 0, failed: 3001 }]);
  });

  test("by force, from an action on a sent event, settles each task once", async () => {
    const { bus, pool, call } = setup();
    await Promise.all(range(1000).map(() => call("send", [])));
    bus.on(Note, () => void pool.close({ force: true }));
    const [first, ...rest] = await fates(range(100).map((n) => call("send", [n])));
    expect([first, new Set(rest)]).toEqual(["ok", new Set(["ERR_CLOSED"])]);
    expect(pool.counts).toEqual({ queued: 0, running: 0, done: 1001, failed: 99 });
  });

  test("by force, from an action on an ordered task's event, rejects the tasks that wait for that one", async () => {
    const { bus, pool, step, cells, counted } = setup();
    bus.on(Note, () => void pool.close({ force: true }));
    const tasks = ["sendAround", "pass", "pass"].map((name) => step(name, 1, { ordered: true }));
    expect(await fates(tasks)).toEqual(["ok", "ERR_CLOSED", "ERR_CLOSED"]);
    await pool.close();
    await counted();
    expect(cells[1]).toBe(1);
  });

  test("is what `await using` calls", async () => {
    const { pool, step } = setup();
    step("nap");
    {
      await using _ = pool;
    }
    expect([pool.counts.done, await fates([step("pass")])]).toEqual([1, ["ERR_CLOSED"]]);
  });

  test("is forced by the signal, one that is already aborted too", async () => {
    const controller = new AbortController();
    const task = setup({ signal: controller.signal }).step("spin");
    controller.abort("the scene ended");
    await expect(task).rejects.toMatchObject({ code: "ERR_CLOSED", cause: "the scene ended" });
    expect(await fates([setup({ signal: controller.signal }).step("pass")])).toEqual(["ERR_CLOSED"]);
  });
});
