// The model test has few IDs and short lists. Here they are many and long, so that places are reused, arrays grow and
// shrink, and lists get their indexes.
import { ANY, Bus } from "eventfall";
import fc from "fast-check";
import { expect, test } from "vitest";
import { LoudPing, Ping, Pong } from "../support/events.js";
import { heapUsed } from "../support/memory.js";

const seeded = { seed: 20261220, numRuns: 30 };
const stay = () => {};

function randomBelow(seed: number) {
  let state = seed;
  return (limit: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * limit);
  };
}

test("a long list runs by priority and then by registration, whatever came and went", () => {
  const property = fc.property(fc.nat(), fc.constantFrom(1, 3, 1000), (seed, priorities) => {
    const below = randomBelow(seed);
    const bus = new Bus();
    const log: number[] = [];
    const action = (_: Ping, ...args: unknown[]) => log.push(args.at(-1) as number);
    const shared = [{}, "text", 7, -0.5, 1n, Symbol(), undefined, Number.NaN];
    const all = Array.from({ length: 150 }, (_, n) => ({
      type: [Ping, LoudPing][below(2)],
      id: below(5) ? "a" : ANY,
      action,
      actionArgs: [...Array.from({ length: below(3) }, () => shared[below(shared.length)]), n],
      priority: below(priorities) - 1,
    }));
    let live: typeof all = [];
    for (let step = 0; step < 1500; step++) {
      const each = all[below(all.length)];
      // It fills and drains in turn.
      if (below(10) < (step % 500 < 250 ? 8 : 0)) {
        bus.register(each);
        if (!live.includes(each)) live.push(each);
      } else {
        expect(bus.unregister(each)).toBe(live.includes(each));
        live = live.filter((other) => other !== each);
      }
      if (step % 25) continue;
      bus.publish(new LoudPing(), "a");
      expect(log.splice(0)).toEqual(live.toSorted((a, b) => b.priority - a.priority).map((e) => e.actionArgs.at(-1)));
      expect(bus.count({ type: Ping, id: "a" })).toBe(live.filter((e) => e.type === Ping && e.id === "a").length);
    }
  });
  fc.assert(property, seeded);
});

test("each of thousands of IDs keeps its own EventActions and routes while crowds come and go", () => {
  const kinds = [(n: number) => n, (n: number) => n * 1009, (n: number) => -n / 2, String, BigInt, () => ({})];
  const property = fc.property(fc.nat(), (seed) => {
    const below = randomBelow(seed);
    const bus = new Bus();
    const ids = [...new Set(Array.from({ length: 4000 }, (_, n) => kinds[below(kinds.length)](n)))];
    const log: number[] = [];
    const notes = ids.map((_, n) => () => log.push(n));
    const live = new Set<number>();
    for (const n of [0, 1, 2]) bus.register({ type: Ping, id: "top", action: bus.republish, actionArgs: [ids[n]] });
    for (const share of [100, 1, 60, 0, 5]) {
      for (const [n, id] of ids.entries()) {
        if (below(100) < share) {
          live.add(n);
          bus.on(Ping, id, notes[n]);
          if (n % 97 === 0) bus.on(Pong, id, notes[n]);
        } else if (live.delete(n)) bus.clear({ id });
      }
      const heard = (type: typeof Ping | typeof Pong, at: typeof ids) => {
        for (const id of at) bus.publish(new type(), id);
        return log.splice(0).join();
      };
      const expected = [...live].sort((a, b) => a - b);
      expect(heard(Ping, ids)).toBe(expected.join());
      expect(heard(Pong, ids)).toBe(expected.filter((n) => n % 97 === 0).join());
      expect(heard(Ping, ["top"])).toBe(expected.filter((n) => n < 3).join());
    }
  });
  fc.assert(property, { ...seeded, numRuns: 8 });
});

const COUNT = 200_000;
const kindsOfId = {
  integers: (n: number) => n,
  "large integers": (n: number) => 2 ** 33 + n,
  digits: (n: number) => `${n}`,
  strings: (n: number) => `unit-${n}`,
  objects: () => ({}),
};

test.each(Object.entries(kindsOfId))("a crowd of %s as IDs leaves no room taken", async (_, idOf) => {
  const bus = new Bus();
  const fillAndDrain = () => {
    const ids = Array.from({ length: COUNT }, (_, n) => idOf(n));
    for (const id of ids) for (const type of [Ping, Pong]) bus.on(type, id, stay);
    for (const id of ids.slice(1, -1)) bus.clear({ id });
  };
  const before = await heapUsed();
  fillAndDrain();
  expect((await heapUsed()) - before).toBeLessThan(400_000);
  expect(bus.count()).toBe(4);
});

test("a class with one EventAction takes little room among many IDs", async () => {
  const bus = new Bus();
  const types = Array.from({ length: 1000 }, () => class {});
  for (let id = 0; id < 1000; id++) bus.on(Ping, id, stay);
  const before = await heapUsed();
  for (const [id, type] of types.entries()) bus.on(type, id, stay);
  expect(((await heapUsed()) - before) / types.length).toBeLessThan(2000);
  expect(bus.count()).toBe(2000);
});

test("an entity's EventAction takes at most 250 bytes", async () => {
  const bus = new Bus();
  const entities = Array.from({ length: 30_000 }, () => ({}));
  const action = (_: object, _entity: object) => {};
  const before = await heapUsed();
  for (const id of entities)
    for (const type of [Ping, LoudPing, Pong]) bus.register({ type, id, action, actionArgs: [id] });
  expect(((await heapUsed()) - before) / bus.count()).toBeLessThanOrEqual(250);
  expect(bus.count({ id: entities[0] })).toBe(3);
});
