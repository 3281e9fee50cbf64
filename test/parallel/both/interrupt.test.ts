import { describe, expect, test } from "vitest";
import { Job, Note } from "../fixtures/events.js";
import { allOk, fates, range, setup, until, watchThreads } from "../setup.js";

const CANCELLED = "ERR_CANCELLED";
const interrupt = true;

describe("interrupt", () => {
  test.each(["cancel", "signal", "supersede"])("frees the thread of a task that is cancelled by %s", async (way) => {
    const alive = watchThreads();
    const { pool, stepAt, cells, crashes } = setup();
    const controller = new AbortController();
    const options = { interrupt, signal: controller.signal, supersede: true };
    const spinning = stepAt("orc", "spin", 1, options);
    await until(() => cells[1] === 1);
    const [first] = alive;
    if (way === "cancel") pool.cancel({ id: "orc" });
    if (way === "signal") controller.abort();
    const next = stepAt("orc", "pass", 0, way === "supersede" ? options : {});
    expect(await fates([spinning, next])).toEqual([CANCELLED, "ok"]);
    expect([alive.size, alive.has(first), crashes]).toEqual([1, false, []]);
    expect(pool.counts).toEqual({ queued: 0, running: 0, done: 1, failed: 1 });
  });

  test("fails no task before or after the interrupted one, and runs none twice", async () => {
    const { pool, stepAt, warm, cells, counted, crashes } = setup();
    await warm({ interrupt });
    const tasks = range(41).map((n) =>
      stepAt(n, n === 20 ? "never" : n % 3 ? "pass" : "returnDate", n + 1, { interrupt }),
    );
    await until(() => cells[21] === 1);
    pool.cancel({ id: 20 });
    expect(await fates(tasks)).toEqual([...allOk(20), CANCELLED, ...allOk(20)]);
    await counted();
    expect([[...cells.subarray(1, 42)], crashes]).toEqual([range(41).map(() => 1), []]);
  });

  test("ends no thread for a task that has not begun, nor for a task of another action", async () => {
    const alive = watchThreads();
    const { pool, step, stepAt, cells, open } = setup();
    const running = stepAt("orc", "hold", 1);
    await until(() => cells[1] === 1);
    const threads = [...alive];
    const waiting = stepAt("orc", "pass", 2, { interrupt });
    pool.cancel({ id: "orc" });
    expect(await fates([running, waiting])).toEqual([CANCELLED, CANCELLED]);
    open();
    await step("pass");
    expect([alive.size, alive.has(threads[0]), cells[2]]).toEqual([1, true, 0]);
  });

  test("can be caused by the task's own progress, and lets the next ordered task begin", async () => {
    const { bus, stepAt, crashes } = setup({ threads: 2 });
    const controller = new AbortController();
    bus.on(Note, () => controller.abort());
    const tasks = [
      stepAt("orc", "progressThenSpin", 0, { interrupt, ordered: true, signal: controller.signal, timeout: 1e6 }),
      stepAt("orc", "pass", 0, { ordered: true }),
    ];
    expect([await fates(tasks), crashes]).toEqual([[CANCELLED, "ok"], []]);
  });

  test("gives the new thread the state of everyThread, however often it happens", async () => {
    const { pool, action, call, step, wire, cells, crashes } = setup();
    await action("remember", { everyThread: true })(new Job(["map"]), wire);
    for (const round of range(7)) {
      step("never", 1, { interrupt });
      await until(() => cells[1] > round);
      pool.cancel();
    }
    expect([(await call("recall")).memory, crashes]).toEqual([["map"], []]);
  });

  test("leaves no thread behind when the pool closes at once", async () => {
    const alive = watchThreads();
    const { pool, step, cells, crashes } = setup();
    step("never", 1, { interrupt });
    await until(() => cells[1] === 1);
    pool.cancel();
    await pool.close();
    expect([alive.size, crashes]).toEqual([0, []]);
  });
});
