import { getEventListeners } from "node:events";
import { Bus, latest } from "eventfall";
import { expect, test } from "vitest";

class Score {
  constructor(readonly points: number) {}
}

function setUp(options?) {
  const bus = new Bus();
  const score = latest(bus, Score, options);
  const seen: unknown[] = [];
  const note = (event) => void seen.push(event?.points);
  return { bus, score, seen, note, publish: (points, id?) => bus.publish(new Score(points), id) };
}

test("value is the last event that has its ID and passes its condition", () => {
  const { score, publish } = setUp({ id: "a", condition: ({ points }, most) => points <= most, conditionArgs: [5] });
  expect(score.value).toBeUndefined();
  for (const [points, id] of [
    [1, "a"],
    [2, "a"],
    [9, "a"],
    [3, "b"],
  ])
    publish(points, id);
  expect(score.value).toEqual(new Score(2));
});

test("get gives everyone who waits the first event, and one who comes late the last", async () => {
  const { score, publish } = setUp();
  const early = [score.get(), score.get()];
  publish(1);
  publish(2);
  expect(await Promise.all([...early, score.get({ timeout: 0 })])).toEqual([1, 1, 2].map((n) => new Score(n)));
});

test("a timeout or an abort ends one get, and nothing else", async () => {
  const { score, publish } = setUp();
  const controller = new AbortController();
  const aborted = score.get({ signal: controller.signal });
  controller.abort("left");
  await expect(aborted).rejects.toBe("left");
  await expect(score.get({ timeout: 1 })).rejects.toMatchObject({
    code: "ERR_TIMEOUT",
    message: expect.stringContaining("No Score at ROOT"),
  });
  publish(1);
  await expect(score.get({ signal: controller.signal })).rejects.toBe("left");
  expect(await score.get()).toEqual(new Score(1));
});

test("a subscriber is called at once and for each event, once for each of its subscriptions", () => {
  const {
    score: { subscribe },
    seen,
    note,
    publish,
  } = setUp();
  const end = subscribe(note);
  publish(1);
  {
    using _second = subscribe(note);
    publish(2);
  }
  publish(3);
  end();
  publish(4);
  expect(seen).toEqual([undefined, 1, 1, 2, 2, 3]);
});

test("when a subscriber publishes, nobody is told of the older event after the newer", () => {
  const { score, seen, note, publish } = setUp();
  score.subscribe((event) => event?.points > 10 && publish(10));
  score.subscribe(note);
  publish(99);
  expect([seen, score.value.points]).toEqual([[undefined, 10], 10]);
});

test("one that subscribes during an event is told of it once, and one that has left is not told", () => {
  const { score, seen, note, publish } = setUp();
  score.subscribe((event) => event && [leave(), score.subscribe(note)]);
  const leave = score.subscribe((event) => event && seen.push("left"));
  publish(1);
  expect(seen).toEqual([1]);
});

test("a subscriber's error goes to the publisher after the rest have run, and at its first call leaves no subscription", () => {
  const { score, seen, note, publish } = setUp();
  expect(() => score.subscribe(() => JSON.parse("{"))).toThrow(SyntaxError);
  score.subscribe((event) => event && JSON.parse("{"));
  score.subscribe(note);
  expect(() => publish(1)).toThrow(SyntaxError);
  expect(seen).toEqual([undefined, 1]);
});

test.each(["close", Symbol.dispose, "abort"])("%s leaves nothing behind but the value", async (way) => {
  const controller = new AbortController();
  const { bus, score, seen, note, publish } = setUp({ signal: controller.signal });
  publish(1);
  if (way === "abort") controller.abort();
  else score[way]();
  score.subscribe(note);
  publish(2);
  expect([seen, bus.count(), getEventListeners(controller.signal, "abort")]).toEqual([[1], 0, []]);
  expect(await score.get()).toEqual(new Score(1));
});

test("closed with no event, get rejects with ERR_CLOSED or with the signal's reason", async () => {
  const { score } = setUp();
  const waiting = score.get();
  score.close();
  for (const each of [waiting, score.get()]) await expect(each).rejects.toMatchObject({ code: "ERR_CLOSED" });
  await expect(setUp({ signal: AbortSignal.abort("gone") }).score.get()).rejects.toBe("gone");
});

test.each([
  ["bus", () => latest({} as any, Score)],
  ["type", () => latest(new Bus(), "score" as any)],
  ["signal", () => setUp({ signal: 1 })],
  ["timeout", () => setUp().score.get({ timeout: -1 })],
  ["subscriber", () => setUp().score.subscribe({} as any)],
])("a wrong %s throws at the call", (argument, call) => expect(call).toThrow(new RegExp(`^${argument} must be`)));

test("of an event and the one that an action publishes in reply, it keeps the last to reach it", () => {
  class Volume {
    constructor(readonly level: number) {}
  }
  const bus = new Bus();
  const before = latest(bus, Volume);
  bus.on(Volume, ({ level }) => level > 10 && bus.publish(new Volume(10)));
  const after = latest(bus, Volume);
  bus.publish(new Volume(11));
  expect([before.value?.level, after.value?.level]).toEqual([10, 11]);
});
