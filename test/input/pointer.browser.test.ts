import { describe, expect, test } from "vitest";
import { ENGINES } from "../support/engines/index.js";
import { useEnginePages } from "./page.js";
import { GESTURES, openScene } from "./scene.js";

declare const ef: any;
const HOVERS = /Enter|Leave/;

describe.each(ENGINES)("in %s", (engine) => {
  const open = useEnginePages(engine);
  const scene = (setup?) => openScene(open, setup);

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
      ["a size of the caller's", { style: half, options: { size: { width: 200, height: 150 } } }, [120, 60]],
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

    test("counts quick clicks in one place, and starts again elsewhere or later", async () => {
      const { page, mouse, events } = await scene();
      // The page's events are stamped by a clock that only the test moves.
      await page.evaluate(`window.now = 0; Object.defineProperty(Event.prototype, "timeStamp", { get: () => now }); 0`);
      for (const x of [50, 52, 50, 80, 80]) await mouse.click(x, 50);
      await page.evaluate("now += 501");
      await mouse.click(80, 50);
      expect((await events(/Click/)).map(({ count }) => count)).toEqual([1, 2, 3, 1, 2, 1]);
    });

    test("tells which buttons are down, and how far it moved", async () => {
      const { mouse, press, events } = await scene();
      await press(50, 50);
      await events();
      await mouse.move(150, 70);
      const moved = { buttons: 1, movementX: 100 };
      expect(await events()).toMatchObject([
        { as: "PointerLeave", movementX: 0 },
        { as: "PointerEnter", movementX: 0 },
        { as: "PointerMove", ...moved },
        { as: "DragStart", movementX: 0 },
        { as: "DragMove", ...moved },
      ]);
    });

    test("at rest, meets a changed scene at a refresh", async () => {
      const { page, mouse, press, seen } = await scene();
      await press(50, 50);
      await mouse.move(70, 50);
      await seen();
      await page.evaluate("pointer.refresh()");
      expect(await seen()).toEqual([]);
      await page.evaluate("parents.delete('a'); pointer.refresh()");
      expect(await seen()).toEqual([
        "PointerLeave a",
        "PointerEnter b",
        "PointerUp a cancelled",
        "DragEnd a cancelled",
      ]);
    });

    test("with gestures, makes a long press in the place of a click", async () => {
      const { page, mouse, press, seen } = await scene({ options: { gestures: true } });
      await press(50, 50);
      await page.until("log.some(({ as }) => as === 'LongPress')");
      await mouse.up();
      expect(await seen(GESTURES)).toEqual(["PointerDown a", "LongPress a", "PointerUp a"]);
    });

    test("scrolls the page unless the wheel is consumed", async () => {
      const { page, mouse, events } = await scene({ around: '<div style="height: 3000px"><canvas></div>' });
      await page.evaluate("window.release = bus.on(ef.Wheel, 'panel', bus.consume); 0");
      await mouse.move(150, 200);
      await mouse.wheel(0, 120);
      await page.until("log.some(({ as }) => as === 'Wheel')");
      expect(await events(/Wheel/)).toMatchObject([{ at: "b", deltaY: 120 }]);
      expect(await page.evaluate("scrollY")).toBe(0);
      await page.evaluate("release()");
      await expect
        .poll(() => mouse.wheel(0, 20).then(() => page.evaluate("scrollY")), { timeout: 20_000 })
        .toBeGreaterThan(0);
    });
  });

  describe("a consumed press moves the focus as any press does:", () => {
    test.each([
      ["out of a field", "<canvas><input id=field>", "BODY"],
      ["to a container that can have it", "<div tabindex=-1><canvas></div><input id=field>", "DIV"],
    ])("%s", async (_, around, focused) => {
      const { page, mouse } = await scene({ around });
      const results: string[] = [];
      for (const script of ["", "bus.on(ef.PointerDown, 'a', bus.consume)"]) {
        await page.evaluate(`${script}; field.focus()`);
        await mouse.click(50, 50);
        results.push(await page.evaluate("document.activeElement.tagName"));
      }
      expect(results).toEqual([focused, focused]);
    });

    test("into a frame", async () => {
      const page = await open('<iframe srcdoc="<canvas></canvas>"></iframe><input id=field>');
      await page.evaluate(`const bus = new ef.Bus(); window.log = [];
      ef.routePointer(bus, frames[0].document.querySelector("canvas"));
      ef.routeKeyboard(bus, frames[0]);
      bus.on(ef.PointerDown, bus.consume);
      bus.on(ef.KeyDown, ({ key }) => log.push(key));
      field.focus()`);
      await page.mouse.click(50, 50);
      await page.keys.press("w");
      expect(await page.evaluate("[log, field.value]")).toEqual([["w"], ""]);
    });

    test("but not from where its action has put it", async () => {
      const { page, mouse } = await scene({ around: "<canvas><input id=field>" });
      await page.evaluate("bus.on(ef.PointerDown, 'a', () => { field.focus(); bus.consume(); }); 0");
      await page.evaluate("bus.on(ef.PointerDown, 'b', bus.consume); 0");
      const focused: string[] = [];
      for (const x of [50, 50, 50, 150]) {
        await mouse.click(x, 50);
        focused.push(await page.evaluate("document.activeElement.id"));
      }
      expect(focused).toEqual(["field", "field", "field", ""]);
    });
  });

  test.each(["PointerDown", "PointerUp"])("a modal layer that closes on %s leaves no click behind", async (type) => {
    const page = await open("<canvas></canvas>");
    await page.evaluate(`const bus = new ef.Bus(); const layers = new ef.Layers(bus); window.log = [];
    ef.routePointer(layers, document.querySelector("canvas"));
    layers.push("game");
    bus.on(ef.${type}, "menu", layers.push("menu", { modal: true }));
    for (const name of ["PointerDown", "PointerUp", "Click"]) bus.on(ef[name], "game", ({ count }) => log.push(name + " " + count)); 0`);
    await page.mouse.click(50, 50);
    expect(await page.evaluate("log")).toEqual([]);
    await page.mouse.click(50, 50);
    expect(await page.evaluate("log")).toEqual(["PointerDown 1", "PointerUp 1", "Click 1"]);
  });

  test("Safari's gesture events, which a script stands in for, are a pinch in canvas coordinates", async () => {
    const { page, events } = await scene({ style: "width: 200px; margin: 10px", options: { gestures: true } });
    const allowed = await page.evaluate(`bus.on(ef.PinchMove, "b", bus.consume);
    [["start", 1, 0], ["change", 2, 90], ["change", 3, 45], ["end", 3, 45]].map(([phase, scale, rotation]) =>
      canvas.dispatchEvent(Object.assign(new UIEvent("gesture" + phase, { cancelable: true }), { clientX: 70, clientY: 40, scale, rotation })))`);
    expect(allowed).toEqual([true, false, false, true]);
    expect(await events()).toMatchObject([
      { as: "PinchStart", at: "b", x: expect.closeTo(120), y: expect.closeTo(60) },
      { as: "PinchMove", scale: 2, rotation: expect.closeTo(Math.PI / 2) },
      { as: "PinchMove", scale: 1.5, rotation: expect.closeTo(-Math.PI / 4) },
      { as: "PinchEnd", cancelled: false },
    ]);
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
      ["another element captures the pointer", "document.body.setPointerCapture(pointerId)"],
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
      const { page, mouse, seen } = await dragging();
      await page.evaluate("bus.on(ef.PointerUp, 'a', () => { throw new Error('broken') }); 0");
      await mouse.up();
      expect(await seen(GESTURES)).toEqual(["PointerUp a", "DragEnd a"]);
      expect(await page.takeErrors()).toEqual(["broken"]);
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
    const page = await open("<canvas></canvas>");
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
});
