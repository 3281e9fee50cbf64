import { Bus, ROOT } from "eventfall";
import { mainBus } from "eventfall/worker";
import { expect, test } from "vitest";
import { currentCause, currentDelivery, observe } from "../../../dist/core/seam.js";
import { Job, Note } from "../fixtures/events.js";
import { coded, range, setup } from "../setup.js";

test("what a task sends is published once, in order, as it was, before the promise settles", async () => {
  const { step, listen } = setup();
  const notes = listen(ROOT, "there", 7n);
  expect(await step("sendAround").then(() => [...notes])).toEqual([
    ["first", ROOT],
    ["second", "there"],
    ["third", 7n],
  ]);
});

test("a burst's events are each published once, and those of one task together", async () => {
  const { call, listen } = setup({ threads: 2 });
  const notes = listen(ROOT);
  await Promise.all(range(3000).map((n) => call("send", [n, n % 4 ? n : BigInt(n)])));
  const numbers = notes.map(([value]) => Number(value));
  expect(numbers.filter((_, at) => at % 2 === 0)).toEqual(numbers.filter((_, at) => at % 2 === 1));
  expect([numbers.length, new Set(numbers).size]).toEqual([6000, 3000]);
});

test("a task that fails publishes nothing", async () => {
  const { step, listen } = setup();
  const notes = listen(ROOT);
  await expect(step("sendThenThrow")).rejects.toThrow("after sending");
  expect(notes).toEqual([]);
});

test("currentId leads back to the same ID, of any kind", async () => {
  const { bus, action, listen } = setup();
  const ids = [ROOT, "", "goblin", "x".repeat(500), 0, 5n, Symbol("s"), { hp: 1 }, { hp: 1, attack() {} }];
  const notes = listen(...ids);
  for (const id of ids) bus.on(Job, id, action("send"));
  await Promise.all(ids.map((id, index) => bus.publishAsync(new Job([index]), id)));
  expect(notes.map(([index, id]) => ids[index as number] === id)).toEqual(ids.map(() => true));
});

test("currentId is the ID itself where that can travel, after a hop too", async () => {
  const { bus, action } = setup();
  for (const id of [ROOT, "far"]) bus.on(Job, id, action("currentId"));
  bus.register({ type: Job, action: bus.republish, actionArgs: ["far"] });
  expect((await bus.publishAsync(new Job(0))).results).toEqual(["ROOT", "far"]);
});

test("one task's token for an entity is no ID in another task", async () => {
  const { bus, step } = setup();
  const [first, second] = [{}, {}];
  bus.on(Job, first, () => step("keepId"));
  bus.on(Job, second, () => step("sendToKeptId"));
  await bus.publishAsync(new Job(0), first);
  await expect(bus.publishAsync(new Job(0), second)).rejects.toMatchObject(coded("ERR_MISTAKE", "this task's"));
});

test("outside a task, mainBus has no ID and says where to use it", () => {
  expect(mainBus.currentId).toBeUndefined();
  expect(() => mainBus.publish(new Note(1))).toThrow("needs a task");
});

test("an action that throws on a sent event stops no other event, and rejects the task", async () => {
  const { bus, call, listen } = setup();
  const notes = listen(ROOT);
  bus.on(Note, ({ value }) => JSON.parse(value));
  await expect(call("send", ["{", "1"])).rejects.toThrow(SyntaxError);
  expect(notes.length).toBe(2);
});

test("onError takes a task's error, and those of the actions on what it sent", async () => {
  const errors: unknown[] = [];
  const bus = new Bus({ onError: (error: any, { id }) => errors.push([error.name, id]) });
  const { action, call } = setup({}, bus);
  bus.on(Note, ({ value }) => JSON.parse(value));
  bus.on(Job, "unit", action("inspect"));
  bus.publish(new Job(null), "unit");
  expect(await call("send", ["{"])).toBe("sent");
  expect(errors).toEqual([
    ["TypeError", "unit"],
    ["SyntaxError", ROOT],
  ]);
});

test("a sent event may start another task, even with one thread", async () => {
  const { bus, action, step } = setup();
  let second;
  bus.on(Job, "again", (job) => {
    second = action("doubled")(job);
  });
  await step("sendJob");
  expect(await second).toBe(2);
});

test("observers see a sent event as caused by the delivery that began its task", async () => {
  const { bus, action } = setup();
  const seen: any[] = [];
  observe(bus, { visit: () => void seen.push([currentDelivery(bus), currentCause(bus)]) });
  bus.on(Job, action("send"));
  await bus.publishAsync(new Job([1]));
  expect(seen[0][1]).toBeUndefined();
  expect(seen[1][1]).toBe(seen[0][0]);
});
