import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Bus } from "eventfall";
import { Pool } from "eventfall/parallel";
import { describe, expect, onTestFinished, test } from "vitest";
import { Job } from "../fixtures/events.js";
import * as typedEvents from "../fixtures/typed-events.js";
import { coded, fates, range, setup, until } from "../setup.js";
import { actions, fixture } from "./platform.js";

describe("a module", () => {
  test.each(["ts", "js"])("may be TypeScript, named as .%s", async (extension) => {
    const { bus, pool } = setup({ events: typedEvents, eventsModule: fixture(`typed-events.${extension}`) });
    const extras: unknown[] = [];
    bus.on(typedEvents.Order, "extra", (order) => extras.push(order));
    const price = pool.action(fixture(`typed-actions.${extension}`), "price");
    expect(await price(new typedEvents.Order(typedEvents.Size.Large), 3)).toBe(30);
    expect(extras).toStrictEqual([new typedEvents.Order(1)]);
  });

  test("may be CommonJS", async () => {
    expect(await setup().pool.action(fixture("common.cjs"), "tripled")(new Job(2))).toBe(6);
  });

  test("keeps its thread, and its timers run, between tasks", async () => {
    const { call, step, cells } = setup();
    const thread = await call("whichThread");
    await step("tickLater");
    await until(() => Atomics.load(cells, 0) === 1);
    expect(await call("whichThread")).toBe(thread);
  });
});

test("a module that was missing is looked for again by the next task", async () => {
  const folder = mkdtempSync(join(tmpdir(), "eventfall-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const answer = setup().pool.action(join(folder, "late.mjs"), "answer");
  await expect(answer(new Job(0))).rejects.toMatchObject(coded("ERR_NO_MODULE", "late.mjs"));
  writeFileSync(join(folder, "late.mjs"), "export const answer = () => 42;");
  expect(await answer(new Job(0))).toBe(42);
});

test("a module's URL and its path give the same action", () => {
  const { pool } = setup();
  const all = [actions, actions.href, fileURLToPath(actions)].map((module) => pool.action(module, "echo"));
  expect(new Set(all).size).toBe(1);
});

describe("a module's fault fails its task alone, and names the cause", () => {
  test.each([
    ["a missing module", fixture("absent.js"), "echo", "ERR_NO_MODULE", "absent.js"],
    ["a module that Next has copied", fixture(".next/server/assets/a.js"), "echo", "ERR_NO_MODULE", "Next's bundler"],
    ["a module that was not deployed", fixture(".next/standalone/a.js"), "echo", "ERR_NO_MODULE", "Check the path"],
    ["a module that throws", fixture("throws.js"), "echo", "ERR_NO_MODULE", "broken at the top"],
    ["a module that exits", fixture("exits.js"), "echo", "ERR_NOT_STARTED", "exits.js"],
    ["a missing export", actions, "absent", "ERR_NO_EXPORT", "no such export"],
    ["an export that is no function", actions, "notAFunction", "ERR_NO_EXPORT", "it is 5"],
  ])("%s", async (_, module, name, code, text) => {
    const { pool, step } = setup();
    const tasks = range(20).flatMap(() => [step("pass"), pool.action(module, name)(new Job(1))]);
    expect(await fates(tasks)).toEqual(range(20).flatMap(() => ["ok", code]));
    await expect(tasks[1]).rejects.toThrow(text);
  });

  test("an eventsModule that does not export the class", async () => {
    const { call } = setup({ eventsModule: fixture("common.cjs") });
    await expect(call("echo")).rejects.toMatchObject(coded("ERR_NOT_IN_CATALOG", "Export it from eventsModule"));
  });

  test("a missing eventsModule", async () => {
    const { call } = setup({ eventsModule: fixture("absent.js") });
    await expect(call("echo")).rejects.toMatchObject(coded("ERR_NO_MODULE", "eventsModule"));
  });
});

describe("a mistake throws at the call, and names", () => {
  const good = { events: {}, eventsModule: actions };
  const mistaken = (argument) => expect.objectContaining(coded("ERR_MISTAKE", `${argument} must be`));

  test.each([
    ["eventsModule", { eventsModule: "./events.js" }],
    ["resourceLimits", { resourceLimits: 64 }],
    ["resourceLimits.maxOldGenerationSizeMb", { resourceLimits: { maxOldGenerationSizeMb: 1 } }],
  ])("the option %s", (argument, bad) => {
    expect(() => new Pool(new Bus(), { ...good, ...bad } as any)).toThrow(mistaken(argument));
  });

  test("the argument", () => {
    const pool: any = setup().pool;
    expect(() => new Pool({} as any, good)).toThrow(mistaken("bus"));
    expect(() => pool.action("actions.js", "echo")).toThrow(mistaken("module"));
    expect(() => pool.action(actions)).toThrow(mistaken("exportName"));
  });
});

test("a task that is cancelled while its module loads never runs, and the next does", async () => {
  const { bus, pool, cells } = setup();
  const action = pool.action(fixture("slow-to-load.js"), "step");
  bus.on(Job, "orc", (job) => action(job, cells));
  const loading = new BroadcastChannel("slow to load");
  const hasBegun = once(loading, "message");
  const tasks = fates([bus.publishAsync(new Job(["pass", 1]), "orc"), action(new Job(["pass", 2]), cells)]);
  await hasBegun;
  pool.cancel({ id: "orc" });
  loading.postMessage("go on");
  expect([await tasks, cells[1], cells[2]]).toEqual([["ERR_CANCELLED", "ok"], 0, 1]);
  loading.close();
});
