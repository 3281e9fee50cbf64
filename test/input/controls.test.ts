import { ANY, Bus, Layers, Tree } from "eventfall";
import { ControlDown, ControlMove, ControlUp, KeyDown, routeControls, routeKeyboard } from "eventfall/input";
import { describe, expect, test } from "vitest";
import { fakeDevices } from "./devices.js";

const bindings = {
  jump: ["Space", "Pad:South"],
  use: ["KeyE", "Pad:West"],
  move: [{ up: "KeyW", down: "KeyS", left: "KeyA", right: "KeyD" }, { up: "Up" }, "Pad:LeftStick"],
};

function setUp(options = {}) {
  const devices = fakeDevices();
  const bus = new Bus();
  const layers = new Layers(bus);
  const log: string[] = [];
  layers.push("game");
  routeKeyboard(layers, devices.window);
  const controls = routeControls(layers, devices.window, { bindings, ...options });
  for (const type of [ControlDown, ControlMove, ControlUp]) {
    const note = ({ name, x, y }) =>
      log.push(`${String(bus.currentId)} ${name} ${type === ControlMove ? [x, y] : type.name.slice(7)}`);
    bus.on(type, ANY, note, { priority: 1 });
  }
  const seen = () => {
    controls.poll();
    return log.splice(0);
  };
  return { ...devices, bus, layers, controls, log, seen, pad: devices.plugIn(0) };
}

test("a control is down from its first input to its last", () => {
  const { keys, pad, controls, seen } = setUp();
  keys.down(" ");
  keys.down(" ", { repeat: true });
  pad.press(0);
  expect([seen(), controls.isDown("jump"), controls.value("jump")]).toEqual([["game jump Down"], true, { x: 1, y: 0 }]);
  keys.up(" ");
  expect(seen()).toEqual([]);
  pad.press(0, 0);
  expect([seen(), controls.isDown("jump")]).toEqual([["game jump Up"], false]);
});

test("a direction counts once, opposite ones cancel, and a diagonal is no faster", () => {
  const { keys, controls, seen } = setUp();
  for (const key of ["w", "ArrowUp", "s"]) keys.down(key);
  expect(seen()).toEqual(["game move Down", "game move 0,-1", "game move 0,0", "game move Up"]);
  keys.up("s");
  keys.down("d");
  expect(controls.value("move")).toEqual({ x: expect.closeTo(Math.SQRT1_2), y: expect.closeTo(-Math.SQRT1_2) });
});

test.each([
  [
    [0.14, 0.14],
    [0, 0],
  ],
  [
    [0.6, 0],
    [0.5, 0],
  ],
  [
    [0.05, 0.9987],
    [0.05, 0.9987],
  ],
  [
    [-1, 1],
    [-Math.SQRT1_2, Math.SQRT1_2],
  ],
  [
    [Number.NaN, 1],
    [0, 0],
  ],
])("a stick at %j gives %j, by a round dead zone", ([x, y], expected) => {
  const { pad, controls } = setUp();
  pad.push(x, y);
  controls.poll();
  expect(Object.values(controls.value("move"))).toEqual(expected.map((each) => expect.closeTo(each)));
});

test("a trigger as a direction is analogue, and a button past the standard ones has a number", () => {
  const { pad, controls } = setUp({ bindings: { drive: [{ right: "pad:righttrigger" }], paddle: ["Pad:Button18"] } });
  pad.press(7, 0.4);
  pad.press(18);
  controls.poll();
  expect([controls.value("drive"), controls.isDown("paddle")]).toEqual([{ x: 0.4, y: 0 }, true]);
});

test("each player has their own pad, and unplugging it releases their controls alone", () => {
  const { window, plugIn } = fakeDevices();
  const bus = new Bus();
  const tree = new Tree(bus, { parentOf: (node) => (node === "team" ? undefined : "team") });
  const log: unknown[] = [];
  bus.on(ControlUp, "team", ({ pad }) => log.push([tree.target, pad]));
  const pads = [0, 1].map(plugIn);
  const players = [0, 1].map((pad) => routeControls(tree, window, { bindings, pad, id: `player ${pad}` }));
  const down = () => players.map((controls) => controls.poll() ?? controls.isDown("jump"));
  pads[1].press(0);
  expect(down()).toEqual([false, true]);
  pads[0].press(0);
  down();
  pads[1].unplug();
  expect([log, down()]).toEqual([[["player 1", 1]], [true, false]]);
});

test("a window without the focus has no controls down, from a pad or the mouse either", () => {
  const { keys, pad, pointer, tell, controls, seen } = setUp({ bindings: { ...bindings, fire: ["Mouse:Left"] } });
  keys.down("e");
  pointer(1).down();
  pad.press(0);
  seen();
  tell("blur");
  expect(seen().sort()).toEqual(["game fire Up", "game jump Up", "game use Up"]);
  tell("focus");
  expect(seen(), "a button that has stayed down").toEqual([]);
  for (const value of [0, 1]) controls.poll(pad.press(0, value));
  expect(seen()).toEqual(["game jump Down"]);
});

test("the browser's shortcuts are no controls, unless their modifier is one", () => {
  for (const [crouch, isWalking] of [
    [[], false],
    [["ControlLeft"], true],
  ] as const) {
    const { keys, controls } = setUp({ bindings: { ...bindings, crouch } });
    keys.down("Control");
    expect([keys.down("s").defaultPrevented, controls.isDown("move")]).toEqual([isWalking, isWalking]);
  }
});

test("a key that a layer consumes as a KeyDown is no control", () => {
  const { bus, keys, seen } = setUp();
  bus.on(KeyDown, "game", bus.consume);
  keys.press("e");
  expect(seen()).toEqual([]);
});

test("a key that is bound by its character is not also the digit in its place", () => {
  const { keys, seen } = setUp({ bindings: { out: ["-"], first: ["1"], sixth: ["6"] } });
  keys.down("-", { code: "Digit6" });
  keys.down("&", { code: "Digit1" });
  expect(seen()).toEqual(["game out Down", "game first Down"]);
});

test("a held direction goes on in the next level, and when a layer that consumed it has gone", async () => {
  const { bus, window, keys } = setUp();
  const layers = new Layers(bus);
  const controls = routeControls(layers, window, { bindings });
  const [leaveLevel, closeMap] = [layers.push("level 1"), layers.push("map")];
  bus.on(ControlDown, "map", bus.consume);
  keys.down("d");
  const speeds = [controls.value("move").x];
  for (const change of [closeMap, () => [leaveLevel(), layers.push("level 2")]]) {
    await change();
    speeds.push(controls.value("move").x);
  }
  expect(speeds).toEqual([0, 1, 1]);
});

test("a stick that never quite rests still works after a reset", () => {
  const { pad, controls } = setUp({ deadZone: 0 });
  controls.reset(pad.push(0.01, 0));
  for (const x of [0.01, 1]) controls.poll(pad.push(x, 0));
  expect(controls.value("move").x).toBe(1);
});

test("an action may end the control that it is told of", () => {
  const { bus, keys, seen } = setUp();
  bus.on(ControlDown, "game", () => keys.up("d"));
  keys.down("d");
  expect(seen()).toEqual(["game move Down", "game move 0,0", "game move Up"]);
});

describe("a modal layer", () => {
  test("releases the game's controls at once, and keeps new ones from it", async () => {
    const { keys, layers, controls, log, seen } = setUp();
    keys.down("d");
    seen();
    layers.push("menu", { modal: true });
    expect(controls.value("move")).toEqual({ x: 0, y: 0 });
    await undefined;
    expect(log.splice(0)).toEqual(["game move 0,0", "game move Up"]);
    expect(keys.down(" ").defaultPrevented).toBe(false);
    expect([seen(), controls.isDown("jump")]).toEqual([["menu jump Down"], false]);
  });

  test("gives back a held direction as it closes, but not the button that closed it", () => {
    const { bus, keys, layers, controls, seen } = setUp();
    const close = layers.push("menu", { modal: true });
    keys.down("d");
    bus.on(ControlDown, "menu", close);
    keys.down(" ");
    expect(seen().filter((line) => line.startsWith("game"))).toEqual(["game move Down", "game move 1,0"]);
    expect([controls.isDown("jump"), controls.value("move")]).toEqual([false, { x: 1, y: 0 }]);
  });

  test("does not keep them from the layer that id names", () => {
    const { keys, layers, controls } = setUp({ id: "level" });
    layers.push("level", { modal: true });
    keys.down(" ");
    expect(controls.isDown("jump")).toBe(true);
  });
});

describe("rebinding", () => {
  test("takes the next input in the place of one of its kind, and that press does nothing else", async () => {
    const { keys, pad, controls, seen } = setUp();
    pad.press(2);
    seen();
    const first = controls.rebind("jump");
    expect(seen()).toEqual(["game use Up"]);
    pad.press(3);
    expect([seen(), await first]).toEqual([[], { input: "Pad:North", clashes: [], isBound: true }]);
    const second = controls.rebind("jump");
    keys.down("j");
    expect(keys.down("j", { repeat: true }).defaultPrevented).toBe(true);
    await second;
    expect([seen(), controls.bindings("jump")]).toEqual([[], ["KeyJ", "Pad:North"]]);
    keys.up("j");
    keys.press("j");
    expect(seen()).toEqual(["game jump Down", "game jump Up"]);
  });

  test.each([
    [undefined, false, "Space", "KeyE"],
    ["swap", true, "KeyE", "Space"],
    ["share", true, "KeyE", "KeyE"],
  ])("reports a clash, with onClash %s", async (onClash: any, isBound, jump, use) => {
    const { keys, controls } = setUp();
    const result = controls.rebind("jump", { onClash });
    keys.press("e");
    expect(await result).toEqual({ input: "KeyE", clashes: ["use"], isBound });
    expect([controls.bindings("jump")[0], controls.bindings("use")[0]]).toEqual([jump, use]);
  });

  test("takes a direction, or a stick that is pushed firmly", async () => {
    const { keys, pad, controls } = setUp();
    const direction = controls.rebind("move", { direction: "up", onClash: "swap" });
    keys.press("s");
    expect((await direction)?.clashes).toEqual(["move"]);
    const stick = controls.rebind("move");
    keys.press("x");
    pad.push(0.3, 0, 0);
    for (const x of [0.3, 0.9]) controls.poll(pad.push(x, 0, 1));
    await stick;
    expect(controls.bindings("move")).toMatchObject([{ up: "KeyS", down: "KeyW" }, { up: "Up" }, "Pad:RightStick"]);
  });

  test("is called off by Escape, another rebinding, a close or a signal", async () => {
    const { keys, controls } = setUp();
    const aborter = new AbortController();
    const results = [controls.rebind("jump"), controls.rebind("use")];
    keys.press("Escape");
    const aborted = controls.rebind("jump", { signal: aborter.signal });
    aborter.abort("enough");
    await expect(aborted).rejects.toBe("enough");
    keys.press("x");
    results.push(controls.rebind("jump"));
    controls.close();
    results.push(controls.rebind("jump"));
    expect(await Promise.all(results)).toEqual(Array(4).fill(undefined));
    expect(JSON.parse(controls.save()).bindings).toEqual({});
  });
});

describe("saved bindings", () => {
  /** Version 1, which every release must read. */
  const SAVED = '{"format":"eventfall-bindings","version":1,"bindings":{"jump":["KeyJ","Pad:South"]}}';
  const saving = (changes: object) => JSON.stringify({ ...JSON.parse(SAVED), bindings: changes });

  test("hold what the player changed, until a reset", async () => {
    const { keys, controls } = setUp();
    await Promise.all([controls.rebind("jump"), keys.press("j")]);
    expect(controls.save()).toBe(SAVED);
    controls.reset();
    expect([controls.bindings("jump"), controls.save()]).toEqual([bindings.jump, saving({})]);
  });

  test.each([SAVED, `\ufeff${JSON.stringify(JSON.parse(SAVED), null, 2).replaceAll("\n", "\r\n")}\r\n\r\n`])(
    "open as they were saved, or as an editor saves them",
    (saved) => expect(setUp({ saved }).controls.save()).toBe(SAVED),
  );

  test.each([null, "", " \n"])("%j is the defaults", (saved) => {
    expect(setUp({ saved }).controls.bindings("jump")).toEqual(bindings.jump);
  });

  test("of an older game give the defaults for what is missing or of another kind, and lose no control", () => {
    const gone = { ["__proto__"]: ["KeyP"], dash: ["KeyQ"] };
    const { controls } = setUp({ saved: saving({ move: ["KeyM"], use: [], ...gone }) });
    expect(["jump", "move", "use"].map(controls.bindings)).toEqual([bindings.jump, bindings.move, []]);
    expect(controls.save()).toBe(saving({ use: [], ...gone }));
  });

  test("ignore a bad entry for a control that the game no longer has, and keep it", () => {
    const saved = saving({ jump: ["KeyJ"], crouch: ["Foo"], dash: 7 });
    const { controls } = setUp({ saved });
    expect([controls.bindings("jump"), controls.save()]).toEqual([["KeyJ"], saved]);
  });

  test.each([
    [SAVED.slice(0, -5), "ERR_BAD_BINDINGS", "cut short"],
    [Buffer.from(`\ufeff${SAVED}`, "utf16le").toString(), "ERR_BAD_BINDINGS", "UTF-16"],
    ["null", "ERR_BAD_BINDINGS", "no text of controls.save()"],
    [saving([]), "ERR_BAD_BINDINGS", 'no "bindings"'],
    [saving({ jump: ["Spcae"] }), "ERR_BAD_BINDINGS", '"jump" has the unknown input "Spcae"'],
    [saving({ jump: [[[]]] }), "ERR_BAD_BINDINGS", "unknown input"],
    [" ".repeat(1_000_001), "ERR_BAD_BINDINGS", "longer than"],
    [SAVED.replace(":1", ":2"), "ERR_UNKNOWN_VERSION", "version 2"],
  ])("damaged text %# is refused with its cause", (saved, code, cause) => {
    expect(() => setUp({ saved })).toThrow(expect.objectContaining({ code, message: expect.stringContaining(cause) }));
  });
});

test("controls end by a call, by using and by a signal", () => {
  const { window, keys } = fakeDevices();
  const bus = new Bus();
  const aborter = new AbortController();
  const log: unknown[] = [];
  bus.on(Object, ANY, (event) => log.push(`${event.constructor.name} ${String(bus.currentId)}`));
  const called = routeControls(bus, window, { bindings, id: "called" });
  routeControls(bus, window, { bindings, id: "signalled", signal: aborter.signal });
  {
    using _controls = routeControls(bus, window, { bindings, id: "used" });
    keys.down("e");
  }
  called.close();
  aborter.abort();
  keys.down(" ");
  expect(log.slice(3)).toEqual(["ControlUp used", "ControlUp called", "ControlUp signalled"]);
});

test("mistakes name their cause", () => {
  const wrong: [object, RegExp][] = [
    [{ bindings: undefined }, /^bindings must/],
    [{ bindings: { jump: "Space" } }, /"jump" must be an array/],
    [{ bindings: { jump: ["Pad:A"] } }, /"jump" has the unknown input "Pad:A"/],
    [{ bindings: { move: [{ north: "KeyW" }] } }, /unknown direction "north"/],
    [{ bindings: { move: [{ up: "Pad:LeftStick" }] } }, /a binding of its own/],
    [{ bindings: { move: ["Space", "Pad:LeftStick"] } }, /mixes buttons/],
    [{ pad: -1 }, /^pad must/],
    [{ deadZone: 1 }, /^deadZone must/],
    [{ saved: {} }, /^saved must/],
  ];
  for (const [options, message] of wrong) expect(() => setUp(options)).toThrow(message);
  const { controls }: any = setUp();
  for (const method of ["isDown", "value", "bindings", "rebind"])
    expect(() => controls[method]("jmup")).toThrow("jump, use, move");
  expect(() => controls.rebind("jump", { direction: "up" })).toThrow(/^direction must/);
  expect(() => controls.rebind("jump", { onClash: "steal" })).toThrow(/^onClash must/);
});
