// A page that the browser freezes, or puts in its back/forward cache, stands still with all its workers.
import { setTimeout as sleep } from "node:timers/promises";
import { build } from "esbuild";
import puppeteer from "puppeteer-core";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { findChromium } from "../../support/browser.js";
import { serveFiles } from "./browsers.js";

const TIMEOUT = 2000;

async function bundle(contents: string) {
  const stdin = { contents, resolveDir: import.meta.dirname };
  return (await build({ stdin, bundle: true, ignoreAnnotations: true, format: "esm", write: false })).outputFiles[0]
    .text;
}

const files = {
  "/index.html": '<!doctype html><script type="module" src="/page.js"></script>',
  "/other.html": "<!doctype html>",
  "/worker.js": await bundle('import "../fixtures/worker.js";'),
  "/page.js": await bundle(`
    import { Bus, next } from "eventfall";
    import { WebPool } from "eventfall/parallel/web";
    import * as events from "../fixtures/events.js";

    const bus = new Bus();
    const pool = new WebPool(bus, { events, threads: 1, worker: () => new Worker("/worker.js", { type: "module" }) });
    const step = (name) =>
      pool.action("step", { timeout: ${TIMEOUT} })(new events.Job([name])).then(() => "ok", (error) => error.code);
    globalThis.begin = async () => {
      const start = Date.now();
      const first = step("progressThenNaps").then((fate) => [fate, Date.now() - start > ${TIMEOUT}]);
      globalThis.outcomes = Promise.all([first, step("never")]);
      await next(bus, events.Note);
    };`),
};
const site = await serveFiles((path) => files[path]);
// Playwright keeps every page awake, and turns the cache off.
const browser = await puppeteer.launch({ executablePath: findChromium(), args: ["--no-sandbox", "--disable-gpu"] });
afterAll(() => Promise.all([browser.close(), site.close()]));

const WAYS = {
  async frozen(page) {
    const session = await page.createCDPSession();
    await session.send("Page.setWebLifecycleState", { state: "frozen" });
    await sleep(1.5 * TIMEOUT);
    await session.send("Page.setWebLifecycleState", { state: "active" });
  },
  async "left and gone back to"(page) {
    await page.goto(`${site.origin}/other.html`);
    await sleep(1.5 * TIMEOUT);
    await page.goBack();
  },
};

test.each(Object.keys(WAYS))(
  "a page that is %s fails no task for that time, and its timeouts still work",
  async (way) => {
    const page = await browser.newPage();
    onTestFinished(() => page.close());
    await page.goto(site.origin);
    await page.evaluate("begin()");
    await WAYS[way](page);
    const outlastedItsTimeout = true;
    expect(await page.evaluate("outcomes")).toEqual([["ok", outlastedItsTimeout], "ERR_TIMEOUT"]);
  },
);
