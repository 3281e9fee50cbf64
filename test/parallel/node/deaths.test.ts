import { once } from "node:events";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Job } from "../fixtures/events.js";
import { allOk, coded, fates, range, setup, until } from "../setup.js";
import { fixture } from "./platform.js";

describe("when a thread dies", () => {
  test("with no task on it and no listener, the console is told why", async () => {
    const { pool, step } = setup();
    pool.status.removeAllListeners();
    const log = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    await step("throwLater");
    await until(() => log.mock.calls.length > 0);
    expect(log.mock.calls[0][1]).toMatchObject({ code: "ERR_THREAD_CRASHED", cause: { name: "SyntaxError" } });
  });

  test.each([
    ["exit", "(worker exited with code: 3)"],
    ["exhaustMemory", "memory"],
  ])("by %s, only the running task is lost, and none runs twice", async (name, text) => {
    const { step, warm, cells, crashes } = setup({ resourceLimits: { maxOldGenerationSizeMb: 32 } });
    await warm();
    const tasks = range(41).map((n) => step(n === 20 ? name : n % 3 ? "pass" : "returnDate", n + 1));
    expect(await fates(tasks)).toEqual([...allOk(20), "ERR_OUTCOME_UNKNOWN", ...allOk(20)]);
    await expect(tasks[20]).rejects.toThrow(text);
    expect([...cells.subarray(1, 42)]).toEqual(range(41).map(() => 1));
    await until(() => crashes.length > 0);
    expect(crashes).toMatchObject([{ code: "ERR_THREAD_CRASHED" }]);
  });

  test.each([
    ["throwLater", { cause: { name: "SyntaxError" } }],
    ["exitLater", coded("ERR_THREAD_CRASHED", "code 4")],
  ])("while idle, by %s, the status tells of it and the pool goes on", async (name, crash) => {
    const { step, call, crashes } = setup();
    await step(name);
    await until(() => crashes.length > 0);
    expect([await call("echo", 1), crashes]).toMatchObject([1, [crash]]);
  });

  test.each([2, 1024])("just after the last of %i tasks, all keep their results", async (count) => {
    const { step, warm, crashes } = setup();
    await warm();
    const tasks = range(count).map((n) => step(n === count - 1 ? "exitAfterReturning" : "pass"));
    expect(await fates(tasks)).toEqual(allOk(count));
    await until(() => crashes.length > 0);
    await step("pass");
  });

  test("and so does each new one, all tasks are rejected, and the pool recovers when that stops", async () => {
    const end = (thread) => thread.terminate();
    process.on("worker", end);
    onTestFinished(() => void process.off("worker", end));
    const { call } = setup({ threads: 2 });
    for (let round = 0; round < 2; round++)
      expect(new Set(await fates(range(1000).map(() => call("echo"))))).toEqual(new Set(["ERR_NOT_STARTED"]));
    process.off("worker", end);
    expect(await call("echo", 1)).toBe(1);
  });

  test("with transferred buffers that it had not begun on, the task says so", async () => {
    const action = setup().pool.action(fixture("exits.js"), "any", { transfer: true });
    await expect(action(new Job(new Uint8Array(1)))).rejects.toMatchObject(coded("ERR_NOT_STARTED", "transferred"));
  });
});

describe("a timeout", () => {
  const timeout = 400;

  test("rejects only when the task has stopped writing", async () => {
    const { step, cells } = setup();
    await expect(step("spinWriting", 0, { timeout: 20 })).rejects.toThrow("20 ms");
    const written = Atomics.load(cells, 0);
    await step("nap");
    expect(Atomics.load(cells, 0)).toBe(written);
  });

  test("rejects a task in a native call without waiting for that call", async () => {
    const { step, call } = setup();
    const [thread] = await once(process, "worker");
    const [blocked, next] = [step("blockNatively", 0, { timeout }), call("echo", 1)];
    await expect(blocked).rejects.toMatchObject({ name: "TimeoutError" });
    expect(thread.threadId).toBeGreaterThan(0);
    expect([await next, thread.threadId]).toEqual([1, -1]);
  });

  test("ends a module that never finishes loading, after a longer limit", async () => {
    const { pool } = setup();
    const now = performance.now.bind(performance);
    const clock = vi.spyOn(performance, "now").mockImplementation(() => now() * 200);
    onTestFinished(() => clock.mockRestore());
    const task = pool.action(fixture("spins.js"), "any", { timeout: 1 })(new Job(1));
    await expect(task).rejects.toMatchObject(coded("ERR_TIMEOUT", "did not load within 30000 ms"));
  });
});
