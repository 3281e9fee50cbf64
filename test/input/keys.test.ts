import { ANY, Bus, Layers, Tree } from "eventfall";
import { inputEvents, KeyDown, KeyInput, routeKeyboard, shortcut } from "eventfall/input";
import { flowGraph, record, replay } from "eventfall/inspect";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { fakeDevices } from "./devices.js";

class Fired {
  constructor(readonly keys: string) {}
}

function wire(shortcuts: (string | [string, object])[], id?: string, bus = new Bus()) {
  const fired: string[] = [];
  bus.on(Fired, ({ keys }) => fired.push(keys));
  for (const args of shortcuts.map((each) => [each].flat())) {
    bus.on(KeyDown, () => bus.publish(new Fired(args[0] as string)), {
      id,
      condition: shortcut,
      conditionArgs: args as any,
    });
  }
  return { bus, fired };
}

function setUp(shortcuts: Parameters<typeof wire>[0], platform?: string) {
  const devices = fakeDevices(platform);
  const { bus, fired } = wire(shortcuts);
  const keyboard = routeKeyboard(bus, devices.window);
  const log: string[] = [];
  bus.on(KeyInput, (event) => log.push(`${event.constructor.name} ${event.key}`));
  return { ...devices, bus, keyboard, fired, log };
}

const [alt, ctrl, meta, shift] = ["altKey", "ctrlKey", "metaKey", "shiftKey"].map((flag) => ({ [flag]: true }));
const mac = { apple: true };

describe("one press is one shortcut", () => {
  test.each([
    ["Shift+,", { key: "<", code: "Comma", ...shift }, true],
    ["Shift+,", { key: "<", code: "KeyW", ...shift }, true],
    ["Mod+Shift+]", { key: "}", code: "BracketRight", ...ctrl, ...shift }, true],
    ["Mod+Shift+]", { key: "]", code: "BracketRight", ...meta, ...shift, ...mac }, true],
    ["Mod+]", { key: "]", code: "BracketRight", ...meta, ...shift, ...mac }, false],
    ["Mod++", { key: "=", code: "Equal", ...meta, ...shift, ...mac }, true],
    ["Mod+6", { key: "-", code: "Digit6", ...ctrl }, false],
    ["Mod+Shift+0", { key: "=", code: "Digit0", ...ctrl, ...shift }, false],
    ["1", { key: "&", code: "Digit1" }, true],
    ["6", { key: "-", code: "Digit6" }, true],
    ["1", { key: "+", code: "Digit1" }, false],
    ["Alt+L", { key: "@", code: "KeyL", ...alt, ...mac }, true],
    ["Alt+/", { key: "÷", code: "Slash", ...alt, ...mac }, true],
    ["Alt+?", { key: "¿", code: "Slash", ...alt, ...shift, ...mac }, true],
    ["Alt+Space", { key: "\u00a0", code: "Space", ...alt, ...mac }, true],
    ["Alt+`", { key: "Dead", code: "Backquote", ...alt, ...mac }, true],
    ["Mod+[", { key: "х", code: "BracketLeft", ...ctrl }, true],
    ["Mod+B", { key: "لا", code: "KeyB", ...ctrl }, true],
    [";", { key: "ö", code: "Semicolon" }, false],
    ["Undo", { key: "Undo", code: "Undo" }, true],
    ["Copy", { key: "Copy" }, true],
    ["LaunchMail", { key: "LaunchMail" }, true],
  ])("with no router, %s given %j is %s", (keys, init, matches) => {
    expect(shortcut(new KeyDown(init), keys)).toBe(matches);
  });

  test.each([
    [{ key: "-", code: "Digit6", ...ctrl }, ["Mod+-", "Mod+6"]],
    [{ key: "&", code: "Digit1" }, ["&", "1"]],
    [{ key: "1", code: "Digit1", ...ctrl, ...shift }, ["Mod+Shift+1", "Mod+1"]],
    [{ key: "/", code: "Digit7", ...ctrl, ...shift }, ["Mod+/", "Mod+Shift+7"]],
    [{ key: "?", code: "Slash", ...shift }, ["?", "Shift+/"]],
    [{ key: "л", code: "KeyK" }, ["Л", "K"]],
    [{ key: "[", code: "Digit5", ...alt }, ["Alt+5", "["]],
  ])("%j is the first of %j in either order, and the second if that is alone", (init, [closer, looser]) => {
    const firedBy = (...shortcuts: string[]) => {
      const { keys, fired } = setUp(shortcuts, "altKey" in init ? "MacIntel" : "Win32");
      keys.down(init.key, init);
      return fired;
    };
    expect([firedBy(closer, looser), firedBy(looser, closer), firedBy(looser)]).toEqual([[closer], [closer], [looser]]);
  });

  test("a code passes beside the character", () => {
    const { keys, fired } = setUp(["Shift+Slash", "?"]);
    keys.down("?", { code: "Slash", ...shift });
    expect(fired).toEqual(["Shift+Slash", "?"]);
  });

  test("only the shortcuts that the key will meet count, behind routes too", () => {
    const { keys, window } = fakeDevices();
    const { bus, fired } = wire(["&"], "zoom");
    wire(["1"], "dialog", bus);
    bus.register({ type: KeyDown, id: "page", action: bus.republish, actionArgs: ["zoom"] });
    const layers = new Layers(bus);
    routeKeyboard(layers, window);
    layers.push("page");
    for (const modal of [false, true]) {
      layers.push("dialog", { modal });
      keys.down("&", { code: "Digit1" });
    }
    expect(fired).toEqual(["&", "1"]);
  });

  test.each(["on", "capture", "route"])("a shortcut under a class counts at its instances alone, with %s", (way) => {
    class Shape {}
    class Card extends Shape {}
    class Panel {}
    const { keys, window } = fakeDevices();
    const { bus, fired } = wire(["1"], ANY as any);
    const tree = new Tree<object>(bus, { parentOf: () => undefined });
    const options = { condition: shortcut, conditionArgs: ["&"] } as const;
    if (way === "capture") tree.capture(KeyDown, Shape, () => fired.push("&"), options);
    else bus.on(KeyDown, (way === "on" ? Shape : Panel) as any, () => fired.push("&"), options);
    if (way === "route") bus.register({ type: KeyDown, id: Shape, action: bus.republish, actionArgs: [new Panel()] });
    const focused = [new Card(), Object.create(null), {}];
    routeKeyboard(tree, window, { id: () => focused.shift() });
    for (const _ of [1, 2, 3]) {
      keys.down("&", { code: "Digit1" });
      keys.up("&", { code: "Digit1" });
    }
    expect(fired).toEqual(["&", "1", "1"]);
  });

  test("no character at any place fires two of any shortcuts", () => {
    const signs = [..."019-=[];',./`!&(_+{}:\"<>?@aqé"];
    const modifiers = ["", "Shift+", "Alt+", "Alt+Shift+", "Mod+", "Mod+Shift+"];
    const all = modifiers.flatMap((modifier) => signs.map((sign) => modifier + sign));
    const codes = ["Digit0", "Digit1", "Minus", "Equal", "BracketLeft", "Comma", "Slash", "KeyA", "KeyQ"];
    const flags = fc.record({ shiftKey: fc.boolean(), altKey: fc.boolean(), metaKey: fc.boolean() });
    const press = fc.tuple(fc.constantFrom(...signs, "ж", "Dead"), fc.constantFrom(...codes), flags);
    let passes = 0;
    const property = fc.property(fc.subarray(all), fc.array(press, { minLength: 20 }), (shortcuts, presses) => {
      const { keys, fired } = setUp(shortcuts, "MacIntel");
      for (const [key, code, more] of presses) {
        keys.down(key, { code, ...more });
        passes += fired.length;
        expect(fired.splice(0).slice(1), JSON.stringify([key, code, more])).toEqual([]);
      }
    });
    fc.assert(property, { seed: 13, numRuns: 60 });
    expect(passes).toBeGreaterThan(200);
  });
});

describe("a sequence", () => {
  test.each([
    [["g i", "i"], "i g i i", ["i", "g i", "i"]],
    [["g i", "x"], "g x i", ["x"]],
    [["g", "g i"], "g i", ["g", "g i"]],
    [["g g"], "g g g g g", ["g g", "g g"]],
    [["g i", "i x"], "g i x", ["g i"]],
    [["a a b"], "a a a b", ["a a b"]],
    [["Mod + K  Mod + S", "Mod+S"], "Control+k Control+s Control+s", ["Mod + K  Mod + S", "Mod+S"]],
    [["Shift Shift", "g Shift+I"], "g Shift+i Shift Shift", ["g Shift+I", "Shift Shift"]],
  ])("of %j, the keys %s fire %j", (shortcuts, presses, expected) => {
    const { keys, fired } = setUp(shortcuts);
    keys.press(presses);
    expect(fired).toEqual(expected);
  });

  test("has a time limit between steps, and ends when the window loses focus", () => {
    const { keys, fired, tell } = setUp(["g i", ["g i", { timeout: 3000 }]]);
    const counts = [1000, 1001, 3001, 0].map((pause) => {
      keys.press("g");
      if (pause) vi.advanceTimersByTime(pause);
      else tell("blur");
      keys.press("i");
      return fired.splice(0).length;
    });
    expect(counts).toEqual([2, 1, 0, 0]);
  });

  test("takes a held key for one step, and repeats unless repeat is false", () => {
    const { keys, fired } = setUp(["g g", "g i", ["G I", { repeat: false }]]);
    for (const key of "gi") for (const repeat of [false, true]) keys.down(key, { repeat });
    expect(fired).toEqual(["g i", "G I", "g i"]);
  });

  test("passes in a field only if it begins with Mod, and leaves the field its letters", () => {
    const { keys, fired, window } = setUp(["g i", "Mod+K s", ["j k", { whileTyping: true }]]);
    Object.assign(window, { localName: "textarea" });
    keys.press("g i Control+k s");
    expect(keys.down("j").defaultPrevented).toBe(false);
    keys.press("k");
    expect(fired).toEqual(["Mod+K s", "j k"]);
  });

  test("is the only reason for a KeyDown to carry earlier keys", () => {
    const { bus, keys } = setUp(["g i"]);
    const carried: unknown[] = [];
    bus.on(KeyDown, ({ earlier }) => carried.push(earlier.map(({ key }) => key).join()));
    keys.press("p w g g i d");
    expect(carried).toEqual(["", "", "", "", "g", ""]);
  });

  test("shows in a graph, and replays at any pace or in part", async () => {
    const { bus, keys } = setUp(["g i", "i"]);
    const events = { ...inputEvents, Fired };
    const recorder = record(bus, { events });
    keys.press("g i g");
    vi.advanceTimersByTime(2000);
    keys.press("i");
    vi.useRealTimers();
    for (const range of [undefined, { from: 3 }]) {
      const again = wire(["g i", "i"]);
      const { differences } = await replay(again.bus, recorder.stop(), { events, range });
      expect([differences, again.fired]).toEqual([[], ["g i", "i"]]);
    }
    expect(flowGraph(bus).toText()).toContain('shortcut("g i")');
  });

  test("can be made in a test", () => {
    expect(shortcut(new KeyDown({ key: "i", earlier: [{ key: "g" }] }), "g i")).toBe(true);
  });

  test.each([
    ["Ctrl K", new KeyDown(), 'Join it to its key with "+"'],
    ["g Entre", new KeyDown(), '"Entre"'],
    ["a ".repeat(17), new KeyDown(), "more than 16 steps"],
    ["g i", { key: "i" }, "KeyDown of routeKeyboard"],
  ])("%j is refused with its cause", (keys, event: any, cause) => {
    const refusal = { code: "ERR_SHORTCUT", message: expect.stringContaining(cause) };
    expect(() => shortcut(event, keys)).toThrow(expect.objectContaining(refusal));
  });
});

describe("when the system keeps events from the page", () => {
  test.each(["key", "mouse"])(
    "the next %s event's flags release the modifiers, and what a Mac hid under Command",
    (next) => {
      const { keys, pointer, keyboard, log } = setUp([], "MacIntel");
      for (const key of ["Meta", "Shift", "x"]) keys.down(key);
      Object.assign(keys.flags, { metaKey: false, shiftKey: false });
      if (next === "key") keys.down("a");
      else pointer(1).moveTo(60);
      expect(log.slice(3, 6)).toEqual(["KeyUp Meta", "KeyUp Shift", "KeyUp x"]);
      expect(["Meta", "Shift", "x"].filter(keyboard.isHeld)).toEqual([]);
    },
  );

  test("a modifier stays down when its twin comes up, or when X11 gives it another's name", () => {
    const { keys, keyboard } = setUp([]);
    for (const code of ["ShiftLeft", "ShiftRight"]) keys.down("Shift", { code });
    keys.up("Shift", { code: "ShiftRight" });
    Object.assign(keys.flags, { ...shift, ...alt });
    keys.down("Meta", { code: "AltLeft", metaKey: false });
    keys.down("a", { metaKey: false });
    expect(["ShiftLeft", "ShiftRight", "AltLeft"].filter(keyboard.isHeld)).toEqual(["ShiftLeft", "AltLeft"]);
  });

  test("a key comes up whatever Shift did to it meanwhile", () => {
    const { keys, keyboard } = setUp([]);
    for (const key of ["w", "Shift"]) keys.down(key);
    keys.up("W");
    expect(["w", "Shift"].filter(keyboard.isHeld)).toEqual(["Shift"]);
  });

  test("a key that goes down twice comes up in between", () => {
    const { keys, log } = setUp([]);
    for (const _ of [1, 2]) keys.down("a");
    expect(log).toEqual(["KeyDown a", "KeyUp a", "KeyDown a"]);
  });

  test("PrintScreen is one press, with a keydown or without", () => {
    const { keys, fired, log } = setUp(["PrintScreen"]);
    keys.up("PrintScreen");
    keys.press("PrintScreen");
    expect([fired.length, log.length]).toEqual([2, 4]);
  });

  test("a Mac's CapsLock is a whole press each time, and is never held", () => {
    const { keys, fired, keyboard } = setUp(["CapsLock"], "MacIntel");
    keys.down("CapsLock");
    expect(keyboard.isHeld("CapsLock")).toBe(false);
    keys.up("CapsLock");
    expect(fired).toHaveLength(2);
  });
});
