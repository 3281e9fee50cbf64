import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";

async function bundle(contents: string) {
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: "." },
    bundle: true,
    minify: true,
    format: "esm",
    platform: "browser",
    metafile: true,
    write: false,
  });
  return { code: outputFiles[0].text, inputs: Object.keys(metafile.inputs) };
}

test("a browser bundle of Bus alone is at most 7.25 kB, minified and gzipped", async () => {
  const { code } = await bundle('export { Bus } from "eventfall";');
  const { length } = gzipSync(code, { level: 9 });
  console.log(`Bus: ${length} bytes`);
  expect(length).toBeLessThanOrEqual(7424);
});

test.each([
  "eventfall",
  "eventfall/input",
  "eventfall/inspect",
  "eventfall/bridge",
  "eventfall/compile",
  "eventfall/parallel/web",
  "eventfall/worker",
  "eventfall/react",
])(
  "%s bundles for a browser, with nothing of Node, piscina or NATS, and only compile generates code",
  async (entry) => {
    const { code, inputs } = await bundle(`export * from "${entry}";`);
    expect(inputs.filter((path) => /piscina|nats/.test(path))).toEqual([]);
    expect(code).not.toContain('"node:');
    expect(/\bFunction\(|\beval\(/.test(code)).toBe(entry === "eventfall/compile");
  },
);

test.each([
  ["routePointer", /controls|keys/],
  ["routeKeyboard", /controls|gestures|pointer/],
  ["feed", /controls|gestures|pointer|keys|events/],
  ["routeControls", /gestures|pointer|shortcut/],
])("%s bundles nothing of the other sources of input", async (name, others) => {
  const { outputFiles, metafile } = await build({
    stdin: { contents: `export { ${name} } from "eventfall/input";`, resolveDir: "." },
    ...{ bundle: true, minify: true, format: "esm", metafile: true, write: false },
  });
  const bundled = Object.keys(Object.values(metafile.outputs)[0].inputs).filter((path) => path.includes("/input/"));
  console.log(`${name}: ${gzipSync(outputFiles[0].text, { level: 9 }).length} bytes`);
  expect(bundled.length).toBeGreaterThan(2);
  expect(bundled.filter((path) => others.test(path))).toEqual([]);
});
