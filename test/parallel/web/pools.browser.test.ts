// Runs the tests of both pools, and those of a WebPool alone, in each browser. The page is not cross-origin isolated,
// and has a strict content security policy.
import { readdirSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { afterAll, describe, expect, test } from "vitest";
import { BROWSERS, STRICT_POLICY, serveFiles } from "./browsers.js";

const here = (path: string) => fileURLToPath(new URL(path, import.meta.url));

async function bundle(paths: string[]) {
  const { outputFiles } = await build({
    stdin: { contents: paths.map((path) => `import "${path}";`).join("\n"), resolveDir: here(".") },
    alias: { vitest: here("vitest.ts") },
    plugins: [
      {
        name: "platform",
        setup: ({ onResolve }) => onResolve({ filter: /node\/platform\.js$/ }, () => ({ path: here("platform.ts") })),
      },
    ],
    bundle: true,
    // Or the package's `sideEffects: false` would drop the tests.
    ignoreAnnotations: true,
    keepNames: true,
    format: "esm",
    target: "es2022",
    write: false,
  });
  return outputFiles[0].text;
}

const files = {
  "/index.html": '<!doctype html><script type="module" src="/tests.js"></script>',
  "/tests.js": await bundle([
    ...readdirSync(here("../both")).map((name) => `../both/${name}`),
    "./workers.ts",
    "./media.ts",
  ]),
  "/worker.js": await bundle(["../fixtures/worker.js"]),
};
// One test compiles WebAssembly. The pool itself needs no more than the strict policy, which still forbids `eval` here.
const policy = STRICT_POLICY["content-security-policy"].replace("script-src", "script-src 'wasm-unsafe-eval'");
const site = await serveFiles((path) => files[path], { "content-security-policy": policy });
afterAll(() => site.close());

for (const [browserName, launch] of Object.entries(BROWSERS)) {
  const browser = await launch();
  afterAll(() => browser.close());
  const page = await browser.newPage();
  await page.goto(site.origin);
  const names: string[] = await page.evaluate(() => (globalThis as any).suite.names());

  describe(`in ${browserName}`, () => {
    test.each(names)("%s", async (name) => {
      expect(await page.evaluate((each) => (globalThis as any).suite.run(each), name)).toBeNull();
    });
  });
}
