// What a Pool can do and a WebPool cannot, since it shares memory with its threads and can follow a task past an await.
import { ROOT } from "eventfall";
import { expect, test } from "vitest";
import { fates, range, setup } from "../setup.js";
import { sharedCells } from "./platform.js";

test("shares a SharedArrayBuffer", async () => {
  const { call } = setup({ threads: 2 });
  const cells = sharedCells(1);
  await Promise.all(range(500).map(() => call("addOne", 0, cells)));
  expect(cells[0]).toBe(500);
});

test("a timer that a task left behind cannot send in the name of the next task", async () => {
  const { step, cells, listen } = setup();
  const notes = listen(ROOT);
  await Promise.all([step("sendLater"), step("awaitGate")]);
  expect([cells[0], notes]).toEqual([1, []]);
});

test("a task that waits in a batch can be cancelled up to the moment when it begins", async () => {
  const { stepAt, pool, warm, cells, open } = setup();
  await warm();
  const tasks = fates([stepAt("a", "hold", 1), stepAt("b", "pass", 2), stepAt("c", "pass", 3)]);
  await Promise.resolve();
  pool.cancel({ id: "b" });
  open();
  expect([await tasks, ...cells.subarray(1, 4)]).toEqual([["ok", "ERR_CANCELLED", "ok"], 1, 0, 1]);
});

test("a task of a higher priority gets past those that wait in a batch", async () => {
  const { step, warm, open } = setup();
  await warm();
  const order: string[] = [];
  const low = range(50).map((n) => step(n === 0 ? "hold" : "pass").then(() => order.push("low")));
  await Promise.resolve();
  const high = step("pass", 0, { priority: 1 }).then(() => order.push("high"));
  await Promise.resolve();
  open();
  await Promise.all([high, ...low]);
  expect(order.indexOf("high")).toBeLessThanOrEqual(1);
});
