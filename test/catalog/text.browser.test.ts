import { buildSync } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { Catalog } from "../../dist/catalog/catalog.js";
import { TextCodec } from "../../dist/catalog/text/text-codec.js";
import { launchChromium } from "../support/browser.js";

const contents = `
  import { Catalog } from "./dist/catalog/catalog.js";
  import { TextCodec } from "./dist/catalog/text/text-codec.js";
  const codec = new TextCodec(new Catalog({}));
  const text = codec.stringify([new Float16Array([0.1, -0, NaN]), AbortSignal.abort().reason]);
  globalThis.result = { text, className: codec.parse(text)[0].constructor.name };`;

test("a browser's Float16Array and DOMException travel, also to an engine that has no Float16Array", async () => {
  const browser = await launchChromium();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  const [script] = buildSync({ stdin: { contents, resolveDir: "." }, bundle: true, write: false }).outputFiles;
  const { text, className } = await page.evaluate<any>(`${script.text};result`);
  expect(className).toBe("Float16Array");

  const [numbers, reason] = new TextCodec(new Catalog({})).parse(text) as any;
  expect(numbers).toBeInstanceOf((globalThis as any).Float16Array ?? Float32Array);
  expect([...numbers]).toEqual([0.0999755859375, -0, NaN]);
  expect(reason).toMatchObject({ name: "AbortError", code: 20 });
});
