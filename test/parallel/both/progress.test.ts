import { ROOT } from "eventfall";
import { trace } from "eventfall/inspect";
import { expect, test } from "vitest";
import { Job, Note } from "../fixtures/events.js";
import { fates, range, setup, until } from "../setup.js";

test("progress is published while its task runs, under an entity too, and before what the task publishes", async () => {
  const { pool, stepAt, listen, open } = setup();
  const orc = {};
  const notes = listen(orc);
  const task = stepAt(orc, "progressThenHold");
  await until(() => notes.length > 0);
  expect(pool.counts.running).toBe(1);
  open();
  await task;
  expect(notes.map(([value]) => value)).toEqual(["before", "after", "published"]);
});

test("progress arrives from a task that never yields, and from one that then fails", async () => {
  const { step, listen } = setup();
  const notes = listen(ROOT);
  await expect(step("progressThenThrow")).rejects.toThrow("after progress");
  expect(notes.length).toBe(1);
  expect(await fates([step("progressThenSpin", 0, { timeout: 500 })])).toEqual(["ERR_TIMEOUT"]);
  expect(notes.length).toBe(2);
});

test("a flood of progress does not keep a timeout from ending its task", async () => {
  const { step, listen } = setup();
  const notes = listen(ROOT);
  expect(await fates([step("progressWithoutEnd", 0, { timeout: 50 })])).toEqual(["ERR_TIMEOUT"]);
  const published = notes.length;
  await step("pass");
  expect(notes.length).toBe(published);
});

test("in a burst on one thread, all that tasks send is published in the order of sending", async () => {
  const { call, listen } = setup();
  const notes = listen(ROOT);
  const action = (n) => (n % 10 === 3 ? call("reportAndSend", n) : call("send", [`end ${n}`]));
  await Promise.all(range(2000).map(action));
  const expected = range(2000).flatMap((n) => (n % 10 === 3 ? [`begin ${n}`, `end ${n}`] : [`end ${n}`]));
  expect(notes.map(([value]) => value)).toEqual(expected);
});

test("an action on progress can cancel its task, which then publishes nothing more", async () => {
  const { bus, pool, step, stepAt, listen, open } = setup();
  const notes = listen("orc");
  bus.on(Note, "orc", () => pool.cancel({ id: "orc" }));
  open();
  expect(await fates([stepAt("orc", "progressThenHold"), step("pass")])).toEqual(["ERR_CANCELLED", "ok"]);
  expect(notes).toEqual([["before", "orc"]]);
});

test("an action that throws on progress is an error for status, and the task goes on", async () => {
  const { bus, call, crashes } = setup();
  bus.on(Note, ({ value }) => value.startsWith("begin") && JSON.parse("{"));
  await call("reportAndSend", 1);
  expect(crashes).toMatchObject([{ name: "SyntaxError" }]);
});

test("progress is moved if its action transfers, and copied if not", async () => {
  const { action, listen } = setup();
  const notes = listen(ROOT);
  const keptLength = (transfer) => action("progressBytes", { transfer })(new Job(0));
  expect([await keptLength(false), await keptLength(true)]).toEqual([1, 0]);
  expect(notes.map(([bytes]) => bytes)).toEqual([new Uint8Array([7]), new Uint8Array([7])]);
});

test("a trace gives progress the cause of its task, and a cancelled task causes nothing", async () => {
  const { bus, action } = setup();
  const tracer = trace(bus);
  bus.on(Job, action("reportAndSend", { supersede: true }));
  bus.publish(new Job(1));
  await bus.publishAsync(new Job(2));
  expect(tracer.rows().map((row) => `${row.class} ${row.cause}`)).toEqual(["Job null", "Job null", "Note 2", "Note 2"]);
});
