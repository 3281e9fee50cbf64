import { getEventListeners } from "node:events";
import { Bus, inbox } from "eventfall";
import { expect, test } from "vitest";
import { onBothBuses } from "../support/buses.js";
import { collect } from "../support/memory.js";

class Hit {
  constructor(readonly n: number) {}
}

function publish(bus, ...numbers) {
  for (const n of numbers) bus.publish(new Hit(n));
}

async function drain(box) {
  box.close();
  const numbers = [];
  for await (const { n } of box) numbers.push(n);
  return numbers;
}

onBothBuses((newBus) => {
  test("an inbox keeps what passes its condition, in order, from when it is made until it is closed", async () => {
    const bus = newBus();
    publish(bus, 2);
    const box = inbox(bus, Hit, { condition: (hit, by: number) => hit.n % by === 0, conditionArgs: [2] });
    publish(bus, 3, 4, 6);
    bus.publish(new Hit(8), "elsewhere");
    box.close();
    publish(bus, 10);
    expect([box.size, bus.count()]).toEqual([2, 0]);
    expect(await drain(box)).toEqual([4, 6]);
  });

  test("by default the 10,001st event is an error to the publisher, and no other is lost", async () => {
    const bus = newBus();
    const box = inbox(bus, Hit);
    let heard = 0;
    bus.on(Hit, () => heard++);
    const numbers = Array.from({ length: 10_000 }, (_, n) => n);
    publish(bus, ...numbers);
    expect(() => publish(bus, -1)).toThrow(
      expect.objectContaining({ code: "ERR_QUEUE_FULL", message: expect.stringMatching(/Hit at ROOT.*capacity/) }),
    );
    expect([heard, box.dropped]).toEqual([10_001, 0]);
    await box.take();
    publish(bus, 10_000);
    expect(await drain(box)).toEqual(numbers.map((n) => n + 1));
  });
});

test.each([
  ["drop-oldest", [4, 5]],
  ["drop-newest", [1, 2]],
])("%s drops, and counts", async (overflow, kept) => {
  const bus = new Bus();
  const box = inbox(bus, Hit, { capacity: 2, overflow });
  publish(bus, 1, 2, 3, 4, 5);
  expect(box.dropped).toBe(3);
  expect(await drain(box)).toEqual(kept);
});

test("takers are served in the order in which they came, and take no room", async () => {
  const bus = new Bus();
  const box = inbox(bus, Hit, { capacity: 1 });
  const takes = [box.take(), box.take(), box.take()];
  publish(bus, 1, 2, 3, 4);
  expect((await Promise.all(takes)).map(({ n }) => n)).toEqual([1, 2, 3]);
  expect(box.size).toBe(1);
});

test("a take that timed out or was aborted takes nothing", async () => {
  const bus = new Bus();
  const box = inbox(bus, Hit);
  await expect(box.take({ timeout: 0 })).rejects.toMatchObject({ name: "TimeoutError" });
  publish(bus, 1);
  await expect(box.take({ signal: AbortSignal.abort("no") })).rejects.toBe("no");
  expect(await box.take({ timeout: 0 })).toEqual(new Hit(1));
});

test("closing rejects the waiting takes, and later ones", async () => {
  const box = inbox(new Bus(), Hit);
  const takes = [box.take(), box.take()];
  box.close();
  box.close();
  for (const take of [...takes, box.take()]) await expect(take).rejects.toMatchObject({ code: "ERR_CLOSED" });
});

test("an abort closes it: a loop ends after what is buffered, and a take rejects with the reason", async () => {
  const bus = new Bus();
  const controller = new AbortController();
  const box = inbox(bus, Hit, { signal: controller.signal });
  publish(bus, 1, 2);
  const seen = [];
  for await (const { n } of box) {
    seen.push(n);
    controller.abort("skipped");
  }
  expect([seen, bus.count()]).toEqual([[1, 2], 0]);
  await expect(box.take()).rejects.toBe("skipped");
  await expect(inbox(bus, Hit, { signal: controller.signal }).take()).rejects.toBe("skipped");
  expect(bus.count()).toBe(0);
});

test("leaving a for await closes it, by break or by an error, and keeps what is buffered", async () => {
  const bus = new Bus();
  const [left, failed] = [inbox(bus, Hit), inbox(bus, Hit)];
  publish(bus, 1, 2);
  for await (const _ of left) break;
  const loop = async () => {
    for await (const _ of failed) throw new Error("oops");
  };
  await expect(loop()).rejects.toThrow("oops");
  expect([bus.count(), left.size, failed.size]).toEqual([0, 1, 1]);
});

test("an iterator's return ends a step that is waiting", async () => {
  const iterator = inbox(new Bus(), Hit)[Symbol.asyncIterator]();
  const step = iterator.next();
  await iterator.return();
  expect(await step).toEqual({ done: true, value: undefined });
});

test("using closes it, and lets go of its signal", () => {
  const bus = new Bus();
  const { signal } = new AbortController();
  {
    using _box = inbox(bus, Hit, { signal });
    expect(bus.count()).toBe(1);
  }
  expect([bus.count(), getEventListeners(signal, "abort")]).toEqual([0, []]);
});

test("nothing is kept of an event that was taken or dropped", async () => {
  const bus = new Bus();
  const box = inbox(bus, Hit, { capacity: 2, overflow: "drop-oldest" });
  const refs = [1, 2, 3].map((n) => new WeakRef(new Hit(n)));
  for (const ref of refs) bus.publish(ref.deref());
  await box.take().then(() => {});
  await collect();
  expect(refs.map((ref) => ref.deref()?.n)).toEqual([undefined, undefined, 3]);
  expect(box.size).toBe(1);
});

test.each([
  ["capacity", { capacity: 0 }],
  ["capacity", { capacity: 1.5 }],
  ["overflow", { overflow: "drop" }],
  ["signal", { signal: true }],
  ["options", "boss"],
])("a wrong %s throws at the call, with nothing changed", (argument, options) => {
  const bus = new Bus();
  expect(() => inbox(bus, Hit, options)).toThrow(new RegExp(`^${argument} must be`));
  expect(bus.count()).toBe(0);
});
