import { AsyncLocalStorage } from "node:async_hooks";
import { ANY, Bus } from "eventfall";
import { expect, test } from "vitest";
import { Job, Note } from "../fixtures/events.js";
import { fates, range, setup, until } from "../setup.js";

const storage = new AsyncLocalStorage();

test("progress, events and results come back in the context of their own call, or in none if it had none", async () => {
  const { bus, action } = setup({ threads: 2 });
  const storeOf = (id) => (id % 5 === 0 ? undefined : `tenant ${id}`);
  const seen: [number, unknown][] = [];
  bus.on(Job, ANY, action("reportAndSend"));
  bus.on(Note, ANY, () => seen.push([bus.currentId as number, storage.getStore()]));
  async function request(id: number) {
    await bus.publishAsync(new Job(id), id);
    seen.push([id, storage.getStore()]);
  }
  await Promise.all(range(1000).map((id) => (storeOf(id) ? storage.run(storeOf(id), request, id) : request(id))));
  expect(seen).toHaveLength(3000);
  expect(seen.filter(([id, store]) => store !== storeOf(id))).toEqual([]);
});

test("onError hears of each failure in the context of its call", async () => {
  const seen: Record<string, unknown> = {};
  const { bus, step } = setup({}, new Bus({ onError: (error: any) => (seen[error.code] = storage.getStore()) }));
  bus.on(Note, () => Promise.reject({ code: "E_PROGRESS" }));
  bus.on(Job, ({ value: name }) => step(name, 0, name === "never" ? { timeout: 50 } : {}));
  for (const name of ["pass", "throwRich", "progress", "never", "exit"])
    storage.run(name, () => bus.publish(new Job(name)));
  await until(() => Object.keys(seen).length === 4);
  expect(seen).toEqual({
    E_FAR: "throwRich",
    E_PROGRESS: "progress",
    ERR_TIMEOUT: "never",
    ERR_OUTCOME_UNKNOWN: "exit",
  });
});

test("an action that throws on progress is reported in the context of the task's call", async () => {
  const { bus, pool, step } = setup();
  const seen: unknown[] = [];
  pool.status.on("error", () => seen.push(storage.getStore()));
  bus.on(Note, () => JSON.parse("{"));
  await Promise.all(["alice", "bob"].map((user) => storage.run(user, () => step("progress"))));
  expect(seen).toEqual(["alice", "bob"]);
});

test("what concerns the whole pool is emitted in the context in which the pool was made", async () => {
  const { pool, step } = storage.run("start-up", () => setup({ maxQueue: 2 }));
  const seen = new Set<string>();
  for (const name of ["drain", "idle", "error"])
    pool.status.on(name, () => seen.add(`${name} in ${storage.getStore()}`));
  for (const user of ["alice", "bob"]) await storage.run(user, () => fates([step("exit"), step("pass")]));
  await pool.close();
  expect([...seen].sort()).toEqual(["drain in start-up", "error in start-up", "idle in start-up"]);
});

test("everyThread publishes in the context of its call", async () => {
  const { bus, action, wire } = setup({ threads: 2 });
  const seen: unknown[] = [];
  bus.on(Note, "remembered", () => seen.push(storage.getStore()));
  const remember = action("remember", { everyThread: true });
  await Promise.all(["alice", "bob"].map((user) => storage.run(user, () => remember(new Job([user]), wire))));
  expect(seen).toEqual(["alice", "alice", "bob", "bob"]);
});
