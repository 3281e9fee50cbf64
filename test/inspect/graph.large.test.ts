import { Bus } from "eventfall";
import { flowGraph } from "eventfall/inspect";
import { expect, test } from "vitest";
import { Click, named, route } from "./wiring.js";

test("the tree shows a chain of 20,000 routes in pieces of bounded depth", () => {
  const bus = new Bus();
  for (let id = 0; id < 20_000; id++) route(bus, Click, id, id + 1);
  bus.on(Click, 20_000, named("end"));
  const lines = flowGraph(bus).toText().split("\n");
  expect(lines.filter((line) => line.includes("→"))).toHaveLength(20_000);
  expect(Math.max(...lines.map((line) => line.length))).toBeLessThan(120);
  expect(lines.at(-1)).toMatch(/end$/);
});
