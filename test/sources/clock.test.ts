import { Bus, Clock, publishAfter, publishEvery } from "eventfall";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { Ping, Pong } from "../support/events.js";

function timed() {
  const clock = new Clock();
  const log: string[] = [];
  const note = (name: string) => () => log.push(`${name}@${clock.now}`);
  return { clock, log, note };
}

test("timers run inside advance, by due time and then by age, with now at their due time", () => {
  const { clock, log, note } = timed();
  clock.after(30, note("c"));
  clock.after(10, note("a"));
  clock.after(10, note("b"));
  clock.after(10, () => clock.after(5, note("nested")));
  clock.after(41, note("late"));
  clock.advance(9);
  expect(log).toEqual([]);
  clock.advance(31);
  expect([log, clock.now]).toEqual([["a@10", "b@10", "nested@15", "c@30"], 40]);
});

test("any mix of timers, cancels and advances runs as a sorted list would", () => {
  const step = fc.tuple(fc.constantFrom("after", "after", "cancel", "advance"), fc.nat(30));
  const property = fc.property(fc.array(step, { maxLength: 80, size: "max" }), (steps) => {
    const clock = new Clock();
    const timers = [];
    const [ran, expected] = [[], []];
    for (const [index, [kind, amount]] of steps.entries()) {
      if (kind === "after")
        timers.push({ index, due: clock.now + amount, off: clock.after(amount, () => ran.push(index)) });
      else if (kind === "cancel") timers.splice(amount % (timers.length || 1), 1)[0]?.off();
      else {
        clock.advance(amount);
        for (const timer of timers.filter(({ due }) => due <= clock.now).sort((a, b) => a.due - b.due)) {
          expected.push(timers.splice(timers.indexOf(timer), 1)[0].index);
        }
      }
    }
    expect(ran).toEqual(expected);
  });
  fc.assert(property, { seed: 31, numRuns: 300 });
});

test("a timer ends by its Unsubscribe, by using and by its signal, also from an earlier timer", () => {
  const { clock, log, note } = timed();
  const scene = new AbortController();
  clock.after(5, () => scene.abort());
  clock.after(5, note("signal"), { signal: scene.signal });
  clock.after(0, note("aborted"), { signal: AbortSignal.abort() });
  clock.after(5, note("off"))();
  {
    using _ = clock.after(5, note("using"));
  }
  clock.advance(10);
  expect(log).toEqual([]);
});

test("a timer with no delay that is set during advance waits for the next", () => {
  const { clock, log } = timed();
  const again = () => {
    log.push("ran");
    clock.after(0, again);
  };
  clock.after(0, again);
  clock.advance(100);
  clock.advance(0);
  expect(log).toEqual(["ran", "ran"]);
});

test("a timer that throws stops no other, and advance throws at its end", () => {
  const { clock, log, note } = timed();
  const fail = () => JSON.parse("{");
  clock.after(1, fail);
  clock.after(2, note("next"));
  expect(() => clock.advance(5)).toThrow(SyntaxError);
  expect([log, clock.now]).toEqual([["next@2"], 5]);
  clock.after(1, fail);
  clock.after(1, fail);
  expect(() => clock.advance(1)).toThrow(AggregateError);
});

test("a bad amount is a mistake, and so is advancing a clock from its own timer", () => {
  const clock = new Clock();
  for (const amount of [-1, Number.NaN, Number.POSITIVE_INFINITY, "1", undefined]) {
    expect(() => clock.advance(amount)).toThrow(/^milliseconds must be/);
  }
  expect(() => clock.after(-1, () => {})).toThrow(/^milliseconds must be/);
  expect(() => clock.after(() => {}, 1)).toThrow(/^milliseconds must be/);
  expect(() => publishEvery(new Bus(), Ping, 10, { clock: Date })).toThrow(/^clock must be a Clock/);
  clock.after(1, () => clock.advance(1));
  expect(() => clock.advance(1)).toThrow(/timer of the same clock/);
  expect(clock.now).toBe(1);
});

test("publishAfter and publishEvery count on a clock, which skips no tick and needs no real timer", () => {
  const [bus, clock] = [new Bus(), new Clock()];
  const setTimer = vi.spyOn(globalThis, "setTimeout");
  const log: unknown[] = [];
  bus.on(Ping, "orc", () => log.push("after"));
  bus.on(Pong, () => log.push(clock.now));
  publishAfter(bus, new Ping(), 25, { id: "orc", clock });
  const stop = publishEvery(bus, Pong, 10, { clock });
  clock.advance(45);
  stop();
  clock.advance(100);
  expect([log, setTimer.mock.calls]).toEqual([[10, 20, "after", 30, 40], []]);
  setTimer.mockRestore();
});

test.each([30, 60, 144])("an hour of frames at %i a second has exactly one tick in each", (rate) => {
  const [bus, clock] = [new Bus(), new Clock()];
  let ticks = 0;
  let wrongFrames = 0;
  bus.on(Ping, () => ticks++);
  publishEvery(bus, new Ping(), 1000 / rate, { clock });
  for (let frame = 1; frame <= 3600 * rate; frame++) {
    clock.advance(1000 / rate);
    if (ticks !== frame) wrongFrames++;
  }
  expect(wrongFrames).toBe(0);
});

test("timers whose due times differ only by rounding run in the order of their making", () => {
  const [bus, clock] = [new Bus(), new Clock()];
  let ticks = 0;
  const seen: number[] = [];
  bus.on(Ping, () => ticks++);
  publishEvery(bus, new Ping(), 1000 / 60, { clock });
  const seconds = Array.from({ length: 100 }, (_, index) => index + 1);
  for (const second of seconds) clock.after(1000 * second, () => seen.push(ticks));
  clock.advance(100_000);
  expect(seen).toEqual(seconds.map((second) => 60 * second));
});

test("a tick of one clock may advance another, and its error stops no later tick", () => {
  const bus = new Bus();
  const frames = new Clock();
  const { clock, log, note } = timed();
  bus.on(Ping, () => clock.advance(10));
  bus.on(Ping, () => JSON.parse("{"), { once: true });
  publishEvery(bus, new Ping(), 10, { clock: frames });
  clock.after(25, note("cured"));
  expect(() => frames.advance(30)).toThrow(SyntaxError);
  expect(log).toEqual(["cured@25"]);
});
