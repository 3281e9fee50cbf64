import fc from "fast-check";
import { expect, test } from "vitest";
import { Fifo } from "../../dist/support/fifo.js";
import { collect } from "../support/memory.js";

test("a Fifo behaves as an array does, across wraps and growth", () => {
  const step = fc.oneof(
    { weight: 30, arbitrary: fc.constant("push") },
    { weight: 20, arbitrary: fc.constant("shift") },
    { weight: 1, arbitrary: fc.constant("clear") },
  );
  const property = fc.property(fc.array(step, { maxLength: 300, size: "max" }), (steps) => {
    const fifo = new Fifo<number>();
    const model: number[] = [];
    for (const [index, name] of steps.entries()) {
      if (name === "push") {
        fifo.push(index);
        model.push(index);
      } else if (name === "shift") expect(fifo.shift()).toBe(model.shift());
      else {
        fifo.clear();
        model.length = 0;
      }
      expect(fifo.size).toBe(model.length);
      expect(fifo.peek()).toBe(model[0]);
    }
    expect(fifo.toArray()).toEqual(model);
    expect([fifo.peek(-1), fifo.peek(model.length)]).toEqual([undefined, undefined]);
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test("a Fifo keeps nothing of what was taken", async () => {
  const fifo = new Fifo<object>();
  fifo.push({});
  fifo.push({});
  const taken = new WeakRef(fifo.shift() as object);
  await collect();
  expect([taken.deref(), fifo.size]).toEqual([undefined, 1]);
});
