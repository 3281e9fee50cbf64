import { trace } from "eventfall/inspect";
import { expect, test } from "vitest";
import { Job, Note } from "../fixtures/events.js";
import { fates, setup, until } from "../setup.js";

test("a trace shows what a running task sent before it was cancelled, and nothing of it after", async () => {
  const { bus, pool, action, wire, listen, open, step } = setup();
  const notes = listen("orc");
  bus.register({ type: Job, id: "orc", name: "think", action: action("step"), actionArgs: [wire] });
  const tracer = trace(bus);
  const job = new Job(["progressThenHold", 0]);
  const delivery = bus.publishAsync(job, "orc");
  await until(() => notes.length > 0);
  pool.cancel({ id: "orc" });
  open();
  expect(await fates([delivery, step("pass")])).toEqual(["ERR_CANCELLED", "ok"]);

  expect(tracer.rows()).toMatchObject([
    { delivery: 1, cause: null, class: Job.name, id: "orc", action: "think", outcome: "ran" },
    { delivery: 2, cause: 1, class: Note.name, id: "orc", outcome: "ran" },
  ]);
  expect(tracer.explain(job)).toMatch(/think.* ran, and returned a promise\./);
  expect(tracer.explain(2)).toContain('Note at "orc" (delivery 2, caused by delivery 1)');
});
