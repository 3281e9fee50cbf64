import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { build } from "esbuild";
import type { Browser, BrowserContextOptions, Page } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launchChromium } from "../support/browser.js";
import type { Launch } from "../support/engines/driver.js";
import { type Engine, useEngine } from "../support/engines/index.js";

/** A script that makes the library's exports the global `ef`. */
async function library(): Promise<string> {
  const contents = ["eventfall", "eventfall/input", "eventfall/compile"]
    .map((name) => `export * from "${name}";`)
    .join("");
  const stdin = { contents, resolveDir: import.meta.dirname };
  const { outputFiles } = await build({ stdin, bundle: true, globalName: "ef", keepNames: true, write: false });
  return `${outputFiles[0].text}; window.ef = ef;`;
}

/** Gives a function that opens a page of `html` in an engine, with the library as `ef`. */
export function useEnginePages(engine: Engine, launch?: () => Launch) {
  const goto = useEngine(engine, launch);
  let script: string;
  let body = "";
  const server = createServer(({ url }, response) => {
    const [type, text] = url === "/ef.js" ? ["text/javascript", script] : ["text/html", body];
    response.writeHead(200, { "content-type": `${type}; charset=utf-8`, connection: "close" }).end(text);
  });
  beforeAll(async () => {
    script = await library();
    await once(server.listen(0, "127.0.0.1"), "listening");
  });
  afterAll(() => void server.close());

  let pages = 0;
  return (html = "") => {
    body = `<!doctype html><script src="/ef.js"></script><body style="margin: 0">${html}`;
    return goto(`http://127.0.0.1:${(server.address() as AddressInfo).port}/${++pages}`);
  };
}

/** The same in Chromium alone, for what only its driver can do. */
export function usePages() {
  let browser: Browser;
  let script: string;
  beforeAll(async () => {
    script = await library();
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
    await page.addScriptTag({ content: script });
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
