import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { checkMilliseconds, startTimer } from "../../dist/support/time.js";

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

test.each([1, 2.5, 2 ** 31 - 1, 2 ** 31, 2 ** 33 + 5])("a timer of %d ms fires once, and not early", (delay) => {
  const callback = vi.fn();
  startTimer(delay, callback);
  vi.advanceTimersByTime(Math.ceil(delay) - 1);
  expect(callback).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  expect([callback.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);
});

test("a long timer can be cancelled in any of its stretches", () => {
  const cancel = startTimer(2 ** 33, () => {});
  vi.advanceTimersByTime(2 ** 32);
  expect(vi.getTimerCount()).toBe(1);
  cancel();
  expect(vi.getTimerCount()).toBe(0);
});

test("a delay of Infinity sets no timer", () => {
  startTimer(Infinity, () => {});
  expect(vi.getTimerCount()).toBe(0);
});

test("a time is a number from 0 to Infinity", () => {
  for (const good of [0, 0.5, Infinity]) checkMilliseconds(good, "timeout");
  for (const bad of [-1, Number.NaN, "5", null, undefined, 5n]) {
    expect(() => checkMilliseconds(bad, "timeout")).toThrow(/^timeout must be a number of milliseconds/);
  }
});
