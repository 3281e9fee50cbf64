// What a position is measured from, while the element moves and the page scrolls.
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { DRAG, forEachDevice } from "./routers.js";

const near = (value: number) => expect.closeTo(value, 0);
const sumOf = (events: any[], field: string) => events.reduce((sum, event) => sum + (event[field] ?? 0), 0);
const CARD = '<div id="card" style="width: 200px; height: 100px"><p style="margin: 0; height: 50px"></p></div>';
const TALL = '<div style="height: 3000px"></div>';
const board = (style = "") => `<div id="board" style="width: 2000px; height: 2000px; ${style}"></div>`;
const scroller = (content: string, style = "") =>
  `<div id="scroller" style="width: 400px; height: 300px; overflow: auto; ${style}">${content}</div>`;
const LATER = { "in the action": "(work) => work()", "a frame later": "requestAnimationFrame" };

/** The one line of docs/input.md that defines `name`. */
const lineOfDocs = (name: string) =>
  readFileSync("docs/input.md", "utf8")
    .match(new RegExp(`^export const ${name} = (.*);$`, "m"))?.[1]
    .replaceAll(": number", "");

forEachDevice((open, device) => {
  for (const [when, later] of Object.entries(LATER)) {
    test.each([
      ["a div", CARD, "card", 1],
      ["a canvas", '<canvas id="card"></canvas>', "card", 1],
      ["the window of a title bar", `<div id="pane">${CARD}</div>`, "pane", 1],
      ["a div in a scaled parent", `<div style="scale: 2; transform-origin: 0 0">${CARD}</div>`, "card", 2],
    ])(`%s that is moved by dx ${when} stays under the pointer`, async (_, html, moved, scale) => {
      const { drag, events, evaluate } = await open(
        html,
        `bus = route(card); let x = 0; const later = ${later};
        bus.on(ef.DragMove, ({ dx }) => later(() => { ${moved}.style.translate = (x += dx) + "px"; bus.router.refresh(); }))`,
      );
      await drag();
      const all = await events();
      expect(all.map(({ as }) => as)).toEqual(DRAG);
      expect(all.at(-1).x).toEqual(near(50 / scale));
      expect(await evaluate("card.getBoundingClientRect().x")).toEqual(near(120));
    });

    test.each(["board", "scroller"])(`a drag that is routed on the %s scrolls by dx ${when}`, async (routed) => {
      const { down, move, up, evaluate } = await open(
        scroller(board("touch-action: none")),
        `bus = route(${routed}); scroller.scrollLeft = 500; const later = ${later};
        bus.on(ef.DragMove, ({ dx }) => later(() => { scroller.scrollLeft -= dx; bus.router.refresh(); }))`,
      );
      await down(50, 30);
      for (const x of [90, 130, 200, 170]) await move(x, 30 + x / 10);
      await up();
      expect(await evaluate("scroller.scrollLeft")).toEqual(near(380));
    });
  }

  const sticky = `<div style="position: sticky; top: 0">${board("height: 200px")}</div>`;
  const inShadow = `host.attachShadow({ mode: "open" }).innerHTML = ${JSON.stringify(scroller("<slot></slot>"))};
    scroller = host.shadowRoot.firstChild`;
  const onPage = "scroller = document.scrollingElement";
  test.each([
    ["a box", scroller(board()), "", 1],
    ["a box around a canvas", scroller('<canvas id="board" width="900" height="900"></canvas>'), "", 1],
    ["a scaled box", scroller(board(), "scale: 2; transform-origin: 0 0"), "", 2],
    ["a box around a slot", `<div id="host">${board()}</div>`, inShadow, 1],
    ["the page", board(), onPage, 1],
    ["the page, routed as a whole", TALL, `${onPage}; board = document.documentElement`, 1],
    ["the page behind a fixed element", board("position: fixed") + TALL, onPage, 1],
    ["the page behind a sticky element", sticky + TALL, onPage, 1],
    ["a box that an absolute element ignores", scroller(board("position: absolute; top: 0") + TALL), "", 1],
    ...["will-change: transform", "contain: paint", "filter: opacity(0.9)"].map((style) => [
      `a box that holds an absolute element by ${style}`,
      scroller(board("position: absolute; top: 0"), style),
      "",
      1,
    ]),
    [
      "a filtered page behind a fixed element",
      `<style>html { filter: invert(1) }</style>${board("position: fixed")}${TALL}`,
      onPage,
      1,
    ],
  ])("a node stays under the pointer when %s scrolls", async (_, html, script, scale) => {
    const { down, move, evaluate, events } = await open(html, `${script}; bus = route(board)`);
    const expectUnderPointer = async (clientY: number) => {
      const top = await evaluate("board.getBoundingClientRect().y");
      const all = await evaluate("bus.log");
      const y = near((clientY - top) / scale);
      expect([all[0].y + sumOf(all, "dy"), all.at(-1).y]).toEqual([y, y]);
    };
    await down(50, 30);
    await move(50, 70);
    await evaluate("scroller.scrollTop = 100; bus.router.refresh()");
    await expectUnderPointer(70);
    await evaluate("scroller.scrollTop = 60");
    await move(50, 110);
    await expectUnderPointer(110);
    await events();
    await evaluate("bus.router.refresh()");
    expect(await events()).toEqual([]);
  });

  test("an element that moves itself stays under the pointer while its action scrolls at an edge", async () => {
    const { down, move, evaluate } = await open(
      scroller(CARD + TALL),
      `bus = route(card); let y = 0;
      bus.on(ef.DragMove, ({ dy }) => {
        card.style.translate = "0 " + (y += dy) + "px";
        if (window.isAtEdge) scroller.scrollTop += 15;
      })`,
    );
    await down(50, 90);
    await evaluate("isAtEdge = true");
    for (const y of [50, 130, 170, 150]) await move(50, y);
    await evaluate("isAtEdge = false; bus.router.refresh()");
    expect(await evaluate("[card.getBoundingClientRect().y, scroller.scrollTop]")).toEqual([near(60), 60]);
  });

  test("a note on a routed board follows the pointer, and the page's scrolling under a resting one", async () => {
    const { down, move, up, evaluate, nextFrame, seen } = await open(
      `<div style="height: 500px"></div><div id="board" style="width: 3000px; height: 3000px">${CARD}</div>`,
      `scrollTo(0, 500); outer = route(board); bus = route(card); const at = { x: 0, y: 0 };
      bus.on(ef.DragStart, bus.consume);
      bus.on(ef.DragMove, ({ dx, dy }) => (card.style.translate = (at.x += dx) + "px " + (at.y += dy) + "px"));
      addEventListener("scroll", bus.router.refresh, true)`,
    );
    const expectCardAt = async (x: number, y: number) =>
      expect(await evaluate("card.getBoundingClientRect().toJSON()")).toMatchObject({ x: near(x), y: near(y) });
    await down(50, 30);
    await move(150, 90);
    await evaluate("scrollBy(40, 120); 0");
    await nextFrame();
    await expectCardAt(100, 60);
    await move(160, 100);
    await up();
    await expectCardAt(110, 70);
    expect(await seen("outer")).toEqual(["PointerDown", "PointerUp cancelled"]);
  });

  test("an element that is lifted out of a scrolled box gets no step for that", async () => {
    const { drag, events } = await open(
      scroller(`<div style="height: 100px"></div>${CARD}${TALL}`),
      `scroller.scrollTop = 100; bus = route(card);
      bus.on(ef.DragStart, () => (document.body.appendChild(card).style.cssText += "position: fixed; top: 0"))`,
    );
    await drag();
    const all = await events();
    expect([sumOf(all, "dx"), sumOf(all, "dy")]).toEqual([near(120), near(0)]);
  });

  test("a scroll whose first pixels happen to mirror the last move is not taken for a pan", async () => {
    const { down, move, evaluate, events } = await open(scroller(board()), "bus = route(board)");
    await down(50, 30);
    for (const y of [130, 128]) await move(50, y);
    await evaluate("for (const top of [2, 6, 40, 100]) { scroller.scrollTop = top; bus.router.refresh(); }");
    expect(sumOf(await events(), "dy")).toEqual(near(198));
  });

  test("a slow drag that scrolls a frame later keeps pace, also after a start against the end of the box", async () => {
    const { down, move, up, evaluate } = await open(
      scroller(board()),
      `bus = route(board); bus.on(ef.DragMove, ({ dx }) => requestAnimationFrame(() => (scroller.scrollLeft -= dx)))`,
    );
    await down(150, 30);
    for (const x of [190, 187, 183, 178, 170, 160, 130]) await move(x, 30);
    await up();
    expect(await evaluate("scroller.scrollLeft")).toEqual(near(60));
  });

  test.each(["documentElement", "body"])("a router on the %s hears a press below the first screen", async (root) => {
    const { click, events } = await open(
      `<style>html, body { height: 100% }</style>${TALL}`,
      `bus = route(document.${root}); scrollTo(0, 1000)`,
    );
    await click(50, 30);
    expect((await events()).at(-1)).toMatchObject({ as: "Click", x: near(50), y: near(1030) });
  });

  if (device === "finger") {
    test("an element that follows a pinch stays between the fingers", async () => {
      const { touch, evaluate } = await open(
        CARD,
        `bus = route(card, { gestures: true }); let x = 0;
        bus.on(ef.PinchMove, ({ dx }) => (card.style.translate = (x += dx) + "px"))`,
      );
      await touch("touchStart", [0, 50, 30], [1, 150, 30]);
      for (const way of [40, 80, 120]) await touch("touchMove", [0, 50 + way, 30], [1, 150 + way, 30]);
      expect(await evaluate("card.getBoundingClientRect().x")).toEqual(near(120));
    });
    return;
  }

  test("a refresh finds the node that has scrolled under a resting mouse", async () => {
    const { move, evaluate } = await open(
      scroller(board()),
      `bus = route(board, { hitTest: (x, y) => Math.floor(y / 100) }); rows = [];
      bus.on(ef.PointerEnter, ef.ANY, () => rows.push(bus.currentId))`,
    );
    await move(50, 30);
    expect(await evaluate("scroller.scrollTop = 200; bus.router.refresh(); rows")).toEqual([0, 2]);
  });

  const SVG = `<div style="margin: 7px; scale: 0.5; transform-origin: 0 0">
    <svg id="svg" width="400" height="200" viewBox="10 20 50 50" style="padding: 3px"><g id="drawing"></g></svg>
  </div>`;
  test.each([
    [
      "withScrolling",
      scroller(board()),
      "list = scroller; list.scrollTo(100, 200); routed = list",
      [50, 30],
      [150, 230],
    ],
    ["inViewBox", SVG, "routed = svg", [134, 35], [47.75, 33.25]],
  ])("the docs' toScene %s gives the content's own units", async (name, html, script, [x, y], [sceneX, sceneY]) => {
    const { click, events } = await open(html, `${script}; bus = route(routed, { toScene: ${lineOfDocs(name)} })`);
    await click(x, y);
    expect((await events()).at(-1)).toMatchObject({ as: "Click", x: near(sceneX), y: near(sceneY) });
  });
});
