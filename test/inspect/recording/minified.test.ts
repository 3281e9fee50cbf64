import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import * as inspect from "eventfall/inspect";
import { expect, test } from "vitest";
import { wire } from "./fixtures/shop.js";

const { outputFiles } = await build({
  stdin: {
    contents: 'export { record, replay } from "eventfall/inspect"; export { wire } from "./fixtures/shop.ts";',
    resolveDir: fileURLToPath(new URL(".", import.meta.url)),
  },
  bundle: true,
  minify: true,
  format: "iife",
  globalName: "bundle",
  platform: "browser",
  write: false,
});
const minified = new Function(`${outputFiles[0].text}; return bundle;`)();
const source = { ...inspect, wire };

test("the bundle has other names for its classes", () => {
  expect(minified.wire().events.OrderPlaced.name).not.toContain("Order");
});

test.each([
  ["a minified bundle replays on the source", minified, source],
  ["the source replays on a minified bundle", source, minified],
])("a recording of %s, and still finds a change", async (_, from, to) => {
  const app = from.wire();
  const recorder = from.record(app.bus, app);
  // Enough for the bus to have generated code, were it not observed.
  for (let round = 0; round < 500; round++) app.drive();
  const text = recorder.stop();
  const [same, changed] = [to.wire(), to.wire({ limit: 10 })];
  expect(await to.replay(same.bus, text, same)).toEqual({ differences: [], replayed: 1500 });
  const { differences } = await to.replay(changed.bus, text, { ...changed, range: { to: 3 } });
  expect(differences).toMatchObject([
    { event: 2, message: expect.stringContaining('"too large" thrown at <till> is new') },
  ]);
});

test("a bus that already runs generated code is recorded in full", () => {
  const [cold, hot] = [wire(), wire()];
  for (let round = 0; round < 5000; round++) hot.drive();
  const [expected, actual] = [cold, hot].map((app) => {
    const recorder = inspect.record(app.bus, app);
    app.drive();
    return recorder.stop().replace(/"time":\d+/g, "");
  });
  expect(actual).toBe(expected);
});
