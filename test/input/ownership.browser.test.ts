// Who owns a press: every router whose element it began in.
import { expect, test } from "vitest";
import { CLICK, DRAG, forEachDevice } from "./routers.js";

const KID = '<div id="kid" style="width: 100px; height: 100px"></div>';
const INDENTED_KID = `<div style="margin-left: 15px">${KID}</div>`;
const box = (content: string, id = "box") => `<div id="${id}" style="width: 400px; height: 200px">${content}</div>`;
const HOST = '<div id="host"></div>';
const shadow = (mode: string, html: string) =>
  `window.root = host.attachShadow({ mode: "${mode}" }); root.innerHTML = ${JSON.stringify(html)}`;
const USE =
  '<svg id="box" width="400" height="200"><defs><rect id="r" width="100" height="100"/></defs><use href="#r"/></svg>';
const NESTED = box(box(KID, "innerBox"), "outerBox");
const CANCELLED = ["PointerUp cancelled", "DragEnd cancelled"];

forEachDevice((open, device) => {
  test.each([
    ["a plain child", box(KID), "bus = route(box)"],
    ["a child that is not editable", box(KID), 'kid.contentEditable = "false"; bus = route(box)'],
    [
      "such a child of an editor",
      box(`<div contenteditable>${KID}</div>`),
      'kid.contentEditable = "false"; bus = route(box)',
    ],
    ["an SVG <use>", USE, "bus = route(box)"],
    ["a web component", box(HOST), `${shadow("open", KID)}; bus = route(box)`],
    ["a closed web component", box(HOST), `${shadow("closed", KID)}; bus = route(box)`],
    [
      "a web component that is itself routed",
      box(""),
      `host = box; ${shadow("closed", INDENTED_KID)}; bus = route(box)`,
    ],
    ["a child in the router's shadow root", HOST, `${shadow("open", box(KID))}; bus = route(root.firstChild)`],
    [
      "a canvas in a closed shadow root",
      HOST,
      `${shadow("closed", "<canvas></canvas>")}; bus = route(root.firstChild)`,
    ],
  ])("%s is clicked and dragged", async (_, html, script) => {
    const { click, drag, seen, events } = await open(html, script);
    await click(20, 80);
    expect(await seen()).toEqual(CLICK);
    await drag();
    const all = await events();
    expect(all.map(({ as }) => as)).toEqual(DRAG);
    expect(all.at(-1)).toMatchObject({ x: expect.closeTo(170), cancelled: false });
  });

  test("an editable child is left to the browser", async () => {
    const { click, seen } = await open(box(`<div contenteditable>${KID}</div>`), "bus = route(box)");
    await click(50, 30);
    expect(await seen()).toEqual([]);
  });

  test.each([
    ["open", "onpointerdown"],
    ["closed", "onpointerdown"],
    ["closed", "onpointermove"],
  ])("a web component (%s) that captures the pointer in %s gets its pointerup", async (mode, handler) => {
    const { drag, seen, evaluate } = await open(
      box(HOST),
      `${shadow(mode, KID)}; bus = route(box); const knob = root.firstChild;
      knob.${handler} = ({ pointerId, buttons }) => void (buttons && knob.setPointerCapture(pointerId));
      knob.onpointerup = () => (window.isReleased = true)`,
    );
    await drag();
    expect([await seen(), await evaluate("window.isReleased")]).toEqual([DRAG, true]);
  });

  test("a drag outlasts a move of its element to another parent", async () => {
    const script = "bus = route(box); bus.on(ef.DragMove, () => document.body.append(box))";
    const { drag, seen } = await open(box(KID), script);
    await drag();
    expect(await seen()).toEqual(DRAG);
  });

  test.each([
    ["the inner one made first", NESTED, "inner = route(innerBox); outer = route(outerBox)"],
    ["the outer one made first", NESTED, "outer = route(outerBox); inner = route(innerBox)"],
    [
      "a canvas as the inner one",
      box('<canvas id="innerBox"></canvas>', "outerBox"),
      "outer = route(outerBox); inner = route(innerBox)",
    ],
    ["a larger threshold inside", NESTED, "outer = route(outerBox); inner = route(innerBox, { dragThreshold: 50 })"],
  ])("nested routers, with %s, both drag unless the inner one consumes DragStart", async (_, html, script) => {
    const { drag, events, seen, evaluate } = await open(html, script);
    const expectWholeDrag = async (bus: string) => {
      const all = await events(bus);
      expect(all.reduce((sum, { dx = 0 }) => sum + dx, 0)).toBeCloseTo(120);
      expect(all.at(-1)).toMatchObject({ as: "DragEnd", cancelled: false });
    };
    await drag();
    for (const bus of ["inner", "outer"]) await expectWholeDrag(bus);
    await evaluate("inner.on(ef.DragStart, inner.consume); 0");
    await drag();
    await expectWholeDrag("inner");
    expect(await seen("outer")).toEqual(["PointerDown", "PointerUp cancelled"]);
  });

  test.each([
    ["never drags", "inner = route(innerBox, { dragThreshold: Infinity })"],
    ["hits no node", "inner = route(innerBox, { dragThreshold: 500, hitTest: () => null })"],
    ["is removed on the way", "inner = route(innerBox); inner.on(ef.DragMove, () => innerBox.remove())"],
    ["shares the element and consumes DragStart", "inner = route(outerBox); inner.on(ef.DragStart, inner.consume)"],
  ])("a router drags on while an earlier one %s", async (_, script) => {
    const { drag, seen } = await open(NESTED, `${script}; outer = route(outerBox)`);
    await drag();
    expect(await seen("outer")).toEqual(DRAG);
  });

  test("Escape calls off a drag, of which no click is left, and the next press works", async () => {
    const { down, move, up, keys, click, seen, evaluate } = await open(
      box(KID),
      `bus = route(box); ef.routeKeyboard(bus, window); kid.onclick = () => (window.isClicked = true);
      bus.on(ef.KeyDown, bus.router.cancel, { condition: ef.shortcut, conditionArgs: ["Escape"] })`,
    );
    await down(20, 30);
    await move(60, 30);
    await keys.press("Escape");
    await move(80, 30);
    await up();
    expect(await seen()).toEqual(["PointerDown", "DragStart", "DragMove", ...CANCELLED]);
    expect(await evaluate("!!window.isClicked")).toBe(false);
    await click(50, 30);
    expect(await seen()).toEqual(CLICK);
  });

  const FORM = `${NESTED}<input id="field">`;
  test.each([
    ["PointerDown", "field.focus()"],
    ["Click", "field.focus()"],
    ["Click", "queueMicrotask(() => field.focus())"],
  ])("a field keeps the focus that a consumed %s gives it by %s, each time", async (type, focus) => {
    const { click, until, evaluate } = await open(
      FORM,
      `inner = route(innerBox); outer = route(outerBox); window.clicks = 0; outerBox.onclick = () => clicks++;
      inner.on(ef.${type}, () => { ${focus}; inner.consume(); }); outer.on(ef.${type}, outer.consume)`,
    );
    for (const count of [1, 2, 3]) {
      await click(80 * count, 30);
      await until(`clicks === ${count}`);
      expect(await evaluate("document.activeElement.id")).toBe("field");
    }
  });

  test("a consumed click that focuses nothing takes the focus from a field", async () => {
    const { click, until } = await open(FORM, "bus = route(innerBox); bus.on(ef.Click, bus.consume); field.focus()");
    await click(50, 30);
    await until("document.activeElement === document.body");
  });

  if (device === "mouse")
    test("a drag goes on over an iframe", async () => {
      const frame = '<iframe style="position: absolute; left: 110px; top: 0"></iframe>';
      const { drag, seen } = await open(box(KID) + frame, "bus = route(box)");
      await drag();
      expect(await seen()).toEqual(DRAG);
    });
});
