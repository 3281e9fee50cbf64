import { Bus, inbox, select } from "eventfall";
import { expect, test } from "vitest";
import { heapUsed } from "../support/memory.js";

class Hit {
  constructor(readonly n = 0) {}
}

test("a million selects against an idle inbox run in flat memory", async () => {
  const bus = new Bus();
  const [busy, idle] = ["a", "b"].map((id) => inbox(bus, Hit, { id }));
  const { signal } = new AbortController();
  // It waits throughout, so the selects join and leave behind another taker, on a signal that stays in use.
  const patient = idle.take({ signal });
  const hit = new Hit();
  const run = async (count) => {
    for (let round = 0; round < count; round++) {
      const waiting = select({ idle, busy }, { signal, timeout: round % 10 ? undefined : 60_000 });
      bus.publish(hit, "a");
      await waiting;
    }
  };
  await run(20_000);
  const before = await heapUsed();
  await run(1_000_000);
  expect((await heapUsed()) - before).toBeLessThan(1_000_000);
  bus.publish(hit, "b");
  expect(await patient).toBe(hit);
});

test("a million selects against a pending promise and a full inbox run in flat memory", async () => {
  const [busy, full, hit] = [inbox(new Bus(), Hit), inbox(new Bus(), Hit), new Hit()];
  for (let n = 0; n < 10_000; n++) full.put(hit);
  let resolve: any;
  const done = new Promise((each) => {
    resolve = each;
  });
  const run = async (count) => {
    for (let round = 0; round < count; round++) {
      const waiting = select({ done, sent: full.putting(hit), busy });
      busy.put(hit);
      await waiting;
    }
  };
  await run(20_000);
  const before = await heapUsed();
  await run(1_000_000);
  expect((await heapUsed()) - before).toBeLessThan(1_000_000);
  resolve(1);
  expect(await select({ done, sent: full.putting(hit), busy })).toEqual({ key: "done", event: 1 });
});

test("a long line of putters, and a long chain of inboxes, need no stack", async () => {
  const bus = new Bus();
  const box = inbox(bus, Hit, { capacity: 1 });
  bus.publish(new Hit(0));
  const numbers = Array.from({ length: 50_000 }, (_, n) => n);
  for (const n of numbers.slice(1)) select({ sent: box.putting(new Hit(n)) });
  expect((await Promise.all(numbers.map(() => box.take()))).map(({ n }) => n)).toEqual(numbers);

  const chain = numbers.map((id) => inbox(bus, Hit, { id, capacity: 1 }));
  for (const n of numbers.slice(1))
    select({ from: chain[n - 1] }).then(({ event }) => select({ to: chain[n].putting(event) }));
  await chain[0].put(new Hit(7));
  expect(await chain.at(-1).take()).toEqual(new Hit(7));
});
