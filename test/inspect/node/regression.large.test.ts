import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { writeRegressionTest } from "eventfall/node";
import { afterAll, expect, test } from "vitest";
import { failure, Ping, recorded, route, wired } from "../recording/support.js";

// Inside the checkout, where "eventfall" and "vitest" resolve.
mkdirSync(".scratch", { recursive: true });
const folder = resolve(mkdtempSync(".scratch/regression-"));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

// In two parts, or vitest would take it for a setting of this very file.
const HOSTILE = `'"\`\${1}\` \\ \n\u2028 é */ @vitest${"-environment"} none //# sourceMappingURL=x vi.mock('a') import.meta.env`;
const wiring = (target) => `
import { appendFileSync } from "node:fs";
import { Bus } from "eventfall";
class Ping { value = ""; }
export async function wire() {
  const bus = new Bus<"a" | "b" | "c">();
  bus.register({ type: Ping, id: "a", action: bus.republish, actionArgs: ["${target}"] });
  return { bus, events: { Ping } };
}
export async function closing() {
  const app = await wire();
  let seen = "";
  app.bus.on(Ping, "a", (ping) => (seen += ping.value));
  return { ...app, close: () => appendFileSync(new URL("seen.txt", import.meta.url), seen) };
}`;
const module = join(folder, "the app's wiring.ts");
writeFileSync(module, wiring("b"));
const text = await recorded(
  wired((bus) => route(bus, "a", "b")),
  (bus) => bus.publish(new Ping(HOSTILE), "a"),
);

function run(...args: string[]) {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("VITEST")));
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    encoding: "utf8",
    env: { ...env, NO_COLOR: "1" },
  });
  return { status, output: stdout + stderr };
}

test("the test compiles and passes as written, whatever text it holds, and fails when the wiring changes", async () => {
  const file = join(folder, "tests/deep/typed.test.ts");
  expect(await writeRegressionTest(text, { module, file })).toBe(file);
  await writeRegressionTest(Buffer.from(`\ufeff${text}`, "utf16le"), {
    module: pathToFileURL(module),
    file: pathToFileURL(join(folder, "plain.test.js")),
    exportName: "closing",
    name: HOSTILE,
  });
  writeFileSync(join(folder, "vitest.config.js"), "export default { test: { maxWorkers: 1 } };");
  writeFileSync(join(folder, "tsconfig.json"), '{ "extends": "../../tsconfig.json", "include": ["."] }');
  const vitest = () => run("node_modules/vitest/vitest.mjs", "run", "--root", folder);

  expect(run("node_modules/typescript/bin/tsc", "-p", folder)).toEqual({ status: 0, output: "" });
  expect(vitest()).toEqual({ status: 0, output: expect.stringContaining("2 passed") });
  expect(readFileSync(join(folder, "seen.txt"), "utf8")).toBe(HOSTILE);

  writeFileSync(module, wiring("c"));
  const { status, output } = vitest();
  expect(status).toBe(1);
  expect(output).toContain("2 failed");
  expect(output).toMatch(/the hop to \\?"b\\?" no longer happens/);
}, 180_000);

test("it never overwrites a file, nor writes through a link, even in a race", async () => {
  const file = join(folder, "mine.ts");
  writeFileSync(file, "mine");
  await expect(writeRegressionTest(text, { module, file })).rejects.toEqual(failure("ERR_FILE_EXISTS", file));
  expect(readFileSync(file, "utf8")).toBe("mine");

  symlinkSync(join(folder, "elsewhere.ts"), join(folder, "link.ts"));
  const linked = writeRegressionTest(text, { module, file: join(folder, "link.ts") });
  await expect(linked).rejects.toEqual(failure("ERR_FILE_EXISTS"));

  const race = await Promise.allSettled(
    [1, 2].map(() => writeRegressionTest(text, { module, file: join(folder, "race.ts") })),
  );
  expect(race.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
});

test.each<[string, string, string, object]>([
  ["ERR_BAD_RECORDING", "Line 2", text.slice(0, 80), {}],
  ["ERR_EMPTY_RECORDING", "never fail", await recorded(wired(), () => {}), {}],
  ["ERR_NO_MODULE", "gone.ts", text, { module: join(folder, "gone.ts") }],
  ["ERR_MISTAKE", "module must be", text, { module: undefined }],
  ["ERR_MISTAKE", "module must be", text, { module: join(folder, "a#b.ts") }],
  ["ERR_MISTAKE", "file must be", text, { file: join(folder, "unwritten") }],
  ["ERR_MISTAKE", "exportName must be", text, { exportName: "a } from 'b'; //" }],
  ["ERR_MISTAKE", "name must be", text, { name: 1 }],
])("%s (%s) writes nothing", async (code, message, recording, options) => {
  const file = join(folder, "unwritten/a.ts");
  await expect(writeRegressionTest(recording, { module, file, ...options })).rejects.toEqual(failure(code, message));
  expect(existsSync(join(folder, "unwritten"))).toBe(false);
});

test("a recording that is written in many pieces is there whole, each line once", async () => {
  const long = await recorded(wired(), (bus) => {
    for (let n = 0; n < 3000; n++) bus.publish(new Ping(n), "a");
  });
  const file = await writeRegressionTest(long, { module, file: join(folder, "long.ts") });
  const source = readFileSync(file, "utf8");
  expect(source.length).toBeGreaterThan(4 * 2 ** 16);
  expect(new Function(`${source.slice(source.indexOf("const recording"))} return recording`)()).toBe(long.trimEnd());
});
