import { getEventListeners } from "node:events";
import { ANY, Bus, next } from "eventfall";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { onBothBuses } from "../support/buses.js";

class Hit {
  constructor(readonly damage = 1) {}
}
class Critical extends Hit {}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

onBothBuses((newBus) => {
  test("next resolves with the first event that passes its condition, under its ID", async () => {
    const bus = newBus();
    const condition = vi.fn((hit: Hit, least: number) => hit.damage >= least);
    const waiting = next(bus, Hit, { id: "boss", condition, conditionArgs: [5] });
    const wanted = new Critical(5);
    bus.publish(new Hit(9));
    bus.publish(new Hit(4), "boss");
    expect(bus.publish(wanted, "boss")).toBe(false);
    bus.publish(new Hit(6), "boss");
    expect(await waiting).toBe(wanted);
    expect(condition).toHaveBeenCalledTimes(2);
  });

  test("each of several waits gets the event, under ANY too", async () => {
    const bus = newBus();
    const waits = [next(bus, Hit, { id: 1 }), next(bus, Hit, { id: 1 }), next(bus, Hit, { id: ANY })];
    bus.publish(new Hit(3), 1);
    expect(await Promise.all(waits)).toEqual([new Hit(3), new Hit(3), new Hit(3)]);
  });

  test("a wait that begins in an action does not get the event being delivered", async () => {
    const bus = newBus();
    let waiting;
    bus.on(Hit, () => {
      waiting ??= next(bus, Hit);
    });
    bus.publish(new Hit(1));
    bus.publish(new Hit(2));
    expect(await waiting).toEqual(new Hit(2));
  });
});

const reason = new Error("skipped");
test.each([
  ["an event", (bus) => bus.publish(new Hit()), { value: new Hit() }],
  ["a timeout", () => vi.advanceTimersByTime(50), { reason: { name: "TimeoutError", code: "ERR_TIMEOUT" } }],
  ["an abort", (_, controller) => controller.abort(reason), { reason }],
])("%s leaves no registration, timer or abort listener", async (_, end, outcome) => {
  const bus = new Bus();
  const controller = new AbortController();
  const left = () => [bus.count(), vi.getTimerCount(), getEventListeners(controller.signal, "abort").length];
  const waiting = next(bus, Hit, { timeout: 50, signal: controller.signal });
  expect(left()).toEqual([1, 1, 1]);
  end(bus, controller);
  expect(left()).toEqual([0, 0, 0]);
  expect(await Promise.allSettled([waiting])).toMatchObject([outcome]);
});

test("a signal that is already aborted rejects, and nothing stays registered", async () => {
  const bus = new Bus();
  const waiting = next(bus, Hit, { signal: AbortSignal.abort(reason), timeout: 5 });
  expect([bus.count(), vi.getTimerCount()]).toEqual([0, 0]);
  await expect(waiting).rejects.toBe(reason);
});

test("a timeout names what was waited for, and one past 2^31 ms is not cut short", async () => {
  const bus = new Bus();
  const waiting = next(bus, Hit, { id: "boss", timeout: 2 ** 32 });
  vi.advanceTimersByTime(2 ** 32 - 1);
  expect(bus.count()).toBe(1);
  vi.advanceTimersByTime(1);
  await expect(waiting).rejects.toThrow('No Hit at "boss" came within 4294967296 ms.');
});

test("a condition's error goes to the publisher, and the wait goes on", async () => {
  const bus = new Bus();
  const waiting = next(bus, Hit, { condition: (hit) => hit.damage.toFixed() });
  expect(() => bus.publish(new Hit(null))).toThrow(TypeError);
  bus.publish(new Hit(2));
  expect(await waiting).toEqual(new Hit(2));
});

test.each([
  ["bus", () => next({}, Hit)],
  ["type", (bus) => next(bus, "hit", { timeout: 5 })],
  ["type", (bus) => next(bus, new Hit(), { signal: AbortSignal.abort() })],
  ["options", (bus) => next(bus, Hit, "boss")],
  ["id", (bus) => next(bus, Hit, { id: null })],
  ["condition", (bus) => next(bus, Hit, { condition: true })],
  ["timeout", (bus) => next(bus, Hit, { timeout: -1 })],
  ["signal", (bus) => next(bus, Hit, { signal: new AbortController() })],
])("a wrong %s throws at the call, with nothing changed", (argument, call) => {
  const bus = new Bus();
  expect(() => call(bus)).toThrow(new RegExp(`^${argument} must be`));
  expect([bus.count(), vi.getTimerCount()]).toEqual([0, 0]);
});
