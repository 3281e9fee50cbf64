import { expect, test } from "vitest";
import { oncePerMicrotask } from "../../dist/support/microtask.js";

test("calls that come together share one later run, and a call from that run gets another", async () => {
  let runs = 0;
  const request = oncePerMicrotask(() => {
    if (++runs === 1) request();
  });
  request();
  request();
  expect(runs).toBe(0);
  await undefined;
  expect(runs).toBe(1);
  await new Promise(setImmediate);
  expect(runs).toBe(2);
});
