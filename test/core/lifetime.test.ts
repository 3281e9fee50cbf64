import { EventEmitter } from "node:events";
import { Bus, fromEmitter, next } from "eventfall";
import { expect, onTestFinished, test, vi } from "vitest";
import { Ping, thrower, thrownBy } from "../support/events.js";

test("one abort() ends everything on the signal though clean-ups throw, and reports each error", async () => {
  const bus = new Bus();
  const scene = new AbortController();
  const { signal } = scene;
  const errors = [new Error("first"), new Error("second")];
  for (const error of errors) {
    fromEmitter(bus, new EventEmitter().on("removeListener", thrower(error)), { ping: Ping }, { signal });
    bus.on(Ping, () => {}, { signal });
  }
  const waiting = next(bus, Ping, { signal });

  const later = vi.spyOn(globalThis, "queueMicrotask").mockImplementation(() => {});
  onTestFinished(() => later.mockRestore());
  scene.abort();
  const reports = later.mock.calls.map(([report]) => report);
  later.mockRestore();

  expect(bus.count()).toBe(0);
  expect(reports.map(thrownBy)).toEqual(errors);
  await expect(waiting).rejects.toBe(signal.reason);
});
