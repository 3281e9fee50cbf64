import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { launchChromium } from "../support/browser.js";
import { serve } from "../support/serve.js";
import { range } from "./support.js";

let browser;
let context;
let site;

beforeAll(async () => {
  browser = await launchChromium();
  context = await browser.newContext();
  site = await serve("test/remote/page");
});
afterAll(() => Promise.all([browser?.close(), site?.close()]));

async function openTab() {
  const page = await context.newPage();
  onTestFinished(() => page.close());
  await page.goto(site.origin);
  await page.waitForFunction("globalThis.join");
  return page;
}

const until = (page, condition) => page.waitForFunction(condition, undefined, { polling: 20 });

test("a Web Worker gets instances in order, from before it has loaded, and nothing echoes", async () => {
  const page = await openTab();
  await page.evaluate(`{
    globalThis.end = join(startWorker());
    for (let n = 0; n < 1000; n++) end.bus.publish(new events.Point(3 * n, 4 * n), n);
  }`);
  await until(page, "end.seen.length >= 2000");
  expect(await page.evaluate("end.seen.slice(1000)")).toEqual(range(1000).map((n) => ["Reply", 5 * n, String(n)]));
});

test("a MessagePort is started, and a stray message on it is reported and skipped", async () => {
  const page = await openTab();
  await page.evaluate(`{
    const { port1, port2 } = new MessageChannel();
    globalThis.end = join(port2);
    port1.postMessage("hello");
    join(port1).bus.publish(new events.Note(1), "in");
  }`);
  await until(page, "end.seen.length");
  expect(await page.evaluate("[end.seen, end.codes]")).toEqual([[["Note", 1, "in"]], ["ERR_BAD_DATA"]]);
});

test("each of three tabs sees each event once", async () => {
  const tabs = [await openTab(), await openTab(), await openTab()];
  for (const tab of tabs) await tab.evaluate('void (globalThis.end = join(new BroadcastChannel("tabs")))');
  // An echo of the first round would come before its sender's event of the second.
  for (const round of [0, 3]) {
    for (const [n, tab] of tabs.entries()) await tab.evaluate(`end.bus.publish(new events.Note(${round + n}))`);
    for (const tab of tabs) await until(tab, `new Set(end.seen.map(([, value]) => value)).size === ${round + 3}`);
  }
  for (const tab of tabs) expect(await tab.evaluate("end.seen.map(([, value]) => value).sort()")).toEqual(range(6));
});

test("a window is refused as a port, since any site can post to it", async () => {
  await expect((await openTab()).evaluate("join(window)")).rejects.toThrow("not a window");
});
