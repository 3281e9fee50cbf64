// Runs the image example of docs/parallel.md, as it is printed there, under Vite.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { serve } from "../../support/serve.js";
import { BROWSERS } from "./browsers.js";

const folder = ".scratch/photo-example";
mkdirSync(folder, { recursive: true });
const blocks = readFileSync("docs/parallel.md", "utf8").matchAll(/^```\w+ file=(photo\S+)\n([\s\S]*?)^```$/gm);
for (const [, name, code] of blocks) writeFileSync(`${folder}/${name}`, code);
writeFileSync(`${folder}/broken.png`, "This is no image.");

const site = await serve(folder);
afterAll(async () => {
  await site.close();
  rmSync(folder, { recursive: true });
});

/** A PNG of two pixels, red and dark blue. */
function drawPng() {
  const canvas = Object.assign(document.createElement("canvas"), { width: 2, height: 1 });
  canvas.getContext("2d").putImageData(new ImageData(new Uint8ClampedArray([255, 0, 0, 255, 0, 0, 55, 255]), 2), 0, 0);
  return canvas.toDataURL().split(",")[1];
}

test.each(Object.keys(BROWSERS))("in %s, a picked image is drawn inverted, after a broken one", async (name) => {
  const browser = await BROWSERS[name]();
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  await page.goto(`${site.origin}/photo.html`);
  writeFileSync(`${folder}/two.png`, Buffer.from(await page.evaluate(drawPng), "base64"));
  const input = await page.$("input");
  const pick = (file) => input[name === "Firefox" ? "uploadFile" : "setInputFiles"](resolve(folder, file));

  await pick("broken.png");
  await page.waitForFunction('document.querySelector("output").textContent.includes("InvalidStateError")');
  await pick("two.png");
  await page.waitForFunction('document.querySelector("canvas").width === 2');
  const pixels = await page.evaluate(
    '[...document.querySelector("canvas").getContext("2d").getImageData(0, 0, 2, 1).data]',
  );
  expect(pixels).toEqual([0, 255, 255, 255, 255, 255, 200, 255]);
});
