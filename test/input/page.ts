import { build } from "esbuild";
import type { Browser, BrowserContextOptions, Page } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launchChromium } from "../support/browser.js";

/** Gives a function that opens a page of `html` in Chromium, with the library's exports as the global `ef`. */
export function usePages() {
  let browser: Browser;
  let script: string;
  beforeAll(async () => {
    const contents = 'export * from "eventfall"; export * from "eventfall/input"; export * from "eventfall/compile";';
    const stdin = { contents, resolveDir: import.meta.dirname };
    script = (await build({ stdin, bundle: true, globalName: "ef", keepNames: true, write: false })).outputFiles[0]
      .text;
    browser = await launchChromium();
  });
  afterAll(() => browser?.close());

  return async (html = "", options: BrowserContextOptions = {}) => {
    const page = await browser.newPage({ viewport: { width: 800, height: 600 }, ...options });
    const errors: string[] = [];
    page.on("pageerror", (error) => errors.push(error.message));
    onTestFinished(async () => {
      await page.close();
      expect(errors, "uncaught errors that the test did not take").toEqual([]);
    });
    await page.setContent(`<!doctype html><body style="margin: 0">${html}`);
    await page.addScriptTag({ content: `${script}; window.ef = ef;` });
    return { page, errors };
  };
}

/** Real touches. Each call names the fingers that it is about, as `[id, x, y]`. */
export async function touchscreen(page: Page) {
  const session = await page.context().newCDPSession(page);
  return async (type: "touchStart" | "touchMove" | "touchEnd" | "touchCancel", ...fingers: number[][]) => {
    await session.send("Input.dispatchTouchEvent", { type, touchPoints: fingers.map(([id, x, y]) => ({ id, x, y })) });
    await nextFrame(page);
  };
}

/** Moves and wheel turns reach a page with its next frame. */
export const nextFrame = (page: Page) =>
  page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
