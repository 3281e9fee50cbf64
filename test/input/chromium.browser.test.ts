// Input that only Chromium's driver can make.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { nextFrame, touchscreen, usePages } from "./page.js";
import { GESTURES, openScene } from "./scene.js";

const open = usePages();
const scene = (context = {}, setup = {}) => openScene(async (html) => (await open(html, context)).page, setup);

async function touchScene(setup = {}) {
  const all = await scene({ hasTouch: true }, setup);
  return { ...all, touch: await touchscreen(all.page) };
}

async function keyed(html = "") {
  const { page } = await open(html);
  await page.evaluate(`window.bus = new ef.Bus(); window.log = []; window.keyboard = ef.routeKeyboard(bus, window);
    window.unlog = bus.on(ef.KeyInput, (event) => log.push(event.constructor.name + " " + event.key)); 0`);
  const held = (...keys: string[]) => page.evaluate(`${JSON.stringify(keys)}.map(keyboard.isHeld)`);
  return { page, keys: page.keyboard, held, seen: () => page.evaluate("log.splice(0)") };
}

test("coordinates are the canvas's own at a pixel ratio of 2", async () => {
  const { mouse, events } = await scene({ deviceScaleFactor: 2 }, { style: "width: 200px; height: 150px" });
  await mouse.click(60, 30);
  expect(await events(/Click/)).toMatchObject([{ x: expect.closeTo(120, 1), y: expect.closeTo(60, 1), at: "b" }]);
});

test("a pen has pressure and tilt", async () => {
  const { page, events } = await scene();
  const session = await page.context().newCDPSession(page);
  const pen = { pointerType: "pen", x: 50, y: 50, button: "left", buttons: 1, force: 0.75, tiltX: 30, tiltY: -20 };
  await session.send("Input.dispatchMouseEvent", { type: "mousePressed", clickCount: 1, ...pen });
  expect(await events(/Down/)).toMatchObject([{ pointerType: "pen", pressure: 0.75, tiltX: 30, tiltY: -20 }]);
});

test("the docs' recipe ignores all of a palm that lands while a pen is down, and no later finger", async () => {
  const { page, touch, events } = await touchScene();
  const [recipe] = readFileSync("docs/input.md", "utf8").match(/let pen = .*?capture: true \}\);/s) as string[];
  await page.evaluate(recipe);
  const session = await page.context().newCDPSession(page);
  const pen = (type: "mousePressed" | "mouseReleased", buttons: number) =>
    session.send("Input.dispatchMouseEvent", { type, pointerType: "pen", x: 50, y: 50, button: "left", buttons });
  await pen("mousePressed", 1);
  await touch("touchStart", [0, 150, 150]);
  await touch("touchMove", [0, 190, 150]);
  await pen("mouseReleased", 0);
  await touch("touchMove", [0, 230, 150]);
  await touch("touchEnd");
  await page.touchscreen.tap(150, 150);
  const seen = (await events(GESTURES)).map(({ as, pointerType }) => `${as} ${pointerType}`);
  expect(seen).toEqual(
    ["pen", "touch"].flatMap((type) => [`PointerDown ${type}`, `PointerUp ${type}`, `Click ${type}`]),
  );
});

test.each([
  ["", "PointerUp a cancelled"],
  ["touch-action: none", "PointerUp a"],
])("a finger on a child that scrolls, with the style '%s', ends in %s", async (style, end) => {
  const list = `<div style="height: 200px; overflow: auto; ${style}"><p style="height: 900px"></div>`;
  const { page, touch, seen } = await touchScene({ around: `<div id="box">${list}</div><canvas>` });
  await page.evaluate(`ef.routePointer(tree, box, { hitTest: () => "a" }); 0`);
  await touch("touchStart", [0, 50, 150]);
  for (const y of [110, 70]) await touch("touchMove", [0, 50, y]);
  await touch("touchEnd");
  expect(await seen(/Up/)).toEqual([end]);
});

test("pointercancel ends a drag where it last was, and leaves", async () => {
  const { touch, events } = await touchScene();
  await touch("touchStart", [0, 350, 250]);
  await touch("touchMove", [0, 350, 150]);
  await events();
  await touch("touchCancel");
  expect(await events()).toMatchObject([
    { as: "PointerUp", cancelled: true },
    { as: "DragEnd", cancelled: true, y: expect.closeTo(150) },
    { as: "PointerLeave" },
  ]);
});

test("a cancelled press is no click", async () => {
  const { touch, seen } = await touchScene();
  await touch("touchStart", [0, 50, 50]);
  await touch("touchCancel");
  expect(await seen(GESTURES)).toEqual(["PointerDown a", "PointerUp a cancelled"]);
});

test("a cancelled finger cancels its pinch", async () => {
  const { touch, seen } = await touchScene({ options: { gestures: true } });
  await touch("touchStart", [0, 50, 100], [1, 150, 100]);
  await touch("touchMove", [1, 250, 100]);
  await touch("touchCancel");
  expect(await seen(/Pinch/)).toEqual(["PinchStart panel", "PinchMove panel", "PinchEnd panel cancelled"]);
});

test("a pinch zooms a page that allows it, unless it is consumed", async () => {
  const around = '<meta name="viewport" content="width=device-width"><canvas>';
  const setup = { around, style: "touch-action: manipulation", options: { gestures: true } };
  const scales: number[] = [];
  for (const script of ["bus.on(ef.PinchMove, 'root', bus.consume); 0", "0"]) {
    const { page } = await scene({ hasTouch: true, isMobile: true }, setup);
    const touch = await touchscreen(page);
    await page.evaluate(script);
    await touch("touchStart", [0, 180, 100], [1, 220, 100]);
    for (let way = 12; way < 150; way += 12) await touch("touchMove", [0, 180 - way, 100], [1, 220 + way, 100]);
    await touch("touchEnd");
    await nextFrame(page);
    scales.push(await page.evaluate("visualViewport.scale"));
  }
  expect(scales.map((scale) => scale > 1)).toEqual([false, true]);
});

test("a consumed Ctrl and press opens no context menu, which a script fires as macOS would", async () => {
  const { page, mouse, press } = await scene();
  const opensMenu = () => page.evaluate(`canvas.dispatchEvent(new MouseEvent("contextmenu", { cancelable: true }))`);
  await page.evaluate("bus.on(ef.PointerDown, 'a', bus.consume); 0");
  await page.keyboard.down("Control");
  await press(50, 50);
  expect(await opensMenu()).toBe(false);
  await mouse.up();
  await mouse.click(50, 50);
  expect(await opensMenu(), "the menu key's, later").toBe(true);
});

test("held keys come up with Command on a Mac, which is also its Mod", async () => {
  const { page, keys, held, seen } = await keyed();
  await page.evaluate(`Object.defineProperty(navigator, "platform", { value: "MacIntel" });
      bus.on(ef.KeyDown, () => log.push("saved"), { condition: ef.shortcut, conditionArgs: ["Mod+S"] }); 0`);
  await keys.down("Meta");
  await keys.down("s");
  await keys.up("Meta");
  expect(await held("s")).toEqual([false]);
  expect(await seen()).toEqual(["KeyDown Meta", "KeyDown s", "saved", "KeyUp Meta", "KeyUp s"]);

  await page.evaluate("unlog(); bus.on(ef.KeyUp, (up) => log.push([up.key, up.metaKey, up.altKey])); 0");
  for (const key of ["Alt", "Meta", "d"]) await keys.down(key);
  await keys.up("Meta");
  expect(await seen()).toEqual([
    ["Meta", false, true],
    ["d", false, true],
  ]);
});

test("the Enter that ends an IME's composition is no shortcut", async () => {
  const { page, keys, seen } = await keyed("<input id=text>");
  await page.evaluate(`unlog();
      bus.on(ef.KeyDown, () => log.push("submit"), { condition: ef.shortcut, conditionArgs: ["Enter", { whileTyping: true }] }); 0`);
  await page.focus("#text");
  const session = await page.context().newCDPSession(page);
  await session.send("Input.imeSetComposition", { text: "にほ", selectionStart: 2, selectionEnd: 2 });
  await keys.press("Enter");
  expect(await seen()).toEqual([]);
  await keys.insertText("日本");
  await keys.press("Enter");
  expect(await seen()).toEqual(["submit"]);
});
