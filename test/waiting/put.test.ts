import { getEventListeners } from "node:events";
import { runInNewContext } from "node:vm";
import { Bus, inbox, select } from "eventfall";
import { afterEach, expect, test, vi } from "vitest";
import { collect } from "../support/memory.js";

class Hit {
  constructor(readonly n = 0) {}
}

/** An inbox that is full, at the one event 0. */
function full(options = {}) {
  const bus = new Bus();
  const box = inbox(bus, Hit, { capacity: 1, ...options });
  bus.publish(new Hit(0));
  return { bus, box };
}

async function take(box, count) {
  const numbers = [];
  while (numbers.length < count) numbers.push((await box.take()).n);
  return numbers;
}

afterEach(() => void vi.useRealTimers());

test("a put goes to its inbox alone, past the bus and the condition", async () => {
  const bus = new Bus();
  const [box, other] = [inbox(bus, Hit, { condition: () => false }), inbox(bus, Hit)];
  const taken = box.take();
  expect(await Promise.all([box.put(new Hit(1)), box.put(new Hit(2))])).toEqual([undefined, undefined]);
  expect([(await taken).n, box.size, other.size]).toEqual([1, 1, 0]);
});

test.each(["error", "drop-oldest", "drop-newest"])("with overflow %s, puts wait and go in order", async (overflow) => {
  const { box } = full({ overflow });
  const done = [];
  box.put(new Hit(1)).then(() => done.push(1));
  select({ sent: box.putting(new Hit(2)) }).then(({ event }) => done.push(event.n));
  box.put(new Hit(3)).then(() => done.push(3));
  await collect();
  expect([done, box.size]).toEqual([[], 1]);
  expect(await take(box, 4)).toEqual([0, 1, 2, 3]);
  expect([done, box.dropped]).toEqual([[1, 2, 3], 0]);
});

test.each([
  ["error", 1, 0],
  ["drop-newest", 1, 1],
  ["drop-oldest", 9, 1],
])("room goes to a waiting put, and a published event meets overflow %s", async (overflow, kept, dropped) => {
  const { bus, box } = full({ overflow });
  const puts = [box.put(new Hit(1)), box.put(new Hit(2))];
  box.take();
  if (overflow === "error") expect(() => bus.publish(new Hit(9))).toThrow("is full");
  else bus.publish(new Hit(9));
  expect([await take(box, 2), box.dropped]).toEqual([[kept, 2], dropped]);
  await Promise.all(puts);
});

test("a put that times out or is aborted puts nothing, and leaves nothing", async () => {
  vi.useFakeTimers();
  const { box } = full();
  const [aborted, unused] = [new AbortController(), new AbortController()];
  const puts = Promise.allSettled([
    box.put(new Hit(1), { timeout: 5, signal: unused.signal }),
    box.put(new Hit(2), { timeout: 50, signal: aborted.signal }),
    box.put(new Hit(3), { timeout: 50, signal: unused.signal }),
  ]);
  vi.advanceTimersByTime(5);
  aborted.abort("no");
  expect(await take(box, 2)).toEqual([0, 3]);
  const message = expect.stringMatching(/^No room in the inbox of Hit at ROOT came within 5 ms. Take its events/);
  expect(await puts).toMatchObject([
    { reason: { code: "ERR_TIMEOUT", message } },
    { reason: "no" },
    { value: undefined },
  ]);
  await expect(box.put(new Hit(), { signal: aborted.signal })).rejects.toBe("no");
  expect([box.size, vi.getTimerCount(), getEventListeners(unused.signal, "abort")]).toEqual([0, 0, []]);
});

test.each(["close", "abort"])("after a %s, waiting and later puts reject, and what was in stays", async (how) => {
  const controller = new AbortController();
  const { box } = full({ signal: controller.signal });
  const tryBoth = () => [box.put(new Hit(1)), select({ sent: box.putting(new Hit(2)) })];
  const waiting = tryBoth();
  if (how === "close") box.close();
  else controller.abort("over");
  const taken = box.take();
  const closed = { code: "ERR_CLOSED", message: expect.stringContaining("nothing was put") };
  const rejected = { reason: how === "close" ? closed : "over" };
  expect(await Promise.allSettled([...waiting, ...tryBoth()])).toMatchObject(Array(4).fill(rejected));
  expect([(await taken).n, box.size]).toEqual([0, 0]);
});

test("select passes over a put to a closed inbox, even when room comes", async () => {
  const [{ box: shut }, { box: open }] = [full(), full()];
  const waiting = select({ shut: shut.putting(new Hit(1)), open: open.putting(new Hit(1)) });
  shut.close();
  await shut.take();
  await open.take();
  expect([(await waiting).key, shut.size, open.size]).toEqual(["open", 0, 1]);
});

test("an event of the wrong class is a mistake at the call, and a subclass is none", async () => {
  const box = inbox(new Bus(), Hit);
  for (const method of ["put", "putting"]) {
    for (const wrong of [undefined, null, 1, Hit, { n: 1 }])
      expect(() => box[method](wrong)).toThrow(expect.objectContaining({ code: "ERR_MISTAKE" }));
    expect(() => box[method](new Date())).toThrow("event must be an instance of Hit, but it is Date.");
  }
  expect(() => box.put(new Hit(), { timeout: -1 })).toThrow(/^timeout must be/);
  await box.put(new (class extends Hit {})());
  const any = inbox(new Bus(), Object);
  for (const event of [Object.create(null), runInNewContext("({})")]) await any.put(event);
  expect([box.size, any.size]).toEqual([1, 2]);
});

test("putting does nothing until a select picks it, and can be picked again", async () => {
  const box = inbox(new Bus(), Hit);
  const hit = new Hit();
  const sent = box.putting(hit);
  expect((await select({ other: full().box, sent })).key).toBe("other");
  expect(box.size).toBe(0);
  for (const _ of [1, 2]) expect((await select({ sent })).event).toBe(hit);
  expect(box.size).toBe(2);
});

test("when two selects meet, each does that one case", async () => {
  const bus = new Bus();
  const [a, b] = [inbox(bus, Hit), inbox(bus, Hit)];
  const taker = select({ a, b });
  const putter = select({ a: a.putting(new Hit(1)), b: b.putting(new Hit(2)) });
  expect(await Promise.all([taker, putter])).toEqual(Array(2).fill({ key: "a", event: new Hit(1) }));
  expect([a.size, b.size]).toEqual([0, 0]);
});

test("a select with a take and a put on one inbox does one, and they take turns", async () => {
  const box = inbox(new Bus(), Hit);
  for (const n of [0, 1]) await box.put(new Hit(n));
  const seen = [];
  for (const n of [2, 3, 4, 5]) {
    const { key, event } = await select({ got: box, sent: box.putting(new Hit(n)) });
    seen.push(`${key} ${event.n} leaves ${box.size}`);
  }
  expect(seen).toEqual(["got 0 leaves 1", "sent 3 leaves 2", "got 1 leaves 1", "sent 5 leaves 2"]);
});

test("an inbox keeps no event of a put that lost", async () => {
  const { bus, box } = full();
  const other = inbox(bus, Hit);
  const lost = new WeakRef(new Hit());
  const waiting = select({ sent: box.putting(lost.deref()), other });
  await other.put(new Hit());
  await waiting;
  await collect();
  expect([lost.deref(), box.size]).toEqual([undefined, 1]);
});

test("an inbox of one is a lock that is held by one at a time, in the order of asking", async () => {
  const lock = inbox(new Bus(), Hit, { capacity: 1 });
  const log = [];
  const hold = async (name) => {
    await lock.put(new Hit());
    log.push(name);
    await new Promise((resolve) => setImmediate(resolve));
    log.push(name);
    await lock.take();
  };
  await Promise.all([..."abcd"].map(hold));
  expect(log.join("")).toBe("aabbccdd");
});
