import { describe, expect, test } from "vitest";
import { nextFrame, touchscreen, usePages } from "./page.js";

declare const ef: any;
const open = usePages();

/** A 400 × 300 canvas: "root" holds "panel" (x below 300), which holds "a" (x below 100) and "b" (x from 100 to 200). */
async function scene({ style = "", around = "<canvas>", context = {}, options = {} } = {}) {
  const html = around.replace(
    "<canvas>",
    `<canvas width="400" height="300" style="display: block; ${style}"></canvas>`,
  );
  const { page, errors } = await open(html, context);
  await page.evaluate((given) => {
    const parents = new Map([
      ["a", "panel"],
      ["b", "panel"],
      ["panel", "root"],
    ]);
    const bus = new ef.Bus();
    const tree = new ef.Tree(bus, { parentOf: (node) => parents.get(node) });
    const canvas = document.querySelector("canvas");
    const log: any[] = [];
    tree.capture(ef.PointerInput, "root", (event) =>
      log.push({ ...event, as: event.constructor.name, at: tree.target }),
    );
    const hitTest = (x) =>
      ["a", "b", "panel"].find((node, index) => x < 100 * (index + 1) && parents.has(node)) ?? "root";
    const stop = ef.routePointer(tree, canvas, { hitTest, ...given });
    Object.assign(window, { parents, bus, tree, canvas, log, stop });
  }, options);
  /** The events since the last call whose classes match. */
  const events = async (classes = /./) => {
    await nextFrame(page);
    return ((await page.evaluate("log.splice(0)")) as any[]).filter(({ as }) => classes.test(as));
  };
  const seen = async (classes?: RegExp) =>
    (await events(classes)).map(({ as, at, cancelled }) => `${as} ${at}${cancelled ? " cancelled" : ""}`);
  const { mouse } = page;
  const press = async (x: number, y: number, how?) => {
    await mouse.move(x, y);
    await mouse.down(how);
  };
  return { page, mouse, errors, events, seen, press };
}

const GESTURES = /Down|Up|Click|Drag/;
const HOVERS = /Enter|Leave/;

describe("coordinates", () => {
  const half = "width: 200px; height: 150px;";
  test.each([
    ["a plain canvas", { style: "margin: 10px 30px" }, [150, 70]],
    ["CSS sizes", { style: "width: 800px; height: 150px" }, [240, 30]],
    ["a border and padding", { style: `${half} border: 7px solid; padding: 3px 13px` }, [80, 40]],
    [
      "border-box",
      { style: "box-sizing: border-box; width: 240px; height: 190px; border: 5px solid; padding: 15px" },
      [80, 50],
    ],
    [
      "a scaled parent",
      { around: '<div style="transform: scale(0.5); transform-origin: 0 0"><canvas></div>' },
      [60, 30],
    ],
    ["a rotation", { style: "transform: rotate(180deg)" }, [280, 240]],
    ["CSS zoom", { style: "zoom: 1.5; padding: 10px" }, [195, 105]],
    ["object-fit: contain", { style: "width: 600px; height: 150px; object-fit: contain" }, [260, 30]],
    ["object-fit: cover", { style: "width: 400px; height: 200px; object-fit: cover" }, [120, 10]],
    [
      "object-position",
      { style: "width: 600px; height: 400px; object-fit: none; object-position: right 10px top 5px" },
      [310, 65],
    ],
    ["a pixel ratio of 2", { style: half, context: { deviceScaleFactor: 2 } }, [60, 30]],
    [
      "a size of the caller's",
      { style: half, context: { deviceScaleFactor: 2 }, options: { size: { width: 200, height: 150 } } },
      [120, 60],
    ],
  ])("are the canvas's own with %s", async (_, setup, [x, y]) => {
    const { mouse, events } = await scene(setup);
    await mouse.click(x, y);
    expect(await events(/Click/)).toMatchObject([{ x: expect.closeTo(120, 1), y: expect.closeTo(60, 1), at: "b" }]);
  });

  test("follow the scrolling of the page and of a box", async () => {
    const around = '<div style="overflow: auto; width: 300px; margin: 500px 0 2000px"><canvas></div>';
    const { page, mouse, events } = await scene({ around });
    await page.evaluate("scrollTo(0, 450); canvas.parentNode.scrollLeft = 70");
    await mouse.click(50, 110);
    expect(await events(/Click/)).toMatchObject([{ x: expect.closeTo(120), y: expect.closeTo(60) }]);
  });

  test("the bars beside a fitted picture hit nothing", async () => {
    const { mouse, seen } = await scene({ style: "width: 600px; height: 150px; object-fit: contain" });
    await mouse.click(100, 50);
    expect(await seen()).toEqual([]);
  });
});

describe("a mouse", () => {
  test("enters from the outside in, and leaves from the inside out", async () => {
    const { mouse, seen } = await scene();
    await mouse.move(50, 50);
    expect(await seen()).toEqual(["PointerEnter root", "PointerEnter panel", "PointerEnter a", "PointerMove a"]);
    await mouse.move(150, 50);
    expect(await seen()).toEqual(["PointerLeave a", "PointerEnter b", "PointerMove b"]);
    await mouse.move(600, 50);
    expect(await seen()).toEqual(["PointerLeave b", "PointerLeave panel", "PointerLeave root"]);
  });

  test("clicks despite a wobble, on the node that holds both ends", async () => {
    const { mouse, press, seen } = await scene();
    await press(98, 50);
    await mouse.move(101, 50);
    await mouse.up();
    expect(await seen(GESTURES)).toEqual(["PointerDown a", "PointerUp a", "Click panel"]);
  });

  test("does not click after a drag, even one that comes back", async () => {
    const { mouse, press, seen } = await scene();
    await press(50, 50);
    await mouse.move(55, 50);
    await mouse.move(50, 50);
    await mouse.up();
    expect(await seen(GESTURES)).toEqual([
      "PointerDown a",
      "DragStart a",
      "DragMove a",
      "DragMove a",
      "PointerUp a",
      "DragEnd a",
    ]);
  });

  test("has its drag threshold measured in CSS pixels", async () => {
    const { mouse, press, seen } = await scene({ style: "width: 100px", options: { dragThreshold: 20 } });
    await press(2, 5);
    await mouse.move(22, 5);
    expect(await seen(/Drag/)).toEqual([]);
    await mouse.move(23, 5);
    expect(await seen(/Drag/)).toEqual(["DragStart a", "DragMove a"]);
  });

  test("drags on outside the canvas, and ends there", async () => {
    const { mouse, press, events, seen } = await scene();
    await press(50, 50);
    await mouse.move(150, 70);
    await mouse.move(700, 500);
    await mouse.up();
    const near = (value: number) => expect.closeTo(value);
    expect(await events(/Drag/)).toMatchObject([
      { as: "DragStart", at: "a", startX: near(50), startY: near(50) },
      { as: "DragMove", at: "a", dx: near(100), dy: near(20) },
      { as: "DragMove", at: "a", dx: near(550), dy: near(430) },
      { as: "DragEnd", at: "a", x: near(700), y: near(500), cancelled: false },
    ]);
    await mouse.move(50, 50);
    expect(await seen(GESTURES)).toEqual([]);
  });

  test("has a press for each button, and clicks with the main one alone", async () => {
    const { mouse, press, events } = await scene();
    await press(50, 50, { button: "middle" });
    await mouse.down();
    await mouse.up({ button: "middle" });
    await mouse.up();
    const names = (await events(GESTURES)).map(({ as, button }) => `${as} ${button}`);
    expect(names).toEqual(["PointerDown 1", "PointerDown 0", "PointerUp 1", "PointerUp 0", "Click 0"]);
  });

  test("scrolls the page unless the wheel is consumed", async () => {
    const { page, mouse, events } = await scene({ around: '<div style="height: 3000px"><canvas></div>' });
    await page.evaluate("window.release = bus.on(ef.Wheel, 'panel', bus.consume); 0");
    await mouse.move(150, 200);
    await mouse.wheel(0, 120);
    await page.waitForFunction("log.some(({ as }) => as === 'Wheel')");
    expect(await events(/Wheel/)).toMatchObject([{ at: "b", deltaY: 120 }]);
    expect(await page.evaluate("scrollY")).toBe(0);
    await page.evaluate("release()");
    await expect
      .poll(() => mouse.wheel(0, 20).then(() => page.evaluate("scrollY")), { timeout: 20_000 })
      .toBeGreaterThan(0);
  });

  test("opens no context menu when its press was consumed", async () => {
    const { page, mouse } = await scene();
    await page.evaluate(`window.menus = []; bus.on(ef.PointerDown, "a", bus.consume);
      addEventListener("contextmenu", (event) => { menus.push(event.defaultPrevented); event.preventDefault(); })`);
    await mouse.click(50, 50, { button: "right" });
    await mouse.click(150, 50, { button: "right" });
    expect(await page.evaluate("menus")).toEqual([true, false]);
  });
});

describe("in the middle of a drag", () => {
  async function dragging() {
    const all = await scene();
    await all.press(50, 50);
    await all.mouse.move(70, 50);
    await all.seen();
    return all;
  }

  test.each([
    ["the node is detached", "parents.delete('a')"],
    ["its parent is detached", "parents.delete('panel')"],
    ["the node is forgotten", "tree.forget('a')"],
    ["the canvas leaves the page", "canvas.remove()"],
    ["another element captures the pointer", "document.body.setPointerCapture(1)"],
    ["the router is stopped", "stop()"],
  ])("when %s, the old ancestors hear that it is cancelled, once", async (_, change) => {
    const { page, mouse, seen } = await dragging();
    await page.evaluate(change);
    await mouse.move(80, 50);
    await mouse.move(90, 50);
    await mouse.up();
    expect(await seen(GESTURES)).toEqual(["PointerUp a cancelled", "DragEnd a cancelled"]);
  });

  test("a node can move to another parent", async () => {
    const { page, mouse, seen } = await dragging();
    await page.evaluate("parents.set('a', 'root'); bus.on(ef.DragEnd, 'panel', () => { throw new Error('old') }); 0");
    await mouse.move(80, 50);
    await mouse.up();
    expect(await seen(GESTURES)).toEqual(["DragMove a", "PointerUp a", "DragEnd a"]);
  });

  test("an action that stops the router ends the drag, and the canvas is as it was", async () => {
    const { page, mouse, seen } = await dragging();
    await page.evaluate("bus.on(ef.DragMove, 'a', stop); 0");
    await mouse.move(80, 50);
    await mouse.move(90, 50);
    expect((await seen()).slice(1)).toEqual([
      "DragMove a",
      "PointerUp a cancelled",
      "DragEnd a cancelled",
      "PointerLeave a",
      "PointerLeave panel",
      "PointerLeave root",
    ]);
    expect(await page.evaluate("canvas.style.touchAction")).toBe("");
  });

  test("an action's error is reported, and the drag still ends", async () => {
    const { page, mouse, seen, errors } = await dragging();
    await page.evaluate("bus.on(ef.PointerUp, 'a', () => { throw new Error('broken') }); 0");
    await mouse.up();
    expect(await seen(GESTURES)).toEqual(["PointerUp a", "DragEnd a"]);
    expect(errors.splice(0)).toEqual(["broken"]);
  });
});

describe("fingers", () => {
  async function touchScene() {
    const all = await scene({ around: '<div style="height: 3000px"><canvas></div>', context: { hasTouch: true } });
    return { ...all, touch: await touchscreen(all.page) };
  }

  test("a tap enters, clicks and leaves", async () => {
    const { page, seen } = await touchScene();
    await page.touchscreen.tap(350, 50);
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
});

test("enter and leave do not bubble", async () => {
  const { page, mouse, seen } = await scene();
  await mouse.move(50, 50);
  await page.evaluate(
    "for (const type of [ef.PointerEnter, ef.PointerLeave]) bus.on(type, 'panel', () => log.push({ as: 'Enter', at: 'bubbled' })); log.length = 0",
  );
  await mouse.move(150, 50);
  expect(await seen(HOVERS)).toEqual(["PointerLeave a", "PointerEnter b"]);
});

test("a bus or layers need no hit test, and mistakes name their argument", async () => {
  const { page } = await open("<canvas></canvas>");
  const mistakes = await page.evaluate(() => {
    const canvas = document.querySelector("canvas");
    const bus = new ef.Bus();
    const layers = new ef.Layers(bus);
    const clicks: string[] = [];
    layers.push("game");
    layers.push("hud");
    bus.on(ef.Click, ef.ANY, () => clicks.push(String(bus.currentId)));
    ef.routePointer(bus, canvas);
    ef.routePointer(layers, canvas);
    ef.routePointer(bus, canvas, { signal: AbortSignal.abort() });
    Object.assign(window, { clicks });
    const tree = new ef.Tree(bus, { parentOf: () => null });
    const calls = [
      [{}, canvas],
      [bus, null],
      [tree, canvas],
      [bus, canvas, { size: 2 }],
      [bus, canvas, { dragThreshold: Number.NaN }],
    ];
    return calls.map((args) => {
      try {
        return ef.routePointer(...args);
      } catch (error: any) {
        return error.message.split(" ")[0];
      }
    });
  });
  expect(mistakes).toEqual(["receiver", "canvas", "hitTest", "size", "dragThreshold"]);
  await page.mouse.click(10, 10);
  expect(await page.evaluate("clicks")).toEqual(["Symbol(ROOT)", "hud", "game"]);
});
