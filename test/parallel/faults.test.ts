import { once } from "node:events";
import { ROOT } from "eventfall";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Jammed, Job, Note } from "./fixtures/events.js";
import { actions, coded, fates, fixture, range, setup, until } from "./setup.js";

const allOk = (count) => range(count).map(() => "ok");

describe("what a task throws", () => {
  test("arrives with its name, message, code, cause and stack", async () => {
    const error = await setup()
      .step("throwRich")
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(RangeError);
    expect(error).toMatchObject({ name: "TooFar", message: "too far", code: "E_FAR", cause: { message: "the root" } });
    expect(error.stack).toMatch(/throwRich .*actions\.js/);
  });

  test("is an instance of its class if the catalog has that, and a text stays a text", async () => {
    const { step } = setup();
    const error = await step("throwListed").catch((thrown) => thrown);
    expect([error instanceof Jammed, error.note instanceof Note]).toEqual([true, true]);
    await expect(step("throwText")).rejects.toBe("just text");
  });

  test("arrives even if it holds a class that the main thread's catalog lacks", async () => {
    await expect(setup({ events: { Job } }).step("throwListed")).rejects.toMatchObject({
      name: "Jammed",
      note: { value: 1 },
    });
  });
});

describe("a fault fails its task alone, and names the cause", () => {
  class Stranger {}

  test.each([
    ["throwNull", "ERR_THROWN", "step threw null"],
    ["rejectEmpty", "ERR_THROWN", "step threw undefined"],
    ["returnFunction", "ERR_UNENCODABLE", "result.callback"],
    ["returnStranger", "ERR_NOT_IN_CATALOG", "Stranger of result[0]"],
    ["sendFunction", "ERR_UNENCODABLE", "event.value"],
    ["sendToObject", "ERR_MISTAKE", "id must be"],
    ["sendPrimitive", "ERR_MISTAKE", "event must be"],
    ["republishNowhere", "ERR_MISTAKE", "newId must be"],
    ["sendWithoutEnd", "ERR_QUEUE_FULL", "1000000 events"],
  ])("the step %s", async (name, code, text) => {
    const { step, warm, crashes } = setup();
    await warm();
    const [before, faulty, after] = [step("pass"), step(name), step("pass")];
    await expect(faulty).rejects.toMatchObject(coded(code, text));
    expect([await fates([before, after]), crashes]).toEqual([allOk(2), []]);
  });

  test.each([
    ["an event that cannot be cloned", actions, "echo", [new Job(() => {})], "ERR_UNENCODABLE", "event.value"],
    ["an event of an unlisted class", actions, "echo", [new Stranger()], "ERR_NOT_IN_CATALOG", "Stranger of event"],
    [
      "an argument that cannot be cloned",
      actions,
      "echo",
      [new Job(1), 1, Symbol()],
      "ERR_UNENCODABLE",
      "actionArgs[1]",
    ],
    ["a missing module", fixture("absent.js"), "echo", [new Job(1)], "ERR_NO_MODULE", "absent.js"],
    ["a module that throws", fixture("throws.js"), "echo", [new Job(1)], "ERR_NO_MODULE", "broken at the top"],
    ["a module that exits", fixture("exits.js"), "echo", [new Job(1)], "ERR_NOT_STARTED", "exits.js"],
    ["a missing export", actions, "absent", [new Job(1)], "ERR_NO_EXPORT", "no such export"],
    ["an export that is no function", actions, "notAFunction", [new Job(1)], "ERR_NO_EXPORT", "it is 5"],
  ])("%s", async (_, module, name, args, code, text) => {
    const { pool, step } = setup();
    const faulty = () => pool.action(module, name)(...(args as [object]));
    const tasks = range(20).flatMap(() => [step("pass"), faulty()]);
    expect(await fates(tasks)).toEqual(range(20).flatMap(() => ["ok", code]));
    await expect(tasks[1]).rejects.toThrow(text);
  });

  test("a class that only one side's catalog has", async () => {
    const { call, listen } = setup({ events: { Job, Stranger } });
    const notes = listen(ROOT);
    await expect(call("echo", new Stranger())).rejects.toMatchObject(coded("ERR_NOT_IN_CATALOG", "Stranger"));
    await expect(call("send", [1])).rejects.toMatchObject(coded("ERR_NOT_IN_CATALOG", "Note"));
    expect([await call("echo", 1), notes]).toEqual([1, []]);
  });

  test("an eventsModule that does not export the class", async () => {
    const { call } = setup({ eventsModule: fixture("common.cjs") });
    await expect(call("echo")).rejects.toMatchObject(coded("ERR_NOT_IN_CATALOG", "Export it from eventsModule"));
  });

  test("a class in place of an event", async () => {
    const { pool } = setup();
    await expect(pool.action(fixture("actions.js"), "echo")(class {})).rejects.toMatchObject(
      coded("ERR_MISTAKE", "event"),
    );
  });

  test("a missing eventsModule", async () => {
    const { call } = setup({ eventsModule: fixture("absent.js") });
    await expect(call("echo")).rejects.toMatchObject(coded("ERR_NO_MODULE", "eventsModule"));
  });
});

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
    ["exit", "code: 3"],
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

  test.each(["spin", "never"])("ends the step %s, and harms no other task", async (name) => {
    const { step, warm, cells, crashes, open } = setup({ threads: 2 });
    await warm({ timeout });
    const bystander = step("hold", 100);
    await until(() => cells[100] === 1);
    const tasks = range(21).map((n) => step(n === 10 ? name : "pass", n + 1, { timeout }));
    expect(await fates(tasks)).toEqual([...allOk(10), "ERR_TIMEOUT", ...allOk(10)]);
    await expect(tasks[10]).rejects.toMatchObject({ name: "TimeoutError", message: expect.stringContaining("400 ms") });
    open();
    await bystander;
    expect([[...cells.subarray(1, 22)], crashes]).toEqual([range(21).map(() => 1), []]);
  });

  test("does not count the time in the queue", async () => {
    const { step, open } = setup();
    const tasks = fates([step("hold"), step("pass", 0, { timeout })]);
    setTimeout(open, timeout * 2);
    expect(await tasks).toEqual(allOk(2));
  });

  test("spares a task that ended while the main thread was busy", async () => {
    const { step, open, cells } = setup();
    const task = step("hold", 1, { timeout });
    await until(() => cells[1] === 1);
    open();
    Atomics.wait(cells, 2, 0, timeout * 2);
    expect(await fates([task])).toEqual(["ok"]);
  });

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
