import { getEventListeners } from "node:events";
import { Bus, inbox, select } from "eventfall";
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";

class Hit {
  constructor(readonly n = 0) {}
}

function setUp(options = {}) {
  const bus = new Bus();
  const [a, b, c] = ["a", "b", "c"].map((id) => inbox(bus, Hit, { id, ...options }));
  return { bus, a, b, c };
}

afterEach(() => void vi.useRealTimers());

test("select takes one event from one ready inbox, and leaves the others untouched", async () => {
  const { bus, a, b, c } = setUp();
  for (const id of "bbc") bus.publish(new Hit(7), id);
  expect(await select({ a, b, c })).toEqual({ key: "b", event: new Hit(7) });
  expect([a.size, b.size, c.size]).toEqual([0, 1, 1]);
});

test("a waiting select takes only the first of the events that come in one step", async () => {
  const { bus, a, b } = setUp();
  const waiting = select({ a, b, again: b });
  for (const [n, id] of [..."bab"].entries()) bus.publish(new Hit(n), id);
  expect(await waiting).toEqual({ key: "b", event: new Hit(0) });
  expect([a.size, b.size]).toEqual([1, 1]);
});

test("ready inboxes take turns, so a flood starves none", async () => {
  const { bus, a, b, c } = setUp();
  for (const id of "a".repeat(100) + "b".repeat(100)) bus.publish(new Hit(), id);
  let keys = "";
  for (let round = 0; round < 12; round++) {
    if (round === 4) for (const id of "cc") bus.publish(new Hit(), id);
    keys += (await select({ a, b, c })).key;
  }
  expect(keys).toBe("ababcabcabab");
});

test("turns hold while other selects run in between", async () => {
  const [one, other] = [setUp(), setUp()];
  for (const { bus } of [one, other]) for (const id of "aaaabbbb") bus.publish(new Hit(), id);
  let keys = "";
  for (let round = 0; round < 4; round++) {
    keys += (await select({ a: one.a, b: one.b })).key;
    await select({ a: other.a, b: other.b });
  }
  expect(keys).toBe("abab");
});

test.each([
  ["timeout", "before"],
  ["timeout", "after"],
  ["abort", "before"],
  ["abort", "after"],
])("a %s just %s an event loses nothing, and leaves nothing", async (kind, when) => {
  vi.useFakeTimers();
  const { bus, a, b } = setUp();
  const controller = new AbortController();
  const waiting = select({ a, b }, { timeout: 10, signal: controller.signal });
  if (when === "after") bus.publish(new Hit(), "b");
  if (kind === "timeout") vi.advanceTimersByTime(10);
  else controller.abort();
  if (when === "before") bus.publish(new Hit(), "b");
  const outcome = await waiting.then(
    ({ key }) => key,
    ({ name }) => name,
  );
  const error = kind === "timeout" ? "TimeoutError" : "AbortError";
  expect([outcome, b.size]).toEqual(when === "after" ? ["b", 0] : [error, 1]);
  expect([vi.getTimerCount(), getEventListeners(controller.signal, "abort")]).toEqual([0, []]);
});

test("a signal that is already aborted takes nothing from a ready inbox", async () => {
  const { bus, a } = setUp();
  bus.publish(new Hit(), "a");
  await expect(select({ a }, { signal: AbortSignal.abort("no") })).rejects.toBe("no");
  expect(a.size).toBe(1);
});

test("closed, empty inboxes are passed over, and select rejects when all are", async () => {
  const { bus, a, b, c } = setUp();
  bus.publish(new Hit(), "a");
  a.close();
  expect((await select({ a, b, c })).key).toBe("a");
  const served = select({ a, b, c });
  b.close();
  bus.publish(new Hit(), "c");
  expect((await served).key).toBe("c");
  const starved = select({ a, b, c, again: c });
  c.close();
  await expect(starved).rejects.toMatchObject({ code: "ERR_CLOSED" });
  await expect(select({ a, b })).rejects.toThrow('The inboxes of Hit at "a", Hit at "b" are closed and empty.');
});

test("one abort that closes the inboxes and ends the select is told as that abort", async () => {
  const controller = new AbortController();
  const { signal } = controller;
  const { a, b } = setUp({ signal });
  const waits = [select({ a, b }, { signal }), select({ a, b })];
  controller.abort("skipped");
  for (const each of waits) await expect(each).rejects.toBe("skipped");
});

test("a wrong argument throws at the call, and takes nothing", () => {
  const { bus, a } = setUp();
  bus.publish(new Hit(), "a");
  for (const wrong of [undefined, {}, [a], a, a.putting(new Hit()), Promise.resolve()])
    expect(() => select(wrong)).toThrow(/^inboxes must be/);
  for (const b of [undefined, null, 7, {}, () => {}, { event: new Hit() }])
    expect(() => select({ a, b })).toThrow(/^inboxes.b must be what inbox\(\) returned/);
  expect(() => select({ a }, { timeout: Number.NaN })).toThrow(/^timeout must be/);
  expect(a.size).toBe(1);
});

test("with many takers, timeouts, aborts and closes, each event is taken exactly once", async () => {
  vi.useFakeTimers();
  const key = fc.constantFrom("a", "b", "c");
  const timeout = fc.option(fc.nat(5), { nil: undefined });
  const step = fc.oneof(
    { weight: 20, arbitrary: fc.record({ publish: key }) },
    { weight: 15, arbitrary: fc.record({ select: fc.uniqueArray(key, { minLength: 1 }), timeout }) },
    { weight: 8, arbitrary: fc.record({ take: key, timeout }) },
    { weight: 6, arbitrary: fc.record({ abort: fc.nat(8) }) },
    { weight: 6, arbitrary: fc.record({ advance: fc.nat(3) }) },
    { weight: 1, arbitrary: fc.record({ close: key }) },
  );
  const outcomes = new Set();
  const property = fc.asyncProperty(fc.array(step, { maxLength: 120, size: "max" }), async (steps) => {
    const { bus, ...boxes } = setUp();
    const published = { a: [], b: [], c: [] };
    const taken = { a: [], b: [], c: [] };
    const controllers = [];
    const waiting = new Map();
    const begin = (keys, start) => {
      const controller = new AbortController();
      controllers.unshift(controller);
      waiting.set(controller, keys);
      const end = (outcome) => {
        outcomes.add(outcome);
        waiting.delete(controller);
      };
      start(controller.signal).then(
        ({ key, event }) => end(taken[key].push(event.n) && "event"),
        (error) => end(error.name),
      );
    };
    for (const [n, each] of steps.entries()) {
      const { timeout } = each;
      if (each.publish) {
        if (bus.count({ id: each.publish })) published[each.publish].push(n);
        bus.publish(new Hit(n), each.publish);
      } else if (each.select) {
        const chosen = Object.fromEntries(each.select.map((name) => [name, boxes[name]]));
        begin(each.select, (signal) => select(chosen, { timeout, signal }));
      } else if (each.take) {
        const take = (signal) => boxes[each.take].take({ timeout, signal });
        begin([each.take], (signal) => take(signal).then((event) => ({ key: each.take, event })));
      } else if (each.close) boxes[each.close].close();
      else if ("abort" in each) controllers[each.abort]?.abort();
      else vi.advanceTimersByTime(each.advance);
      if (n % 4 > 0) continue;
      await vi.advanceTimersByTimeAsync(0);
      // Nobody waits beside an event.
      expect([...waiting.values()].flat().filter((name) => boxes[name].size > 0)).toEqual([]);
    }
    for (const box of Object.values(boxes)) box.close();
    await vi.advanceTimersByTimeAsync(0);
    expect([waiting.size, vi.getTimerCount()]).toEqual([0, 0]);
    for (const [name, box] of Object.entries(boxes)) {
      // A take's result needs one more step than a select's to get here.
      taken[name].sort((x, y) => x - y);
      for await (const { n } of box) taken[name].push(n);
    }
    expect(taken).toEqual(published);
  });
  await fc.assert(property, { seed: 6, numRuns: 200 });
  expect(outcomes).toEqual(new Set(["event", "TimeoutError", "AbortError", "EventfallError"]));
});
