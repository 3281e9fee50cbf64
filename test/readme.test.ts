// The README's table of emitters, checked against the real packages.
import Emittery from "emittery";
import { EventEmitter } from "eventemitter3";
import mitt from "mitt";
import { EventEmitter as Tseep } from "tseep";
import { expect, test, vi } from "vitest";
import { thrower } from "./support/events.js";

const emitters = { eventemitter3: () => new EventEmitter(), mitt: () => mitt(), tseep: () => new Tseep() };

test.each(Object.entries(emitters))(
  "%s is synchronous, runs a repeat twice, and skips the rest after a throw",
  (_, make) => {
    const emitter: any = make();
    const [repeated, last] = [vi.fn(), vi.fn()];
    for (const handler of [repeated, repeated, thrower("first"), last]) emitter.on("event", handler);
    expect(() => emitter.emit("event")).toThrow("first");
    expect([repeated.mock.calls.length, last.mock.calls.length]).toEqual([2, 0]);
  },
);

test("Emittery is asynchronous, runs a repeat once, and after a throw runs the rest and reports the first", async () => {
  const emitter = new Emittery();
  const [repeated, last] = [vi.fn(), vi.fn()];
  for (const handler of [repeated, repeated, thrower("first"), thrower("second"), last]) emitter.on("event", handler);
  const emitted = emitter.emit("event");
  expect(repeated).not.toHaveBeenCalled();
  await expect(emitted).rejects.toBe("first");
  expect([repeated.mock.calls.length, last.mock.calls.length]).toEqual([1, 1]);
});
