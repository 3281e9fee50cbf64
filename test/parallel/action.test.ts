import { fileURLToPath } from "node:url";
import { Bus } from "eventfall";
import { Pool } from "eventfall/parallel";
import { describe, expect, test } from "vitest";
import { collect } from "../support/memory.js";
import { Job, Note, sealed } from "./fixtures/events.js";
import * as typedEvents from "./fixtures/typed-events.js";
import { actions, coded, fixture, range, setup, sharedCells, until } from "./setup.js";

describe("an action of a pool", () => {
  test("is an ordinary action, usable on the line after new Pool", async () => {
    const { bus, pool } = setup();
    bus.register({ type: Job, id: "a", action: pool.action(actions, "everything"), actionArgs: [1, new Note("b")] });
    bus.on(Job, "a", pool.action(actions, "later"));
    const { results } = await bus.publishAsync(new Job(4), "a");
    expect(results).toStrictEqual([[new Job(4), 1, new Note("b")], 4]);
  });

  test("is the same function for the same arguments, and has the export's name", () => {
    const { bus, pool } = setup();
    for (const module of [actions, actions.href, fileURLToPath(actions)])
      bus.on(Job, pool.action(module, "echo", { ordered: false }));
    expect([...bus.actions()].map(({ action }) => action)).toEqual([pool.action(actions, "echo")]);
    const kinds = [{}, { ordered: true }, { timeout: 5 }, { timeout: 6 }, { transfer: true }];
    expect(new Set(kinds.map((options) => pool.action(actions, "echo", options))).size).toBe(5);
    expect(pool.action(actions, "echo").name).toBe("echo");
  });

  test("works when called outside a delivery, with no ID", async () => {
    const { call } = setup();
    expect([await call("doubled", 21), await call("currentId")]).toEqual([42, undefined]);
  });

  test("gives each task of a burst its own result, whatever its form", async () => {
    const { call } = setup({ threads: 2 });
    const forms = [
      Number,
      String,
      BigInt,
      (n) => new Date(n),
      (n) => new Note([n]),
      (n) => "é".repeat(n % 300),
      () => -0,
    ];
    const values = range(5000).map((n) => forms[n % forms.length](n));
    expect(await Promise.all(values.map((value) => call("echo", value)))).toStrictEqual(values);
  });

  test("loses nothing when a burst is more than a tape holds", async () => {
    const { call } = setup();
    const values = range(4000).map((n) => range(60).map((item) => n + item));
    expect(await Promise.all(values.map((value) => call("echo", value)))).toEqual(values);
  });

  test("gives each task of a burst its own arguments", async () => {
    const { call, pool } = setup();
    const lists = range(2000).map((n) => [[], [n], [n % 2, null], [new Note(n % 3)], [-0], [0]][n % 6]);
    const results = await Promise.all(lists.map((args) => call("everything", 0, ...args)));
    expect(results.map((all) => all.slice(1))).toStrictEqual(lists);
    expect(pool.counts).toEqual({ queued: 0, running: 0, done: 2000, failed: 0 });
  });

  test("keeps nothing of a task that has settled", async () => {
    const { bus, pool } = setup();
    const refs = await (async () => {
      const [id, arg] = [{}, {}];
      const end = bus.register({
        type: Job,
        id,
        action: pool.action(actions, "echo", { ordered: true }),
        actionArgs: [arg],
      });
      await Promise.all([bus.publishAsync(new Job(1), id), bus.publishAsync(new Job(2), id)]);
      end();
      return [new WeakRef(id), new WeakRef(arg)];
    })();
    await collect();
    expect(refs.map((ref) => ref.deref())).toEqual([undefined, undefined]);
  });
});

describe("what travels", () => {
  test("is the event as it was at the publish, however long it waits", async () => {
    const { call, step, open } = setup();
    step("hold");
    const list = [1];
    const result = call("echo", list);
    list.push(2);
    open();
    expect(await result).toEqual([1]);
  });

  test("arrives as instances, nested ones and those with a codec too", async () => {
    const { call } = setup();
    const value = { list: [new Note(1)], sealed: new sealed.type("x") };
    expect(await call("inspect", value)).toEqual([true, "x"]);
    const back = await call("echo", value);
    expect([back.list[0] instanceof Note, back.sealed.secret]).toEqual([true, "x"]);
  });

  test("keeps cycles and shared references", async () => {
    const { call } = setup();
    const note = new Note(undefined);
    const [first, second] = await call("echo", [note, note]);
    expect(first).toBe(second);
    note.value = note;
    const ring = await call("echo", note);
    expect(ring.value).toBe(ring);
  });

  test("shares a SharedArrayBuffer", async () => {
    const { call } = setup({ threads: 2 });
    const cells = sharedCells(1);
    await Promise.all(range(500).map(() => call("addOne", 0, cells)));
    expect(cells[0]).toBe(500);
  });

  test("is copied by default, and moved both ways with transfer", async () => {
    const { bus, pool, call } = setup();
    const sent: unknown[] = [];
    bus.on(Note, ({ value }) => sent.push([...value]));
    const bytes = new Uint8Array([1, 2]);
    expect([...(await call("transfers", bytes)), ...bytes]).toEqual([2, 2, 1, 2]);
    expect(await call("keptLengths")).toEqual([2, 1]);

    const moving = pool.action(actions, "transfers", { transfer: true });
    const result = moving(new Job(bytes));
    expect(bytes.length).toBe(0);
    expect(await result).toEqual(new Uint8Array([2, 2]));
    expect(await call("keptLengths")).toEqual([0, 0]);
    expect(sent).toEqual([[7], [7]]);
    await expect(moving(new Job(bytes))).rejects.toMatchObject(coded("ERR_UNENCODABLE", "transferred earlier"));
  });

  test("is moved for each task of a burst, but never the rest of a buffer that a view is part of", async () => {
    const { pool } = setup({ threads: 2 });
    const echo = pool.action(actions, "echo", { transfer: true });
    const whole = new Uint8Array([1, 2, 3]);
    const make = (n) => [n, new Uint8Array([n]), whole.subarray(1)][n % 3];
    expect(await Promise.all(range(200).map((n) => echo(new Job(make(n)))))).toEqual(range(200).map(make));
    expect(whole.length).toBe(3);
  });
});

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

describe("a mistake throws at the call, and names", () => {
  const good = { events: {}, eventsModule: actions };
  const mistaken = (argument) => expect.objectContaining(coded("ERR_MISTAKE", `${argument} must be`));

  test.each([
    ["events", { events: undefined }],
    ["eventsModule", { eventsModule: "./events.js" }],
    ["threads", { threads: 0 }],
    ["maxQueue", { maxQueue: 1.5 }],
    ["resourceLimits", { resourceLimits: 64 }],
    ["resourceLimits.maxOldGenerationSizeMb", { resourceLimits: { maxOldGenerationSizeMb: 1 } }],
    ["signal", { signal: {} }],
  ])("the option %s", (argument, bad) => {
    expect(() => new Pool(new Bus(), { ...good, ...bad } as any)).toThrow(mistaken(argument));
  });

  test("the argument", () => {
    const pool: any = setup({ maxQueue: 2 }).pool;
    expect(() => new Pool({} as any, good)).toThrow(mistaken("bus"));
    expect(() => pool.action("actions.js", "echo")).toThrow(mistaken("module"));
    expect(() => pool.action(actions)).toThrow(mistaken("exportName"));
    expect(() => pool.action(actions, "echo", { timeout: Number.NaN })).toThrow(mistaken("timeout"));
    expect(() => pool.room({ count: 3 })).toThrow(mistaken("count"));
    expect(() => pool.close(true)).toThrow(mistaken("options"));
  });
});
