import { getEventListeners } from "node:events";
import { ANY, Bus, inbox, next, publishAfter, publishEvery } from "eventfall";
import { afterEach, beforeEach, expect, test, vi } from "vitest";

class Tick {
  constructor(readonly n = 0) {}
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
});

/** A bus, and the number and time of each tick under "clock". */
function setUp() {
  const bus = new Bus();
  const start = Date.now();
  const ticks = [];
  bus.on(Tick, "clock", ({ n }) => ticks.push([n, Date.now() - start]));
  return { bus, ticks };
}

test.each([0, 250, 2 ** 32])("publishAfter publishes once, after %d ms, and then holds nothing", (delay) => {
  const { bus, ticks } = setUp();
  const { signal } = new AbortController();
  publishAfter(bus, new Tick(7), delay, { id: "clock", signal });
  expect(ticks).toEqual([]);
  vi.runAllTimers();
  expect(ticks).toEqual([[7, delay]]);
  expect(getEventListeners(signal, "abort")).toEqual([]);
});

test.each([publishAfter, publishEvery])("%o ends by a call, by using and by a signal", (start) => {
  const { bus, ticks } = setUp();
  const controller = new AbortController();
  start(bus, new Tick(), 10, { id: "clock" })();
  {
    using _timer = start(bus, new Tick(), 10, { id: "clock" });
    start(bus, new Tick(), 10, { id: "clock", signal: controller.signal });
    expect(vi.getTimerCount()).toBe(2);
  }
  controller.abort();
  start(bus, new Tick(), 10, { id: "clock", signal: controller.signal });
  expect(vi.getTimerCount()).toBe(0);
  vi.advanceTimersByTime(100);
  expect(ticks).toEqual([]);
});

test.each([
  ["an event", new Tick(9), [9, 9]],
  ["a class", Tick, [1, 2]],
  ["a function", (tick) => new Tick(-tick), [-1, -2]],
])("publishEvery takes %s", (_, event, [first, second]) => {
  const { bus, ticks } = setUp();
  publishEvery(bus, event, 100, { id: "clock" });
  vi.advanceTimersByTime(299);
  expect(ticks).toEqual([
    [first, 100],
    [second, 200],
  ]);
});

test("a fractional interval does not drift: ten minutes at 60 a second are 36,000 ticks", () => {
  const { bus, ticks } = setUp();
  publishEvery(bus, Tick, 1000 / 60, { id: "clock" });
  vi.advanceTimersByTime(600_000);
  expect(ticks).toHaveLength(36_000);
  expect(ticks.filter(([n, time], index) => n !== index + 1 || time !== Math.ceil((n * 1000) / 60))).toEqual([]);
});

test("timers that are always late add up to no drift", () => {
  const { bus, ticks } = setUp();
  const punctual = setTimeout;
  vi.spyOn(globalThis, "setTimeout").mockImplementation((callback, delay) => punctual(callback, delay + 7));
  publishEvery(bus, Tick, 100, { id: "clock" });
  vi.advanceTimersByTime(100_007);
  expect(ticks.at(-1)).toEqual([1000, 100_007]);
});

test("after a stall, missed ticks are skipped and the beat is kept", () => {
  const { bus, ticks } = setUp();
  const punctual = setTimeout;
  vi.spyOn(globalThis, "setTimeout").mockImplementationOnce((callback) => punctual(callback, 450));
  publishEvery(bus, Tick, 100, { id: "clock" });
  vi.advanceTimersByTime(600);
  expect(ticks.flat()).toEqual([4, 450, 5, 500, 6, 600]);
});

test("it works where the timers are faked and the clock is not", () => {
  vi.useRealTimers();
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "Date"] });
  const { bus, ticks } = setUp();
  publishEvery(bus, Tick, 100_000, { id: "clock" });
  vi.advanceTimersByTime(300_000);
  expect(ticks.flat()).toEqual([1, 100_000, 2, 200_000, 3, 300_000]);
});

test("an action that throws does not end the ticks, and one that ends them does", () => {
  const { bus, ticks } = setUp();
  const stop = publishEvery(bus, Tick, 10, { id: "clock" });
  bus.on(Tick, "clock", ({ n }) => {
    if (n === 1) throw new Error("oops");
    stop();
  });
  expect(() => vi.advanceTimersByTime(10)).toThrow("oops");
  vi.advanceTimersByTime(100);
  expect([ticks.length, vi.getTimerCount()]).toEqual([2, 0]);
});

test("both work on real timers", async () => {
  vi.useRealTimers();
  const bus = new Bus();
  publishAfter(bus, new Tick(5), 1);
  expect(await next(bus, Tick)).toEqual(new Tick(5));
  using box = inbox(bus, Tick);
  using _timer = publishEvery(bus, Tick, 2);
  const [first, second] = [await box.take(), await box.take()];
  expect(second.n).toBeGreaterThan(first.n);
});

test.each([
  ["bus", () => publishAfter(undefined, new Tick(), 1)],
  ["event", (bus) => publishAfter(bus, Tick, 1)],
  ["event", (bus) => publishEvery(bus, "tick", 1)],
  ["delay", (bus) => publishAfter(bus, new Tick(), "1")],
  ["interval", (bus) => publishEvery(bus, Tick, 0)],
  ["interval", (bus) => publishEvery(bus, Tick, Number.NaN)],
  ["id", (bus) => publishAfter(bus, new Tick(), 1, { id: ANY })],
  ["options", (bus) => publishEvery(bus, Tick, 1, "clock")],
])("a wrong %s throws at the call, and sets no timer", (argument, call) => {
  expect(() => call(new Bus())).toThrow(new RegExp(`^${argument} must be`));
  expect(vi.getTimerCount()).toBe(0);
});
