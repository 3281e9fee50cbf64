// The README's example of input, worked by a real mouse and keyboard.
import { expect, test } from "vitest";
import { usePages } from "./input/page.js";
import { scriptInDocs } from "./support/docs.js";

const open = usePages();

test("the card follows a drag, and Ctrl+Z puts it back", async () => {
  const { page } = await open('<canvas width="400" height="300"></canvas>');
  await page.addScriptTag({ content: scriptInDocs("../README.md", "input.ts") });
  await page.mouse.move(50, 50);
  await page.mouse.down();
  await page.mouse.move(150, 90, { steps: 4 });
  await page.mouse.up();
  expect(await page.evaluate("example.card")).toMatchObject({ x: 120, y: 60 });
  await page.keyboard.press("ControlOrMeta+z");
  expect(await page.evaluate("example.card")).toMatchObject({ x: 20, y: 20 });
});
