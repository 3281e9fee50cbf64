// The recipes of docs/input.md and docs/reference/controls.md, as they stand there.
import { setMaxListeners } from "node:events";
import { Bus } from "eventfall";
import { DragEnd, routeKeyboard, routePointer } from "eventfall/input";
import { expect, test, vi } from "vitest";
import { importFromDocs } from "../support/docs.js";
import { fakeDevices } from "./devices.js";

test("a single click waits to rule out a double click", async () => {
  const { onClicks } = await importFromDocs("input.md", "single-click.ts");
  const { canvas, pointer } = fakeDevices();
  const bus = new Bus();
  const log: string[] = [];
  const mouse = pointer(1);
  routePointer(bus, canvas);
  onClicks(
    bus,
    () => log.push("single"),
    () => log.push("double"),
  );
  mouse.down().up();
  vi.advanceTimersByTime(450);
  mouse.down();
  vi.advanceTimersByTime(100);
  mouse.up();
  vi.advanceTimersByTime(1000);
  mouse.down().up();
  expect(log).toEqual(["double"]);
  vi.advanceTimersByTime(500);
  expect(log).toEqual(["double", "single"]);
});

test("Escape calls off a drag", async () => {
  const { routeDrawing } = await importFromDocs("input.md", "drawing.ts");
  const { window, canvas, pointer, keys } = fakeDevices();
  const bus = new Bus();
  const ends: boolean[] = [];
  routeDrawing(bus, Object.assign(canvas, { hasPointerCapture: () => false }));
  routeKeyboard(bus, window);
  bus.on(DragEnd, ({ cancelled }) => ends.push(cancelled));
  const mouse = pointer(1).down().moveTo(90);
  keys.press("Escape");
  mouse.up();
  expect(ends).toEqual([true]);
});

test("each pad joins once, at a press of its button, and steers its own player", async () => {
  const { letPlayersJoin } = await importFromDocs("reference/controls.md", "join.ts");
  const { window, plugIn } = fakeDevices();
  setMaxListeners(50, window);
  vi.stubGlobal("window", window);
  const players: any[] = [];
  const poll = letPlayersJoin(new Bus(), (pad, controls) => players.push({ pad, controls }));
  const pads = [plugIn(0), plugIn(1), plugIn(2)];
  for (const index of [2, 2, 0]) for (const value of [1, 0]) poll(pads[index].press(0, value));
  poll(pads[2].push(1, 0));
  expect(players.map(({ pad, controls }) => [pad, controls.value("move").x])).toEqual([
    [2, 1],
    [0, 0],
  ]);
});
