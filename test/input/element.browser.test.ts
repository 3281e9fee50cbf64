// routePointer on elements that are no canvas, and have children.
import { describe, expect, test } from "vitest";
import { ENGINES, TOUCH_ENGINES } from "../support/engines/index.js";
import { useEnginePages } from "./page.js";
import { GESTURES } from "./scene.js";

const PIXEL = "data:image/gif;base64,R0lGODlhAQABAIAAAAAAAP///yH5BAEAAAAALAAAAAABAAEAAAIBRAA7";
const place = (left: number, top: number) =>
  `position: absolute; left: ${left}px; top: ${top}px; width: 80px; height: 40px`;
const BOARD = `<div id="board" style="position: relative; width: 400px; height: 300px">
  <button id="button" style="${place(0, 0)}">Save</button>
  <a id="link" href="#followed" style="${place(100, 0)}">Help</a>
  <input id="field" value="some text" style="${place(200, 0)}">
  <textarea id="notes" style="${place(300, 0)}">${"line\n".repeat(50)}</textarea>
  <div id="card" style="${place(0, 100)}">words on a card</div>
  <img id="image" src="${PIXEL}" style="${place(100, 100)}">
  <div id="edge" style="${place(320, 200)}"></div>
</div>`;

describe.each(ENGINES)("in %s", (engine) => {
  const openPage = useEnginePages(engine);

  /** Routes `#board` to a bus that consumes everything, which is the hardest case for the page's own elements. */
  async function open(html = BOARD, options = "{}") {
    const page = await openPage(html);
    await page.evaluate(`window.bus = new ef.Bus(); window.log = []; window.clicked = [];
      window.stop = ef.routePointer(bus, board, ${options});
      bus.on(ef.PointerInput, (event) => log.push({ ...event, as: event.constructor.name }));
      window.stopConsuming = bus.on(ef.PointerInput, bus.consume);
      addEventListener("click", ({ target }) => clicked.push(target.id)); 0`);
    const events = async (classes = GESTURES) => {
      await page.nextFrame();
      return ((await page.evaluate("log.splice(0)")) as any[]).filter(({ as }) => classes.test(as));
    };
    const seen = async () => (await events()).map(({ as, cancelled }) => (cancelled ? `${as} cancelled` : as));
    async function drag(...points: number[][]) {
      for (const [index, [x, y]] of points.entries()) {
        await page.mouse.move(x, y);
        if (index === 0) await page.mouse.down();
        await page.nextFrame();
      }
      await page.mouse.up();
    }
    return { ...page, events, seen, drag };
  }
  const DRAG = ["PointerDown", "DragStart", "DragMove", "DragMove", "PointerUp", "DragEnd"];

  const child = `<p style="${place(100, 40)}; margin: 0"></p>`;
  const div = (style: string, content = child) =>
    `<div id="board" style="position: relative; width: 400px; height: 300px; ${style}">${content}</div>`;
  const svg = (attributes: string) =>
    `<svg id="board" width="400" height="300" ${attributes}><g transform="translate(20 10)"><rect width="900" height="900" /></g></svg>`;
  test.each([
    ["a div, over a child", div("margin: 10px 30px"), "{}", [150, 70]],
    ["a div's border and padding", div("border: 7px solid; padding: 200px", ""), "{}", [127, 67]],
    ["a div's border, over a child", div("border: 7px solid"), "{}", [127, 67]],
    ["a scaled div", div("transform: scale(0.5); transform-origin: 0 0"), "{}", [60, 30]],
    ["a rotated div", div("transform: rotate(180deg)"), "{}", [280, 240]],
    ["a div with CSS zoom", div("zoom: 1.5"), "{}", [180, 90]],
    ["a scrolled div", div("overflow: auto", '<p style="height: 900px; margin: 0">'), "{}", [120, 60]],
    ["a div with a size", div(""), "{ size: { width: 800, height: 600 } }", [60, 30]],
    ["an svg", svg('style="margin: 10px 30px; display: block"'), "{}", [150, 70]],
    [
      "an svg with a viewBox and padding",
      svg('viewBox="0 0 40 30" style="padding: 9px; border: 1px solid"'),
      "{}",
      [130, 70],
    ],
  ])("coordinates allow for %s", async (_, html, options, [x, y]) => {
    const { mouse, evaluate, events } = await open(html, options);
    await evaluate("board.scrollTop = 200");
    await mouse.click(x, y);
    expect(await events(/Click/)).toMatchObject([{ x: expect.closeTo(120, 1), y: expect.closeTo(60, 1) }]);
  });

  test("buttons, links and fields keep their clicks and their focus, and are not routed", async () => {
    const { mouse, keys, evaluate, drag, seen } = await open();
    for (const x of [20, 120, 220]) await mouse.click(x, 10);
    expect(await evaluate("[clicked, location.hash, document.activeElement.id]")).toEqual([
      ["button", "link", "field"],
      "#followed",
      "field",
    ]);
    await drag([278, 20], [240, 20], [201, 20]);
    await keys.type("a");
    expect([await evaluate("field.value"), await seen()]).toEqual(["a", []]);
  });

  test("a field with more text than it shows keeps the wheel", async () => {
    const { mouse, until, events } = await open();
    await mouse.move(320, 20);
    await mouse.wheel(0, 60);
    await until("notes.scrollTop > 0");
    expect(await events(/Wheel/)).toEqual([]);
  });

  test("any other child gets its click, but none after a drag", async () => {
    const { mouse, evaluate, drag, seen } = await open();
    await mouse.click(20, 110);
    expect([await seen(), await evaluate("clicked.splice(0)")]).toEqual([
      ["PointerDown", "PointerUp", "Click"],
      ["card"],
    ]);
    await drag([60, 130], [40, 130], [20, 130]);
    expect(await seen()).toEqual(DRAG);
    expect(await evaluate("clicked")).not.toContain("card");
  });

  test("a consumed drag selects no text", async () => {
    const { evaluate, drag } = await open();
    await drag([2, 108], [40, 108], [70, 108]);
    expect(await evaluate("String(getSelection())")).toBe("");
  });

  test.each([
    ["leaves the element with its first move", [398, 220], ""],
    ["begins on an image", [120, 120], "stopConsuming()"],
    [
      "begins on a child that is then removed",
      [20, 120],
      "bus.on(ef.PointerDown, () => card.remove(), { priority: 1 })",
    ],
    [
      "begins on a child that stops its events",
      [20, 120],
      "card.onpointermove = card.onpointerup = (event) => event.stopPropagation()",
    ],
  ])("a drag that %s goes on to its end outside", async (_, from, script) => {
    const { evaluate, drag, events } = await open();
    await evaluate(`${script}; 0`);
    await drag(from, [from[0] + 30, from[1]], [700, 500]);
    const all = await events();
    expect(all.map(({ as }) => as)).toEqual(DRAG);
    expect(all.at(-1)).toMatchObject({ x: expect.closeTo(700), y: expect.closeTo(500), cancelled: false });
  });

  test("a child that captures the pointer itself keeps it", async () => {
    const { evaluate, drag } = await open();
    await evaluate(`card.onpointerdown = ({ pointerId }) => card.setPointerCapture(pointerId);
      card.onpointerup = () => clicked.push("released on the card"); 0`);
    await drag([20, 120], [200, 200], [300, 250]);
    expect(await evaluate("clicked")).toContain("released on the card");
  });

  if (TOUCH_ENGINES.includes(engine)) {
    test("a finger swipes from a child, and taps a button", async () => {
      const { touch, tap, until, seen } = await open();
      await touch("touchStart", [0, 20, 120]);
      await touch("touchMove", [0, 120, 120]);
      await touch("touchMove", [0, 500, 120]);
      await touch("touchEnd");
      expect(await seen()).toEqual(DRAG);
      await tap(20, 10);
      await until("clicked.includes('button')");
      expect(await seen()).toEqual([]);
    });

    test("a consumed tap does not click a button that it has brought up", async () => {
      const { evaluate, tap, until } = await open();
      await evaluate(`bus.on(ef.Click, () => (button.style.top = "200px"), { priority: 1, once: true }); 0`);
      await tap(20, 220);
      await tap(120, 10);
      await until("clicked.includes('link')");
      expect(await evaluate("clicked")).toEqual(["link"]);
    });
  }
});
