import { ANY, Bus, ROOT } from "eventfall";
import { flowGraph, trace } from "eventfall/inspect";
import type { Browser, Page } from "playwright-core";
import { afterAll, beforeAll, expect, test } from "vitest";
import { launchChromium } from "../support/browser.js";
import { AWKWARD, army, awkward, Click, editor, named, route, Saved } from "./wiring.js";

let browser: Browser;
let page: Page;
beforeAll(async () => {
  browser = await launchChromium();
  page = await browser.newPage();
  await page.addScriptTag({ path: "node_modules/mermaid/dist/mermaid.min.js" });
});
afterAll(() => browser?.close());

/** Renders at the level that lets HTML through, so that nothing but our own escaping keeps a name as text. */
const render = (source: string) =>
  page.evaluate(async (text) => {
    const { mermaid } = window as any;
    mermaid.initialize({ startOnLoad: false, securityLevel: "loose" });
    document.body.innerHTML = "";
    document.body.innerHTML = (await mermaid.render("graph", text)).svg;
    const all = (selector: string) => [...document.querySelectorAll(selector)];
    const texts = (selector: string) => all(`${selector} foreignObject`).flatMap((each) => each.textContent || []);
    return {
      frames: texts(".cluster").sort(),
      boxes: texts(".node").sort(),
      edgeLabels: texts(".edgeLabel").sort(),
      edges: all("path.flowchart-link").length,
      markup: all("foreignObject :not(div, span, p)").map(({ tagName }) => tagName),
    };
  }, source);

test("Mermaid draws each class, ID, action and way, with hops, loops and dead ends", async () => {
  const bus = editor();
  route(bus, Saved, ROOT, "typo");
  route(bus, Saved, ROOT, ROOT, { condition: named("retry") });
  bus.on(Saved, ANY, named("log"), { once: false, priority: -1 });
  const tracer = trace(bus);
  bus.publish(new Click(), "window");
  expect(await render(flowGraph(bus, { trace: tracer }).toMermaid())).toEqual({
    frames: ["Click", "Saved"],
    boxes: [
      '"canvas"',
      '"toolbar"',
      '"typo" ⚠ leads nowhere but to ANY',
      '"window"',
      "ANY",
      "ROOT",
      "log",
      "paint",
      "save",
      "toast",
    ],
    edgeLabels: ["[priority -1]", "if above(40)", "if retry ⚠ loop", "publish Saved ×1"],
    edges: 9,
    markup: [],
  });
});

test.each(AWKWARD)("Mermaid shows %s as text", async (text) => {
  const { bus, labels } = awkward(text);
  const { frames, boxes, edgeLabels, markup } = await render(flowGraph(bus).toMermaid());
  expect([...frames, ...boxes, ...edgeLabels].sort()).toEqual(labels.sort());
  expect(markup).toEqual([]);
});

test("Mermaid draws thousands of like IDs as one box, an empty name, and an empty bus", async () => {
  expect((await render(flowGraph(army(3000).bus).toMermaid())).boxes).toHaveLength(3);
  const bus = new Bus();
  expect((await render(flowGraph(bus).toMermaid())).boxes).toEqual([]);
  bus.on(Click, () => {}, { name: "" });
  expect((await render(flowGraph(bus).toMermaid())).edges).toBe(1);
});
