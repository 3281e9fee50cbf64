import { ANY } from "eventfall";
import { describe, expect, test } from "vitest";
import { Job, Note, sealed } from "../fixtures/events.js";
import { coded, range, setup } from "../setup.js";

describe("an action of a pool", () => {
  test("is an ordinary action, usable on the line after the pool is made", async () => {
    const { bus, action } = setup();
    bus.register({ type: Job, id: "a", action: action("everything"), actionArgs: [1, new Note("b")] });
    bus.on(Job, "a", action("later"));
    const { results } = await bus.publishAsync(new Job(4), "a");
    expect(results).toStrictEqual([[new Job(4), 1, new Note("b")], 4]);
  });

  test("is the same function for the same arguments, and has the function's name", () => {
    const { action } = setup();
    const signals = range(2).map(() => ({ signal: new AbortController().signal }));
    const priorities = [1, Infinity, -Infinity].map((priority) => ({ priority }));
    const kinds = [{}, { ordered: true }, { timeout: 5 }, { timeout: 6 }, { transfer: true }, { supersede: true }];
    const all = [...kinds, ...signals, ...priorities];
    expect(new Set([...all, ...all].map((options) => action("echo", { ...options }))).size).toBe(all.length);
    expect(action("echo", { ordered: false, priority: 0 })).toBe(action("echo"));
    expect(action("echo").name).toBe("echo");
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

  test("loses nothing when a burst is more than a ledger holds", async () => {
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

  test("is copied by default, and moved both ways with transfer", async () => {
    const { bus, action, call } = setup();
    const sent: unknown[] = [];
    bus.on(Note, ({ value }) => sent.push([...value]));
    const bytes = new Uint8Array([1, 2]);
    expect([...(await call("transfers", bytes)), ...bytes]).toEqual([2, 2, 1, 2]);
    expect(await call("keptLengths")).toEqual([2, 1]);

    const moving = action("transfers", { transfer: true });
    const result = moving(new Job(bytes));
    expect(bytes.length).toBe(0);
    expect(await result).toEqual(new Uint8Array([2, 2]));
    expect(await call("keptLengths")).toEqual([0, 0]);
    expect(sent).toEqual([[7], [7]]);
    await expect(moving(new Job(bytes))).rejects.toMatchObject(coded("ERR_UNENCODABLE", "transferred earlier"));
  });

  test("is moved for each task of a burst, but never the rest of a buffer that a view is part of", async () => {
    const { action } = setup({ threads: 2 });
    const echo = action("echo", { transfer: true });
    const whole = new Uint8Array([1, 2, 3]);
    const make = (n) => [n, new Uint8Array([n]), whole.subarray(1)][n % 3];
    expect(await Promise.all(range(200).map((n) => echo(new Job(make(n)))))).toEqual(range(200).map(make));
    expect(whole.length).toBe(3);
  });
});

describe("a mistake throws at the call, and names", () => {
  const mistaken = (argument) => expect.objectContaining(coded("ERR_MISTAKE", `${argument} must be`));

  test.each([
    ["events", undefined],
    ["threads", 0],
    ["maxQueue", 1.5],
    ["signal", {}],
  ])("the pool's option %s", (option, bad) => {
    expect(() => setup({ [option]: bad })).toThrow(mistaken(option));
  });

  test("the argument", () => {
    const { pool, action } = setup({ maxQueue: 2 });
    expect(() => setup({}, {} as any)).toThrow(mistaken("bus"));
    for (const option of ["timeout", "priority", "signal"])
      expect(() => action("echo", { [option]: Number.NaN })).toThrow(mistaken(option));
    for (const id of [undefined, ANY]) expect(() => pool.cancel({ id })).toThrow(mistaken("id"));
    for (const filter of ["orc", { hp: 1 }, { id: 1, hp: 1 }])
      expect(() => pool.cancel(filter)).toThrow(mistaken("filter"));
    expect(() => pool.room({ count: 3 })).toThrow(mistaken("count"));
    expect(() => pool.close(true)).toThrow(mistaken("options"));
  });
});
