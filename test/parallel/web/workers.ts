// The tests of a WebPool alone. They run in a page, with those of both pools.
import { serve } from "eventfall/worker";
import { describe, expect, onTestFinished, test } from "vitest";
import { Job } from "../fixtures/events.js";
import { allOk, coded, fates, range, setup, until, watchThreads } from "../setup.js";
import { newWorker } from "./platform.js";

test("the page has no shared memory, and may neither generate code nor start a worker from a blob", async () => {
  expect([crossOriginIsolated, typeof SharedArrayBuffer]).toEqual([false, "undefined"]);
  await new Promise((resolve) => setTimeout(resolve));
  expect(() => new Function("")).toThrow();
  const worker = () => new Worker(URL.createObjectURL(new Blob(['import "/worker.js";'])), { type: "module" });
  await expect(setup({ worker }).call("echo")).rejects.toMatchObject(coded("ERR_NO_MODULE", "security policy"));
});

describe("a script that does not load rejects every task, and says why", () => {
  test.each([
    ["it is missing", () => new Worker("/absent.js", { type: "module" }), "Check its URL"],
    ["it is missing, and no module", () => new Worker("/absent.js"), "Check its URL"],
    ["it throws before serve", () => newWorker("throws first"), "broken at the top"],
    ["it throws after serve", () => newWorker("throws last"), "broken at the bottom"],
    ["it serves twice", () => newWorker("serves twice"), "called twice"],
  ])("%s", async (_, broken, text) => {
    let worker = broken;
    let made = 0;
    const { pool, step, call, cells, counted, crashes } = setup({ threads: 2, worker: () => ++made && worker() });
    for (const round of [1, 2]) {
      const tasks = range(100).map((n) => step("pass", 1, { ordered: n % 2 === 0 }));
      expect(new Set(await fates(tasks))).toEqual(new Set(["ERR_NO_MODULE"]));
      await expect(tasks[0]).rejects.toThrow(text);
      expect([made, crashes.length]).toEqual([2 * round, 2 * round]);
    }
    await counted();
    expect([cells[1], pool.counts.failed]).toEqual([0, 200]);
    worker = newWorker;
    expect(await call("echo", 1)).toBe(1);
  });

  test("it never calls serve", async () => {
    const { setTimeout } = globalThis;
    globalThis.setTimeout = ((callback, delay) => setTimeout(callback, delay / 100)) as any;
    onTestFinished(() => Object.assign(globalThis, { setTimeout }));
    const { call } = setup({ worker: () => newWorker("never serves") });
    await expect(call("echo")).rejects.toMatchObject(coded("ERR_NO_MODULE", "did not call serve() within 30000 ms"));
  });
});

test.each([
  ["does not load", () => newWorker("throws first")],
  ["cannot be made", () => JSON.parse("{")],
])("a replacement that %s harms no task while another worker is left", async (_, broken) => {
  let made = 0;
  const { step, crashes } = setup({ threads: 2, worker: () => (made++ < 2 ? newWorker() : broken()) });
  const tasks = [step("never", 0, { timeout: 20 }), ...range(100).map(() => step("nap"))];
  expect(await fates(tasks)).toEqual(["ERR_TIMEOUT", ...allOk(100)]);
  await until(() => crashes.length > 0);
  expect([made, crashes[0].code]).toEqual([3, "ERR_NO_MODULE"]);
});

test.each(["is late", "chatters"])("a script that %s serves all the same", async (name) => {
  const { call, crashes } = setup({ worker: () => newWorker(name) });
  expect([await call("echo", 1), crashes]).toEqual([1, []]);
});

test.each([1, 10])("where one task in %i sends progress, the others are not sent again and again", async (every) => {
  const { action, wire } = setup();
  let copies = 0;
  const tasks = range(2000).map((n) => {
    const argument = {
      get copy() {
        return copies++;
      },
    };
    return action("step")(new Job([n % every === 0 ? "progress" : "pass"]), wire, argument);
  });
  await Promise.all(tasks);
  expect(copies).toBeGreaterThanOrEqual(tasks.length);
  expect(copies).toBeLessThan(3 * tasks.length);
});

test("an uncaught error is told on status, and the worker goes on", async () => {
  const { step, call, crashes } = setup();
  await call("countCalls");
  await step("throwLater");
  await until(() => crashes.length > 0);
  expect(crashes).toMatchObject([{ code: "ERR_THREAD_CRASHED", cause: { message: expect.stringContaining("JSON") } }]);
  expect(await call("countCalls")).toBe(1);
});

test("a worker that is terminated while idle is replaced", async () => {
  const alive = watchThreads();
  const { call, crashes } = setup();
  await call("countCalls");
  for (const worker of alive) worker.terminate();
  await until(() => crashes.length > 0);
  expect([crashes[0].code, await call("countCalls")]).toEqual(["ERR_THREAD_CRASHED", 0]);
});

test("a wrong worker option throws at the call, and leaves no worker behind", () => {
  const alive = watchThreads();
  const only = newWorker();
  const throwsAs = (code, text) => expect.objectContaining(coded(code, text));
  expect(() => setup({ worker: only })).toThrow(throwsAs("ERR_MISTAKE", "worker must be a function"));
  expect(() => setup({ worker: async () => only })).toThrow(throwsAs("ERR_MISTAKE", "must be a Web Worker"));
  expect(() => setup({ worker: () => JSON.parse("{") })).toThrow(throwsAs("ERR_NO_MODULE", "could not be made"));
  expect(() => setup({ worker: () => only, threads: 2 })).toThrow(throwsAs("ERR_MISTAKE", "Make a new one"));
  expect(alive.size).toBe(0);
});

test("a wrong use of action or serve throws at the call", () => {
  expect(() => setup().pool.action(new URL(location.href), "echo")).toThrow("name must be a string");
  expect(() => serve({ five: 5 } as any, { events: {} })).toThrow("functions.five must be a function");
  expect(() => serve({}, { events: {} })).toThrow("needs a Web Worker");
});
