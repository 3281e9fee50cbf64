import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { launchChromium } from "../../support/browser.js";
import { serve } from "../../support/serve.js";
import { range } from "../support.js";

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

test("images are copied, and a canvas is moved, which a BroadcastChannel refuses", async () => {
  const page = await openTab();
  await page.evaluate(`{
    const { port1, port2 } = new MessageChannel();
    globalThis.end = join(port2);
    const drawn = new OffscreenCanvas(3, 1);
    drawn.getContext("2d");
    globalThis.sent = [new ImageData(2, 1), drawn.transferToImageBitmap(), new OffscreenCanvas(4, 1)];
    join(port1).bus.publish(new events.Note(sent));
    globalThis.tabs = join(new BroadcastChannel("canvas"));
    tabs.link.status.on("error", (error) => (globalThis.refusal = error.code + " " + error.message));
    tabs.bus.publish(new events.Note(new OffscreenCanvas(1, 1)));
  }`);
  await until(page, "end.seen.length && globalThis.refusal");
  const arrived = await page.evaluate("end.seen[0][1].map((each) => each.constructor.name + each.width)");
  expect(arrived).toEqual(["ImageData2", "ImageBitmap3", "OffscreenCanvas4"]);
  expect(await page.evaluate("sent.map(({ width }) => width)")).toEqual([2, 3, 0]);
  expect(await page.evaluate("refusal")).toMatch(/^ERR_NOT_SENT .* transfer its OffscreenCanvas/);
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

const VALUES = "end.seen.map(([, value]) => value)";

test("an iframe that is handed a port gets the events published before that, and can answer", async () => {
  const page = await openTab();
  await page.evaluate(`{
    globalThis.channel = new MessageChannel();
    globalThis.end = join(channel.port1);
    end.bus.publish(new events.Note(1), "early");
  }`);
  await page.evaluate(`new Promise((onload) => {
    document.body.append(Object.assign(document.createElement("iframe"), { src: location.href, onload }));
  })`);
  const [, iframe] = page.frames();
  await until(iframe, "globalThis.join");
  await iframe.evaluate(`addEventListener("message", ({ ports: [port] }) => { globalThis.end = join(port); })`);
  await page.evaluate(`frames[0].postMessage("bus", location.origin, [channel.port2])`);
  await until(iframe, "globalThis.end?.seen.length");
  await iframe.evaluate(`end.bus.publish(new events.Note(2), "back")`);
  await until(page, "end.seen.length >= 2");
  const both = [
    ["Note", 1, "early"],
    ["Note", 2, "back"],
  ];
  expect([await page.evaluate("end.seen"), await iframe.evaluate("end.seen")]).toEqual([both, both]);
});

test.each(["close", "throw", "spin"])("a Web Worker that publishes and then does %s loses nothing", async (ending) => {
  const page = await openTab();
  await page.evaluate(`(globalThis.end = join(startWorker())).bus.publish(new events.Note("${ending}"), "end")`);
  await until(page, "end.seen.length > 200");
  expect(await page.evaluate(VALUES)).toEqual([ending, ...range(200)]);
});

describe.each(["BroadcastChannel", "MessagePort"])("a page that publishes on a %s", (kind) => {
  /** The page that stays opens the other, so that it can hand it a port. */
  async function openPair() {
    const stayer = await openTab();
    const [leaver] = await Promise.all([
      stayer.waitForEvent("popup"),
      stayer.evaluate("void (globalThis.popup = open(location.href))"),
    ]);
    onTestFinished(() => leaver.close());
    await until(leaver, "globalThis.join");
    if (kind === "BroadcastChannel") {
      for (const page of [stayer, leaver])
        await page.evaluate('void (globalThis.end = join(new BroadcastChannel("left")))');
    } else {
      await leaver.evaluate("void (onmessage = ({ ports }) => (globalThis.end = join(ports[0])))");
      await stayer.evaluate(`{
        const { port1, port2 } = new MessageChannel();
        globalThis.end = join(port1);
        popup.postMessage(0, location.origin, [port2]);
      }`);
      await until(leaver, "globalThis.end");
    }
    return { stayer, leaver };
  }

  test.each([
    ["navigates", 'location.href = "about:blank"'],
    ["closes", "close()"],
    ["closes its port", "end.port.close()"],
  ])("and %s loses nothing", async (way, leave) => {
    const { stayer, leaver } = await openPair();
    await leaver.evaluate(`void setTimeout(() => {
      const publish = (from) => { for (let n = from; n < from + 100; n++) end.bus.publish(new events.Note(n)); };
      publish(0);
      ${way === "closes its port" ? "publish(100)" : 'addEventListener("pagehide", () => publish(100))'};
      ${leave};
    })`);
    await until(stayer, "end.seen.length >= 200");
    expect(await stayer.evaluate(VALUES)).toEqual(range(200));
  });
});

test("a page that awaits room stays within its mark of a Web Worker", async () => {
  const mostUnanswered = await (await openTab()).evaluate(`(async () => {
    const { bus, link } = join(startWorker(), { highWaterMark: 50 });
    let [unanswered, most] = [0, 0];
    bus.on(events.Reply, () => unanswered--);
    bus.publish(new events.Point(0, 0), "loaded");
    await new Promise((resolve) => bus.on(events.Reply, "loaded", resolve));
    for (let n = 0; n < 1000; n++) {
      await link.room();
      bus.publish(new events.Point(n, 0));
      most = Math.max(most, ++unanswered);
    }
    return most;
  })()`);
  expect(mostUnanswered).toBe(50);
});

test("a window is refused as a port, since any site can post to it", async () => {
  await expect((await openTab()).evaluate("join(window)")).rejects.toThrow("not a window");
});
