import { readFileSync } from "node:fs";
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
    external: ["react"],
    metafile: true,
    write: false,
  });
  return { code: outputFiles[0].text, inputs: Object.keys(metafile.inputs) };
}

const BUS = 'export { Bus } from "eventfall";';

/** What each row of the size table in docs/reference/performance.md imports. */
const SIZE_ROWS = {
  "The bus": BUS,
  "With React": `${BUS} export { useAction } from "eventfall/react";`,
  "With generated code": `${BUS} export { compile } from "eventfall/compile";`,
  "An editor": `export { Bus, Layers, Tree } from "eventfall";
    export { routeKeyboard, routePointer, shortcut } from "eventfall/input";`,
  "Game controls": `${BUS} export { routeControls } from "eventfall/input";`,
  "A pool, in the page": `${BUS} export { WebPool } from "eventfall/parallel/web";`,
  "A pool, in the worker": 'export { mainBus, serve } from "eventfall/worker";',
  "A link to a worker or a tab": `${BUS} export { bridge } from "eventfall/bridge";`,
  "A socket link": `${BUS} export { socketBridge } from "eventfall/bridge";`,
  "The inspector": `${BUS} export { mountInspector } from "eventfall/inspect";`,
  eventemitter3: 'export * from "eventemitter3";',
  mitt: 'export { default } from "mitt";',
  Emittery: 'export { default } from "emittery";',
  Comlink: 'export * from "comlink";',
  "socket.io-client": 'export { io } from "socket.io-client";',
};

async function gzippedBytes(contents: string) {
  return gzipSync((await bundle(contents)).code, { level: 9 }).length;
}

test.each(Object.entries(SIZE_ROWS))("%s has the size that the docs say, within 0.2 kB", async (row, contents) => {
  const lines = readFileSync("docs/reference/performance.md", "utf8").split("\n");
  const stated = /([\d.]+) \|$/.exec(lines.find((line) => line.startsWith(`| ${row} |`)) ?? "")?.[1];
  const measured = (await gzippedBytes(contents)) / 1000;
  expect(Math.abs(measured - Number(stated)), `it is ${measured} kB`).toBeLessThanOrEqual(0.2);
});

test("useAction adds about 1 kB to Bus", async () => {
  expect((await gzippedBytes(SIZE_ROWS["With React"])) - (await gzippedBytes(BUS))).toBeLessThan(1100);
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
