import type { Browser, BrowserContextOptions } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launchChromium } from "../support/browser.js";
import { type Site, serve } from "../support/serve.js";

interface Point {
  x: number;
  y: number;
}

/** Both demos draw a picture of this size, fitted into their canvas. */
const SIZE = { width: 960, height: 640 };

/** Gives a function that makes a page for a demo, as `npm run demo` serves it. */
export function useDemos() {
  let browser: Browser;
  let site: Site;
  beforeAll(async () => {
    site = await serve("demos");
    browser = await launchChromium();
  });
  afterAll(async () => {
    await browser?.close();
    await site?.close();
  });

  return async (options: BrowserContextOptions = {}) => {
    const page = await browser.newPage({ baseURL: site.origin, viewport: { width: 1280, height: 760 }, ...options });
    const errors: string[] = [];
    page.on("pageerror", (error) => errors.push(error.message));
    onTestFinished(async () => {
      await page.close();
      expect(errors).toEqual([]);
    });

    /** Where a point of the picture is on the screen. */
    const onScreen = (point: Point) =>
      page.$eval(
        "canvas",
        (canvas, { x, y, width, height }): [number, number] => {
          const box = canvas.getBoundingClientRect();
          const padding = 2 * Number.parseFloat(getComputedStyle(canvas).paddingLeft);
          const scale = Math.min((box.width - padding) / width, box.height / height);
          return [box.x + box.width / 2 + (x - width / 2) * scale, box.y + box.height / 2 + (y - height / 2) * scale];
        },
        { x: point.x, y: point.y, ...SIZE },
      );

    /** The colours in a square of the picture, such as "#7cbcff", a pixel at a time. */
    const colours = (centre: Point, side: number) =>
      page.$eval(
        "canvas",
        (canvas, { x, y, side, width }) => {
          const scale = canvas.width / width;
          const size = Math.ceil(side * scale);
          const context = canvas.getContext("2d") as CanvasRenderingContext2D;
          const { data } = context.getImageData((x - side / 2) * scale, (y - side / 2) * scale, size, size);
          const hex = (at: number) => [...data.subarray(at, at + 3)].map((part) => part.toString(16).padStart(2, "0"));
          return Array.from({ length: size * size }, (_, pixel) => `#${hex(4 * pixel).join("")}`);
        },
        { x: centre.x, y: centre.y, side, ...SIZE },
      );

    const expectColour = (point: Point, colour: string) =>
      expect.poll(async () => (await colours(point, 0.5))[0], { timeout: 20_000 }).toBe(colour);
    const expectText = (selector: string, text: string) =>
      expect.poll(() => page.textContent(selector), { timeout: 20_000 }).toBe(text);
    return { page, onScreen, colours, expectColour, expectText };
  };
}
