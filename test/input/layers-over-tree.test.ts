import { ANY, Bus, Layers, ROOT, Tree } from "eventfall";
import { Click, KeyDown, PointerDown, PointerEnter, routeKeyboard, routePointer, shortcut } from "eventfall/input";
import { trace } from "eventfall/inspect";
import { expect, test } from "vitest";
import { fakeDevices } from "./devices.js";

/** "card" lies where x is below 100, inside "board". Further right there is no node. */
function setUp() {
  const devices = fakeDevices();
  const bus = new Bus();
  const layers = new Layers(bus);
  const state = { focused: "card" as string | undefined, hasCard: true };
  const tree = new Tree(bus, { parentOf: (node: string) => (node === "card" && state.hasCard ? "board" : undefined) });
  const log: string[] = [];
  layers.push("hud");
  routePointer(tree, devices.canvas, { hitTest: (x) => (x < 100 && state.hasCard ? "card" : undefined), layers });
  routeKeyboard(tree, devices.window, { id: () => state.focused, layers });
  const note = (event) =>
    log.push(`${event.constructor.name} ${String(bus.currentId)}${event.cancelled ? " cancelled" : ""}`);
  bus.on(Object, ANY, note, { priority: 1 });
  const seen = (pattern: RegExp) => log.splice(0).filter((line) => pattern.test(line));
  return { ...devices, bus, layers, tree, state, seen, mouse: devices.pointer(1) };
}

test("an event goes through the layers and then through the tree, as one delivery", () => {
  const { bus, layers, tree, mouse, seen } = setUp();
  const order: string[] = [];
  layers.push("tool");
  tree.capture(Click, "board", () => order.push("capture"));
  for (const id of ["tool", "hud", "card"]) bus.on(Click, id, () => order.push(`${id} for ${String(bus.originId)}`));
  mouse.down();
  const tracer = trace(bus);
  mouse.up();
  expect(order).toEqual(["tool for card", "hud for card", "capture", "card for card"]);
  expect(seen(/Click/)).toEqual(["Click tool", "Click hud", "Click card", "Click board"]);
  expect(new Set(tracer.rows().map(({ delivery }) => delivery)).size, "a PointerUp and a Click").toBe(2);
});

test("a modal layer shields the tree from pointers and keys, and ends its hover", async () => {
  const { layers, mouse, keys, seen } = setUp();
  mouse.moveTo(50);
  seen(/./);
  const close = layers.push("dialog", { modal: true });
  await undefined;
  expect(seen(/card|board/)).toEqual(["PointerLeave card", "PointerLeave board"]);
  mouse.down().up().wheel(10);
  keys.press("w");
  const names = ["PointerDown", "PointerUp", "Click", "Wheel", "KeyDown", "KeyUp"];
  expect(seen(/./)).toEqual(names.map((name) => `${name} dialog`));
  close();
  await undefined;
  expect(seen(/card|board/)).toEqual(["PointerEnter board", "PointerEnter card"]);
});

test("the layers get what is aimed at no node", () => {
  const { mouse, keys, state, seen } = setUp();
  state.focused = undefined;
  keys.press("Escape");
  mouse.moveTo(200).down().up();
  mouse.moveTo(98).down().moveTo(101).up();
  expect(seen(/Key|Click/)).toEqual(["KeyDown hud", "KeyUp hud", "Click hud", "Click hud"]);
});

test("a tree that saw a press begin sees it end, and one that did not sees none of it", () => {
  const { bus, layers, mouse, seen } = setUp();
  mouse.down().moveTo(70);
  seen(/./);
  bus.on(PointerDown, "dialog", layers.push("dialog", { modal: true }));
  mouse.moveTo(80).up();
  expect(seen(/(Up|Drag.*) card/)).toEqual(["PointerUp card cancelled", "DragEnd card cancelled"]);
  mouse.down().up();
  expect(seen(/(Down|Up|Click) card/)).toEqual([]);
});

test("a double click on a node counts, though its first click pushes a layer", () => {
  const { bus, layers, mouse } = setUp();
  const counts: number[] = [];
  bus.on(Click, "card", ({ count }) => counts.push(count) && layers.push("selection"));
  mouse.down().up().down().up();
  expect(counts).toEqual([1, 2]);
});

test("a drag that a layer has taken outlasts the node under it", () => {
  const { bus, mouse, state, seen } = setUp();
  bus.on(PointerDown, "hud", bus.consume);
  mouse.down().moveTo(70);
  state.hasCard = false;
  mouse.moveTo(80).up();
  expect(seen(/Drag/)).toEqual(["DragStart hud", "DragMove hud", "DragMove hud", "DragEnd hud"]);
});

test("a node that opens a modal layer when it is entered does not keep the router busy", async () => {
  const { bus, layers, mouse, seen } = setUp();
  let close = () => {};
  bus.on(PointerEnter, "card", () => (close = layers.push("tip", { modal: true })));
  bus.on(PointerEnter, "tip", () => close());
  mouse.moveTo(50);
  for (let turn = 0; turn < 20; turn++) await undefined;
  expect(seen(/Enter card/)).toHaveLength(1);
});

test("the closest reading of a key is chosen among the shortcuts of the layers and of the tree", () => {
  const { bus, keys } = setUp();
  const fired: string[] = [];
  bus.on(KeyDown, "hud", () => fired.push("6"), { condition: shortcut, conditionArgs: ["6"] });
  bus.on(KeyDown, "board", () => fired.push("-"), { condition: shortcut, conditionArgs: ["-"] });
  keys.down("-", { code: "Digit6" });
  expect(fired).toEqual(["-"]);
});

test("a bus can lie below layers too", () => {
  const { canvas, pointer } = fakeDevices();
  const bus = new Bus();
  const layers = new Layers(bus);
  const clicked: unknown[] = [];
  routePointer(bus, canvas, { layers });
  bus.on(Click, ANY, () => clicked.push(bus.currentId));
  for (const modal of [false, true]) {
    const close = layers.push("dialog", { modal });
    pointer(1).down().up();
    close();
  }
  pointer(1).down().up();
  expect(clicked).toEqual(["dialog", ROOT, "dialog", ROOT]);
});

test("layers that cannot be meant are refused", () => {
  const { bus, layers, window } = setUp();
  expect(() => routeKeyboard(bus, window, { layers: ["hud"] as any })).toThrow(/^layers must be/);
  expect(() => routeKeyboard(layers, window, { layers })).toThrow("the receiver is Layers");
  expect(() => routeKeyboard(new Bus(), window, { layers })).toThrow("another bus");
});
