import { ANY, Bus, Layers } from "eventfall";
import * as input from "eventfall/input";
import { record, replay } from "eventfall/inspect";
import { describe, expect, test, vi } from "vitest";
import { fakeDevices } from "./devices.js";

function setUp(options = {}) {
  const devices = fakeDevices();
  const bus = new Bus();
  const layers = new Layers(bus);
  const log: any[] = [];
  layers.push("game");
  bus.on(Object, ANY, (event) => log.push({ ...event, as: event.constructor.name, at: bus.currentId }), {
    priority: 1,
  });
  const router = input.routePointer(layers, devices.canvas, options);
  input.routeKeyboard(layers, devices.window);
  const events = (classes: RegExp) => log.splice(0).filter(({ as }) => classes.test(as));
  const seen = (classes = /Down|Up|Click|Drag|Pinch|Long/) =>
    events(classes).map(({ as, at, cancelled }) => `${as} ${at}${cancelled ? " cancelled" : ""}`);
  const [mouse, thumb, index, third] = [1, 2, 3, 4].map(devices.pointer);
  return { ...devices, bus, layers, router, events, seen, mouse, thumb, index, third };
}

describe("layers", () => {
  test("a drag that a modal layer interrupts ends as cancelled below it", () => {
    const { layers, mouse, seen } = setUp();
    mouse.down().moveTo(80);
    layers.push("menu", { modal: true });
    seen();
    mouse.moveTo(90).up();
    expect(seen(/Drag|Up|Click/)).toEqual([
      "DragMove menu",
      "PointerUp menu",
      "PointerUp game cancelled",
      "DragEnd menu",
      "DragEnd game cancelled",
    ]);
  });

  test("a drag or a pinch that a modal layer has interrupted stays cancelled when the layer closes", () => {
    const { layers, mouse, thumb, index, seen } = setUp({ gestures: true });
    mouse.down().moveTo(80);
    thumb.down();
    index.moveTo(200).down().moveTo(250);
    seen();
    layers.push("menu", { modal: true })();
    mouse.moveTo(90).up();
    index.moveTo(300).up();
    expect(seen()).toEqual(["PointerUp game cancelled", "DragEnd game cancelled", "PinchEnd game cancelled"]);
  });

  test("a drag goes on when a layer that is not modal comes and goes", () => {
    const { layers, mouse, seen } = setUp();
    mouse.down().moveTo(80);
    seen();
    layers.push("tip")();
    mouse.moveTo(90).up();
    expect(seen()).toEqual(["DragMove game", "PointerUp game", "DragEnd game"]);
  });

  test("a layer that a press pushes gets its release, and no click", () => {
    const { bus, layers, mouse, seen } = setUp();
    bus.on(input.PointerDown, "game", () => layers.push("menu"));
    mouse.down().up();
    expect(seen()).toEqual(["PointerDown game", "PointerUp menu", "PointerUp game", "Click game"]);
  });

  test("a release that is consumed above still ends the press below, with no click there", () => {
    const { bus, layers, mouse, seen } = setUp();
    layers.push("hud");
    bus.on(input.PointerUp, "hud", bus.consume);
    mouse.down().up();
    expect(seen(/Up|Click/)).toEqual(["PointerUp hud", "PointerUp game cancelled", "Click hud"]);
    mouse.down().moveTo(90).up();
    expect(seen(/End/)).toEqual(["DragEnd hud", "DragEnd game cancelled"]);
  });

  test("a held key repeats neither into the dialog that it opened nor out of the one that it closed", () => {
    const { bus, layers, keys, seen } = setUp();
    bus.on(input.KeyDown, "game", () => bus.on(input.KeyDown, "dialog", layers.push("dialog", { modal: true })));
    const hold = () => [keys.down("Enter"), keys.down("Enter", { repeat: true }), keys.up("Enter")];
    hold();
    expect(seen()).toEqual(["KeyDown game", "KeyUp dialog", "KeyUp game"]);
    hold();
    expect(seen()).toEqual(["KeyDown dialog", "KeyUp dialog"]);
  });

  test("the click after the one that closed a menu is no double click", () => {
    const { bus, layers, mouse, events } = setUp();
    bus.on(input.Click, "menu", layers.push("menu", { modal: true }));
    mouse.down().up().down().up().down().up();
    expect(events(/Click/).map(({ at, count }) => `${at} ${count}`)).toEqual(["menu 1", "game 1", "game 2"]);
  });
});

test("pointer events reach the actions under their node's class, and insideRect takes the node as its rectangle", () => {
  class Card {
    x = 0;
    y = 0;
    width = 60;
    height = 100;
  }
  const { canvas, pointer } = fakeDevices();
  const [bus, card] = [new Bus(), new Card()];
  const clicked: Card[] = [];
  input.routePointer(bus, canvas, { hitTest: () => card });
  bus.on(input.Click, Card, (_, card) => clicked.push(card), { condition: input.insideRect });
  bus.on(input.DragMove, Card, ({ dx }, card) => (card.x += dx));
  pointer(1).down().up().moveTo(80).down().up().down().moveTo(110).up();
  expect([clicked.length, card.x]).toEqual([1, 30]);
});

describe("cancel()", () => {
  test("ends each press, drag and pinch, and the rest of them sends nothing", () => {
    const { router, mouse, thumb, index, third, seen } = setUp({ gestures: true });
    mouse.down().moveTo(80);
    thumb.down();
    index.moveTo(200).down().moveTo(250);
    third.moveTo(300).down();
    seen();
    router.cancel();
    expect(seen()).toEqual(["PointerUp", "DragEnd", "PinchEnd", "PointerUp"].map((name) => `${name} game cancelled`));
    vi.advanceTimersByTime(1000);
    for (const pointer of [mouse, thumb, index, third]) pointer.moveTo(150);
    for (const pointer of [mouse, thumb, index, third]) pointer.up();
    router.cancel();
    expect(seen()).toEqual([]);
    mouse.down().up();
    expect(seen()).toEqual(["PointerDown game", "PointerUp game", "Click game"]);
  });

  test("ignores the rest of a trackpad's pinch, until the wheel rests", () => {
    const { router, keys, mouse, seen } = setUp({ gestures: true });
    keys.down("Control");
    mouse.wheel(5);
    router.cancel();
    mouse.wheel(5);
    vi.advanceTimersByTime(200);
    mouse.wheel(5);
    const begun = ["PinchStart game", "PinchMove game"];
    expect(seen(/Pinch|Wheel/)).toEqual([...begun, "PinchEnd game cancelled", ...begun]);
  });

  test.each(["in a microtask", "before the next input"])(
    "as a key's action, ends the drag %s, and replays",
    async (when) => {
      const { canvas, window, keys, pointer } = fakeDevices();
      function wire() {
        const [bus, ends] = [new Bus(), [] as boolean[]];
        bus.on(input.DragEnd, ({ cancelled }) => ends.push(cancelled));
        return { bus, ends };
      }
      const [live, again] = [wire(), wire()];
      const router = input.routePointer(live.bus, canvas);
      input.routeKeyboard(live.bus, window);
      live.bus.on(input.KeyDown, () => router.cancel(), { name: "escape" });
      again.bus.on(input.KeyDown, () => {}, { name: "escape" });
      const recorder = record(live.bus, { events: input.inputEvents });
      const mouse = pointer(1).down().moveTo(80);
      keys.down("Escape");
      if (when === "in a microtask") await Promise.resolve();
      else mouse.up();
      expect(live.ends).toEqual([true]);
      vi.useRealTimers();
      const { differences } = await replay(again.bus, recorder.stop(), { events: input.inputEvents });
      expect([differences, again.ends]).toEqual([[], [true]]);
    },
  );

  test("can be an action of the press itself, and leaves the hover alone", () => {
    const { bus, router, mouse, seen } = setUp();
    bus.on(input.PointerDown, "game", router.cancel);
    mouse.down().up();
    expect(seen(/./)).toEqual(["PointerEnter game", "PointerDown game", "PointerUp game cancelled"]);
  });
});

describe("a router that is called in a microtask of an action", () => {
  test.each([
    ["refresh", ["PointerLeave"]],
    ["stop", ["PointerUp", "PointerLeave"]],
  ])("replays what %s sends", async (call, expected) => {
    const { canvas, window, keys, pointer } = fakeDevices();
    function wire() {
      const [bus, ends] = [new Bus(), [] as string[]];
      for (const type of [input.PointerUp, input.PointerLeave]) bus.on(type, "card", () => ends.push(type.name));
      return { bus, ends };
    }
    const [live, again] = [wire(), wire()];
    let isShown = true;
    const router = input.routePointer(live.bus, canvas, { hitTest: () => (isShown ? "card" : undefined) });
    input.routeKeyboard(live.bus, window);
    live.bus.on(input.KeyDown, () => {
      isShown = false;
      queueMicrotask(call === "stop" ? router : router.refresh);
    });
    const recorder = record(live.bus, { events: input.inputEvents });
    pointer(1).down();
    keys.down("Delete");
    await Promise.resolve();
    vi.useRealTimers();
    const { differences } = await replay(again.bus, recorder.stop(), { events: input.inputEvents });
    expect([differences, live.ends, again.ends]).toEqual([[], expected, expected]);
  });
});

describe("fingers", () => {
  test("a tap beside a thumb that has long been steering is a click, and the thumb is none", () => {
    const { thumb, index, events } = setUp();
    thumb.down();
    vi.advanceTimersByTime(1000);
    index.moveTo(300).down().up();
    thumb.up();
    expect(events(/Click/)).toMatchObject([{ x: 300 }]);
  });

  test("the still finger of a pinch is no click, without gestures too", () => {
    const { thumb, index, seen } = setUp({ hitTest: (x) => (x < 100 ? "a" : "b") });
    thumb.down();
    index.moveTo(150).down().moveTo(250).up();
    thumb.up();
    expect(seen(/Click|Pinch/)).toEqual([]);
  });

  test("a second finger turns a drag into a pinch, unless the drag's start was consumed", () => {
    const { bus, thumb, index, seen } = setUp({ gestures: true });
    const play = () => {
      thumb.moveTo(50).down().moveTo(80);
      index.moveTo(200).down().moveTo(250).up();
      thumb.up();
      return seen(/Start|End/);
    };
    expect(play()).toEqual(["DragStart game", "DragEnd game cancelled", "PinchStart game", "PinchEnd game"]);
    bus.on(input.DragStart, "game", bus.consume);
    expect(play()).toEqual(["DragStart game", "DragStart game", "DragEnd game", "DragEnd game"]);
  });

  test("a finger that comes later to another node can claim its drag", () => {
    const { bus, thumb, index, seen } = setUp({ gestures: true, hitTest: (x) => (x < 100 ? "fire" : "stick") });
    bus.on(input.DragStart, "game", bus.consume);
    thumb.down();
    vi.advanceTimersByTime(300);
    index.moveTo(200).down().moveTo(250).moveTo(260);
    expect(seen(/Up|Drag|Pinch/)).toEqual(["DragStart game", "DragMove game", "DragMove game"]);
  });

  test("a finger that lands again pinches anew, and a third is no click", () => {
    const { thumb, index, third, events } = setUp({ gestures: true });
    thumb.down();
    index.moveTo(100).down().moveTo(150);
    vi.advanceTimersByTime(1000);
    third.moveTo(300).down().up();
    index.up().moveTo(100).down().moveTo(200).up();
    expect(events(/PinchMove|Click|Long/)).toMatchObject([{ scale: 2 }, { scale: 3 }]);
  });

  test("a pinch's turns add up past half a circle, and fingers that meet give a finite scale", () => {
    const { thumb, index, events } = setUp({ gestures: true });
    thumb.moveTo(100, 100).down();
    index.moveTo(150, 100).down().moveTo(100, 150).moveTo(50, 100).moveTo(100, 50).moveTo(100, 100).moveTo(100, 50);
    const moves = events(/PinchMove/);
    expect(moves.slice(0, 3).map(({ rotation }) => rotation)).toEqual(Array(3).fill(expect.closeTo(Math.PI / 2)));
    expect(moves.reduce((total, { scale }) => total * scale, 1)).toBeCloseTo(1);
  });

  test("a long press can go on as a drag, and is there only with gestures", () => {
    for (const gestures of [true, false]) {
      const { thumb, seen } = setUp({ gestures });
      thumb.down();
      vi.advanceTimersByTime(499);
      expect(seen(/Long/)).toEqual([]);
      vi.advanceTimersByTime(1);
      thumb.moveTo(90).up();
      expect(seen(/Long|DragStart/)).toEqual(gestures ? ["LongPress game", "DragStart game"] : ["DragStart game"]);
    }
  });
});

test("Ctrl and the wheel is one pinch until it rests, and stays a Wheel without gestures", () => {
  const { bus, keys, mouse, events } = setUp({ gestures: true });
  bus.on(input.PinchStart, "game", bus.consume);
  keys.down("Control");
  const prevented = [-10, 5].map((deltaY) => mouse.wheel(deltaY).defaultPrevented);
  vi.advanceTimersByTime(200);
  const scales = [Math.exp(0.1), Math.exp(-0.05)].map((scale) => ({ scale: expect.closeTo(scale) }));
  expect(events(/Pinch|Wheel/)).toMatchObject([{ as: "PinchStart" }, ...scales, { as: "PinchEnd" }]);
  expect(prevented).toEqual([true, true]);

  const plain = setUp();
  plain.keys.down("Control");
  plain.mouse.wheel(5);
  expect(plain.seen(/Pinch|Wheel/)).toEqual(["Wheel game"]);
});

test("a node that hides and asks for a refresh when it is entered does not hang the page", () => {
  let isShown = true;
  const { bus, router, mouse, seen } = setUp({ hitTest: () => (isShown ? "a" : undefined) });
  for (const type of [input.PointerEnter, input.PointerLeave]) {
    bus.on(type, "game", () => {
      isShown = !isShown;
      router.refresh();
    });
  }
  mouse.moveTo(60);
  expect(seen(/Enter|Leave/)).toEqual(["PointerEnter game", "PointerLeave game"]);
});

test("a locked pointer stays where it was, wherever the browser says that it is", () => {
  const { canvas, mouse, events } = setUp();
  mouse.moveTo(50, 50).down();
  events(/./);
  canvas.ownerDocument.pointerLockElement = canvas;
  mouse.moveTo(300, 200);
  expect(events(/Move|Drag/)).toMatchObject([{ as: "PointerMove", x: 50, y: 50 }]);
});
