import { readFile } from "node:fs/promises";
import { DragEnd } from "eventfall/input";
import { replay } from "eventfall/inspect";
import { expect, test } from "vitest";
import { Editor } from "../../demos/editor/editor.js";
import { events } from "../../demos/editor/events.js";
import { Board, COLOURS } from "../../demos/editor/kanban-board.js";
import { PALETTE } from "../../demos/editor/painter.js";
import { touchscreen } from "../input/page.js";
import { useDemos } from "./editor-and-game.js";

const newPage = useDemos();
const start = new Board();
const centre = (name: string) => {
  const { x, y, width, height } = (start.named(name) as Board).rect;
  return { x: x + width / 2, y: y + height / 2 };
};
/** The coloured stripe of the card in a lane's row, and a spot of its face with no text. */
const stripe = (lane: string, row: number) => {
  const { x, y } = (start.named(lane) as Board).rect;
  return { x: x + 23.5, y: y + 71 + 70 * row };
};
const face = (lane: string, row: number) => ({ x: stripe(lane, row).x + 180, y: stripe(lane, row).y + 18 });
const [BLUE, PURPLE, GREEN] = COLOURS;

async function openEditor(options?) {
  const demo = await newPage(options);
  const { page, onScreen } = demo;
  await page.goto("/editor/");
  await demo.expectColour(stripe("Next", 0), BLUE);
  const moveTo = async (point) => page.mouse.move(...(await onScreen(point)), { steps: 3 });
  const click = async (name: string) => page.mouse.click(...(await onScreen(centre(name))));
  const drag = async (name: string, to) => {
    await moveTo(centre(name));
    await page.mouse.down();
    await moveTo(to);
  };
  const expectStatus = (text: string) => demo.expectText("#status", text);
  return { ...demo, keys: page.keyboard, moveTo, click, drag, expectStatus };
}

test("a card lights up under the mouse, and goes dark when it leaves", async () => {
  const { moveTo, expectColour } = await openEditor({ deviceScaleFactor: 2 });
  await moveTo(centre("card 2"));
  await expectColour(face("Next", 1), PALETTE.cardHovered);
  await moveTo(centre("Sprint"));
  await expectColour(face("Next", 1), PALETTE.card);
});

test("a card is dragged into another lane, which lights up and makes room", async () => {
  const { page, drag, expectColour, expectStatus } = await openEditor();
  await drag("card 2", { x: 800, y: 100 });
  await expectColour(face("Done", 6), PALETTE.laneUnderDrag);
  await page.mouse.up();
  await expectStatus("Moved “Undo and redo” to Done");
  await expectColour(stripe("Done", 0), PURPLE);
  await expectColour(stripe("Done", 1), GREEN);
  await expectColour(stripe("Next", 2), PALETTE.lane);
});

test("a card that is dropped outside the canvas goes back", async () => {
  const { page, drag, expectColour, expectStatus } = await openEditor();
  await drag("card 2", { x: 1200, y: 300 });
  await expectColour(stripe("Next", 1), PALETTE.lane);
  await page.mouse.up();
  await expectStatus("Put “Undo and redo” back");
  await expectColour(stripe("Next", 1), PURPLE);
});

test("a card that is dropped outside the zoomed canvas goes back, though a lane lies there", async () => {
  const { page, onScreen, moveTo, expectStatus } = await openEditor();
  const [clientX, clientY] = await onScreen({ x: 2, y: 2 });
  for (const deltaY of [-25, -25, -19.3])
    await page.dispatchEvent("canvas", "wheel", { ctrlKey: true, deltaY, clientX, clientY });
  await expectStatus("Zoom 200%");
  await moveTo({ x: 2 * centre("card 2").x, y: 2 * centre("card 2").y });
  await page.mouse.down();
  await moveTo({ x: 1100, y: 300 });
  await page.mouse.up();
  await expectStatus("Put “Undo and redo” back");
});

test("Escape calls off a drag, leaves the title field, and only then deselects", async () => {
  const { page, keys, drag, moveTo, expectColour, expectStatus } = await openEditor();
  await drag("card 2", face("Done", 6));
  await keys.press("Escape");
  await expectStatus("Put “Undo and redo” back");
  await moveTo(face("Review", 2));
  await page.mouse.up();
  await expectColour(stripe("Next", 1), PURPLE);
  for (const key of ["Enter", "x", "Escape", "c"]) await keys.press(key);
  await expectStatus("Recoloured “x”");
  await keys.press("Escape");
  await expectStatus("Nothing is selected");
});

test("a double click on a card's cross leaves the dialog open, and a later click there closes it", async () => {
  const { page, click, expectStatus } = await openEditor();
  await page.evaluate(`window.now = 0;
    for (const type of ["pointerdown", "pointerup"])
      addEventListener(type, (event) => Object.defineProperty(event, "timeStamp", { value: now }), true)`);
  for (const _ of [1, 2]) await click("delete card 1");
  await expectStatus("Delete “Snap cards to a grid”?");
  await page.evaluate("now += 501");
  await click("delete card 1");
  await expectStatus("Closed the dialog");
});

test("on a phone, two fingers move two cards at once, and a tap adds one", async () => {
  const phone = { hasTouch: true, viewport: { width: 600, height: 800 } };
  const { page, onScreen, expectColour, expectStatus } = await openEditor(phone);
  const touch = await touchscreen(page);
  const fingers = (...points) => Promise.all(points.map(async (point, id) => [id, ...(await onScreen(point))]));
  await touch("touchStart", ...(await fingers(centre("card 1"))));
  await touch("touchMove", ...(await fingers(face("Review", 1))));
  await touch("touchStart", ...(await fingers(face("Review", 1), centre("card 6"))));
  await touch("touchMove", ...(await fingers(face("Review", 1), face("Done", 6))));
  await touch("touchEnd");
  await expectColour(stripe("Review", 1), BLUE);
  await expectColour(stripe("Done", 4), GREEN);
  await page.touchscreen.tap(...(await onScreen(centre("add to Someday"))));
  await expectStatus("Added “New card” to Someday");
});

test("after a pinch, a card is found and dragged where it shows", async () => {
  const { page, onScreen, moveTo, expectColour, expectStatus } = await openEditor({ hasTouch: true });
  const touch = await touchscreen(page);
  const fingers = (...xs) => Promise.all(xs.map(async (x, id) => [id, ...(await onScreen({ x, y: 1 }))]));
  await touch("touchStart", ...(await fingers(1, 101)));
  await touch("touchMove", ...(await fingers(1, 201)));
  await touch("touchEnd");
  await expectStatus("Zoom 200%");
  const doubled = ({ x, y }) => ({ x: 2 * x - 1, y: 2 * y - 1 });
  await moveTo(doubled(centre("card 2")));
  await page.mouse.down();
  await moveTo(doubled({ x: 400, y: 100 }));
  await page.mouse.up();
  await expectStatus("Moved “Undo and redo” to Doing");
  await expectColour(doubled(stripe("Doing", 0)), PURPLE);
});

test("shortcuts act on the selected card, and stay quiet in the text field", async () => {
  const { page, keys, click, expectColour, expectStatus } = await openEditor();
  await click("card 1");
  await keys.press("c");
  await expectColour(stripe("Next", 0), PURPLE);
  await keys.press("Enter");
  await keys.type("nice cc");
  await keys.press("Backspace");
  await expectStatus("Renamed to “nice c”");
  await keys.press("Enter");
  await keys.press("ControlOrMeta+d");
  await expectStatus("Added “nice c (copy)” to Next");
  await keys.press("ArrowRight");
  await expectColour(stripe("Someday", 2), PURPLE);
  expect(await page.inputValue("#title")).toBe("nice c (copy)");
});

test("an open dialog takes all input, and the page gets it back afterwards", async () => {
  const { page, keys, click, onScreen, expectColour, expectStatus } = await openEditor();
  const confirm = { x: centre("confirm").x - 40, y: centre("confirm").y };
  await click("delete card 1");
  await expectColour(confirm, PALETTE.danger);
  await keys.press("n");
  await click("dialog box");
  await expectStatus("Delete “Snap cards to a grid”?");
  await page.mouse.click(...(await onScreen(centre("add to Done"))));
  await expectStatus("Closed the dialog");
  await keys.press("Delete");
  await keys.press("Escape");
  expect(await page.inputValue("#title")).toBe("Snap cards to a grid");
  await keys.press("Delete");
  await keys.press("Enter");
  await expectStatus("Deleted “Snap cards to a grid”");
  await expectColour(stripe("Next", 0), PURPLE);
  await expectColour(stripe("Next", 2), PALETTE.lane);
  await keys.press("n");
  await expectColour(stripe("Next", 2), BLUE);
});

test("input recorded in the inspector replays in Node, and differs once the wiring does", async () => {
  const { page, keys, click, drag, expectStatus } = await openEditor();
  await page.getByRole("button", { name: "Record" }).click();
  await drag("card 1", face("Done", 6));
  await keys.press("Escape");
  await page.mouse.up();
  await drag("card 2", face("Review", 2));
  await page.mouse.up();
  await click("add to Done");
  await keys.press("Enter");
  await keys.type("Replay it");
  await keys.press("Enter");
  await keys.press("ControlOrMeta+d");
  await click("delete card 6");
  await click("confirm");
  await expectStatus("Deleted “Drag with two fingers”");
  await page.locator("#inspector").getByText("consumed by deleteCard").waitFor();
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: "Save" }).click(),
  ]);
  const recording = await readFile(await download.path());

  const same = new Editor();
  const { differences, replayed } = await replay(same.bus, recording, { events, ids: same.ids });
  expect(differences).toEqual([]);
  expect(replayed).toBeGreaterThan(50);
  const titles = (lane: string) => (same.board.named(lane) as any).cards.map(({ title }) => title);
  expect(titles("Review")).toEqual(["Modal dialog", "Undo and redo"]);
  expect(titles("Doing")).toEqual(["Keyboard shortcuts", "Dark theme"]);
  expect(titles("Done").slice(-2)).toEqual(["Replay it", "Replay it (copy)"]);

  const changed = new Editor();
  changed.bus.clear({ type: DragEnd });
  const result = await replay(changed.bus, recording, { events, ids: changed.ids });
  expect(result.differences.map(({ message }) => message)).toEqual([
    expect.stringMatching(/DragEnd.*Announced.*Put/s),
    expect.stringMatching(/DragEnd.*Announced.*Moved/s),
  ]);
});

test("the list of demos leads to this one", async () => {
  const { page, expectColour } = await newPage();
  await page.goto("/");
  await page.getByRole("link", { name: "Editor" }).click();
  await page.waitForURL("/editor/");
  await expectColour(stripe("Next", 0), BLUE);
});
