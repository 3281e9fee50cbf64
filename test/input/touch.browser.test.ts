import { describe, expect, test } from "vitest";
import { TOUCH_ENGINES } from "../support/engines/index.js";
import { useEnginePages } from "./page.js";
import { GESTURES, openScene } from "./scene.js";

describe.each(TOUCH_ENGINES)("fingers in %s", (engine) => {
  const open = useEnginePages(engine);
  async function touchScene(setup = {}) {
    const all = await openScene(open, { around: '<div style="height: 3000px"><canvas></div>', ...setup });
    // A slow machine must not make a long press of a tap, or pull apart fingers that land together.
    await all.page.evaluate(`Object.defineProperty(Event.prototype, "timeStamp", { value: 0 });
      const wait = setTimeout; window.setTimeout = (callback, delay) => wait(callback, delay * 100); 0`);
    return { ...all, touch: all.page.touch };
  }

  test("a tap enters, clicks and leaves", async () => {
    const { page, seen } = await touchScene();
    await page.tap(350, 50);
    expect(await seen()).toEqual([
      "PointerEnter root",
      "PointerDown root",
      "PointerUp root",
      "Click root",
      "PointerLeave root",
    ]);
  });

  test("two fingers drag two nodes, and the page does not scroll", async () => {
    const { page, touch, events, seen } = await touchScene();
    await touch("touchStart", [0, 50, 250], [1, 150, 250]);
    await touch("touchMove", [0, 50, 150], [1, 150, 200]);
    const moves = (await events(/DragMove/)).toSorted((a, b) => a.x - b.x);
    expect(moves).toMatchObject([
      { at: "a", dy: expect.closeTo(-100) },
      { at: "b", dy: expect.closeTo(-50) },
    ]);
    expect(moves[0].pointerId).not.toBe(moves[1].pointerId);
    await touch("touchEnd", [0, 50, 150]);
    await touch("touchMove", [1, 150, 100]);
    await touch("touchEnd");
    expect(await seen(GESTURES)).toEqual(["PointerUp a", "DragEnd a", "DragMove b", "PointerUp b", "DragEnd b"]);
    expect(await page.evaluate("scrollY")).toBe(0);
  });

  test("two fingers on one node are no click, and on two nodes are two", async () => {
    const { touch, seen } = await touchScene();
    for (const [x, clicks] of [
      [80, []],
      [150, ["Click a", "Click b"]],
    ] as const) {
      await touch("touchStart", [0, 20, 50], [1, x, 50]);
      await touch("touchEnd");
      expect(await seen(/Click/)).toEqual(clicks);
    }
  });

  test("with gestures, two fingers are a pinch on the node that holds both, and no drag or click", async () => {
    const { touch, events } = await touchScene({ options: { gestures: true } });
    await touch("touchStart", [0, 50, 100], [1, 150, 100]);
    await touch("touchMove", [1, 50, 299]);
    await touch("touchEnd");
    const near = (value: number) => expect.closeTo(value, 1);
    expect(await events(GESTURES)).toMatchObject([
      { as: "PointerDown", at: "a" },
      { as: "PointerDown", at: "b" },
      { as: "PointerUp", cancelled: true },
      { as: "PointerUp", cancelled: true },
      { as: "PinchStart", at: "panel", x: near(100), y: near(100) },
      { as: "PinchMove", scale: near(1.99), rotation: near(Math.PI / 2), dx: near(-50), dy: near(99.5) },
      { as: "PinchEnd", cancelled: false },
    ]);
  });

  test.each([
    ["shows a button", "button.hidden = false"],
    ["closes the canvas and its router", "button.hidden = false; stop(); canvas.remove()"],
  ])("a consumed tap that %s clicks nothing more, and the next tap does", async (_, change) => {
    const around = '<canvas><button id=button hidden style="position: fixed; inset: 0; width: 200px; height: 200px">';
    const { page, seen } = await touchScene({ around });
    await page.evaluate(`bus.on(ef.Click, "a", () => { ${change}; bus.consume(); });
      button.onclick = () => log.push({ as: "Click", at: "button" }); 0`);
    await page.tap(50, 50);
    await page.tap(150, 150);
    await page.until("log.some(({ at }) => at === 'button')");
    expect(await seen(/Click/)).toEqual(["Click a", "Click button"]);
  });

  test("a consumed tap is still the canvas's own native click, and takes the focus from a field", async () => {
    const { page } = await touchScene({ around: "<canvas><input id=field>" });
    await page.evaluate(
      `bus.on(ef.PointerInput, "a", bus.consume); canvas.onclick = () => (window.clicked = true); field.focus()`,
    );
    await page.tap(50, 50);
    await page.until("window.clicked");
    expect(await page.evaluate("document.activeElement.tagName")).toBe("BODY");
  });
});
