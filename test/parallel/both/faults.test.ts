import { ROOT } from "eventfall";
import { describe, expect, test } from "vitest";
import { busyFor } from "../fixtures/actions.js";
import { Jammed, Job, Note } from "../fixtures/events.js";
import { allOk, coded, fates, range, setup, until } from "../setup.js";

describe("what a task throws", () => {
  test("arrives with its name, message, code, cause and stack", async () => {
    const error = await setup()
      .step("throwRich")
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(RangeError);
    expect(error).toMatchObject({ name: "TooFar", message: "too far", code: "E_FAR", cause: { message: "the root" } });
    expect(error.stack).toMatch(/throwRich.*\.js/);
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
    ["progressFunction", "ERR_UNENCODABLE", "event.value"],
    ["progressToObject", "ERR_MISTAKE", "id must be"],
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
    ["an event that cannot be cloned", "echo", [new Job(() => {})], "ERR_UNENCODABLE", "event.value"],
    ["an event of an unlisted class", "echo", [new Stranger()], "ERR_NOT_IN_CATALOG", "Stranger of event"],
    ["an argument that cannot be cloned", "echo", [new Job(1), 1, Symbol()], "ERR_UNENCODABLE", "actionArgs[1]"],
    ["a function that is not there", "absent", [new Job(1)], "ERR_NO_EXPORT", "absent"],
  ])("%s", async (_, name, args, code, text) => {
    const { action, step } = setup();
    const tasks = range(20).flatMap(() => [step("pass"), action(name)(...args)]);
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

  test("a class in place of an event", async () => {
    await expect(setup().action("echo")(class {})).rejects.toMatchObject(coded("ERR_MISTAKE", "event"));
  });
});

describe("a timeout", () => {
  const timeout = 400;

  test.each(["spin", "never"])("ends the step %s, and harms no other task", async (name) => {
    const { step, warm, cells, crashes, open, counted } = setup({ threads: 2 });
    await warm({ timeout });
    const bystander = step("hold", 100);
    await until(() => cells[100] === 1);
    const tasks = range(21).map((n) => step(n === 10 ? name : "pass", n + 1, { timeout }));
    expect(await fates(tasks)).toEqual([...allOk(10), "ERR_TIMEOUT", ...allOk(10)]);
    await expect(tasks[10]).rejects.toMatchObject({ name: "TimeoutError", message: expect.stringContaining("400 ms") });
    open();
    await bystander;
    await counted();
    expect([[...cells.subarray(1, 22)], crashes]).toEqual([range(21).map(() => 1), []]);
  });

  test("harms no task of an action that has none, in the same burst", async () => {
    const { step, warm } = setup();
    await warm();
    await warm({ timeout });
    const tasks = range(41).map((n) => (n === 20 ? step("spin", 0, { timeout }) : step("pass")));
    expect(await fates(tasks)).toEqual([...allOk(20), "ERR_TIMEOUT", ...allOk(20)]);
  });

  test("does not count the time in the queue", async () => {
    const { step, open } = setup();
    const tasks = fates([step("hold"), step("pass", 0, { timeout })]);
    setTimeout(open, timeout * 2);
    expect(await tasks).toEqual(allOk(2));
  });

  test("counts the time in which the main thread was busy", async () => {
    const { step, cells } = setup();
    const task = fates([step("never", 1, { timeout })]);
    await until(() => cells[1] === 1);
    let turns = 0;
    const timer = setInterval(() => {
      turns++;
      busyFor(timeout / 2);
    }, 1);
    expect(await task.finally(() => clearInterval(timer))).toEqual(["ERR_TIMEOUT"]);
    // If each late timer were taken for a frozen page, it would take over ten turns. A slow machine needs no more turns.
    expect(turns).toBeLessThan(9);
  });

  test("spares a task that ended while the main thread was busy", async () => {
    const { step, cells } = setup();
    const task = step("block", 1, { timeout });
    await until(() => cells[1] === 1);
    busyFor(timeout * 2);
    expect(await fates([task])).toEqual(["ok"]);
  });
});
