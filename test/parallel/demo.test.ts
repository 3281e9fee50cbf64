import { execFile } from "node:child_process";
import { promisify } from "node:util";
import fc from "fast-check";
import { expect, test } from "vitest";
import { search } from "../../workers/search.js";

const demo = (units: string) =>
  promisify(execFile)(process.execPath, ["--import", "tsx", "demos/parallel/main.ts", units]);

test("the demo runs both ways, reports and exits", async () => {
  const { stdout } = await demo("12");
  expect(stdout).toMatch(/inline █+ 12\/12\npool +█+ 12\/12\n/);
  expect(stdout).toMatch(/pool .* longest stall of the tick \d+ ms\n\nSpeed-up: \d+\.\d+×/);
  await expect(demo("many")).rejects.toMatchObject({ code: 1, stderr: expect.stringContaining("whole number") });
});

test("the demo's search finds a cheapest path, or none where there is none", () => {
  const side = 6;
  const area = side * side;
  const touches = (a, b) => Math.abs(a - b) === side || (Math.abs(a - b) === 1 && Math.max(a, b) % side > 0);
  const maps = fc.uint8Array({ minLength: area, maxLength: area, max: 3 });
  const property = fc.property(maps, fc.nat(area - 1), fc.nat(area - 1), (costs, from, to) => {
    const least = Array.from(costs, (_, cell) => (cell === from ? 0 : Number.POSITIVE_INFINITY));
    for (const _ of costs)
      for (const [cell, cost] of costs.entries())
        if (cost)
          least[cell] = Math.min(least[cell], ...least.filter((_, other) => touches(cell, other)).map((n) => n + cost));
    const path = [...search({ side, costs }, from, to)];
    const steps = path.slice(1);
    expect(path.length ? steps.reduce((sum, cell) => sum + costs[cell], 0) : Number.POSITIVE_INFINITY).toBe(least[to]);
    expect(steps.every((cell, at) => touches(cell, path[at]))).toBe(true);
  });
  fc.assert(property, { seed: 2, numRuns: 100 });
});
