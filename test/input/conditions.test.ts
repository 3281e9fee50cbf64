import { Bus } from "eventfall";
import { Click, inputEvents, insideRect, KeyDown, notTyping, shortcut } from "eventfall/input";
import { expect, test } from "vitest";

const ctrl = { ctrlKey: true };
const shift = { shiftKey: true };

test.each([
  ["Mod+Shift+K", { key: "K", ...ctrl, ...shift }, true],
  ["shift + MOD + k", { key: "k", ...ctrl, ...shift }, true],
  ["Mod+K", { key: "K", ...ctrl, ...shift }, false],
  ["Mod+K", { key: "k" }, false],
  ["K", { key: "k", ...ctrl }, false],
  ["K", { key: "k", altKey: true }, false],
  ["k", { key: "K" }, true],
  ["Mod+K", { key: "k", metaKey: true }, false],
  ["Mod+K", { key: "k", metaKey: true, apple: true }, true],
  ["Mod+K", { key: "k", ...ctrl, apple: true }, false],
  ["Ctrl+K", { key: "k", ...ctrl, apple: true }, true],
  ["Cmd+Option+Esc", { key: "Escape", metaKey: true, altKey: true }, true],
  ["keyw", { key: "z", code: "KeyW" }, true],
  ["W", { key: "z", code: "KeyW" }, false],
  ["KeyW", { key: "w", code: "KeyZ" }, false],
  ["Mod+K", { key: "л", code: "KeyK", ...ctrl }, true],
  ["Alt+E", { key: "Dead", code: "KeyE", altKey: true }, true],
  ["Mod+Q", { key: "'", code: "KeyQ", ...ctrl }, false],
  ["?", { key: "?", ...shift }, true],
  ["Shift+1", { key: "!", code: "Digit1", ...shift }, true],
  ["1", { key: "!", code: "Digit1", ...shift }, false],
  ["Mod++", { key: "+", ...ctrl, ...shift }, true],
  ["+", { key: "+" }, true],
  ["Ö", { key: "ö" }, true],
  ["Space", { key: " " }, true],
  ["Space", { key: " ", ...shift }, false],
  ["Shift", { key: "Shift", ...shift }, true],
  ["F12", { key: "F12" }, true],
  ["N", { key: "n", typing: true }, false],
  ["Alt+N", { key: "n", altKey: true, typing: true }, false],
  ["Mod+S", { key: "s", ...ctrl, typing: true }, true],
])("the shortcut %s, given %j, is %s", (keys, init, matches) => {
  expect(shortcut(new KeyDown(init), keys)).toBe(matches);
});

test("whileTyping decides for any shortcut, except during a composition", () => {
  expect(shortcut(new KeyDown({ key: "Enter", typing: true }), "Enter", { whileTyping: true })).toBe(true);
  expect(shortcut(new KeyDown({ key: "z", ...ctrl, typing: true }), "Mod+Z", { whileTyping: false })).toBe(false);
  expect(shortcut(new KeyDown({ key: "Enter", isComposing: true }), "Enter", { whileTyping: true })).toBe(false);
});

test.each([
  ["Mod+Shfit+K", '"Shfit"'],
  ["Mod+Entre", '"Entre"'],
  ["Ctrl-K", '"Ctrl-K"'],
  ["A+B", 'modifier "A"'],
  ["Mod+", '"Mod+"'],
  ["constructor", '"constructor"'],
  ["", 'key ""'],
])("the misspelt shortcut %j is named at any key", (keys, part) => {
  const bus = new Bus();
  bus.on(KeyDown, () => {}, { condition: shortcut, conditionArgs: [keys] });
  const press = () => bus.publish(new KeyDown({ key: "x" }));
  expect(press).toThrow(expect.objectContaining({ code: "ERR_SHORTCUT" }));
  expect(press).toThrow(`The shortcut "${keys}" has`);
  expect(press).toThrow(part);
});

test("notTyping reads a plain key event", () => {
  const inits = [{}, { typing: true }, { isComposing: true }];
  expect(inits.map((init) => notTyping(new KeyDown(init)))).toEqual([true, false, false]);
});

test("a rectangle holds its top and left edges, not its bottom and right, whichever way it was drawn", () => {
  const points = [
    [10, 20],
    [39.9, 59.9],
    [40, 30],
    [20, 60],
    [9.9, 30],
    [20, 19.9],
  ];
  for (const rect of [
    { x: 10, y: 20, width: 30, height: 40 },
    { x: 40, y: 60, width: -30, height: -40 },
  ]) {
    expect(points.map(([x, y]) => insideRect(new Click({ x, y }), rect))).toEqual([
      true,
      true,
      false,
      false,
      false,
      false,
    ]);
  }
});

test("a condition's wrong arguments are mistakes, not a quiet false", () => {
  expect(() => insideRect(new Click(), { x: 0, y: 0, w: 1, h: 1 } as any)).toThrow(/^rect must/);
  expect(() => insideRect(new KeyDown() as any, { x: 0, y: 0, width: 1, height: 1 })).toThrow(/x and y/);
  expect(() => shortcut(new KeyDown(), undefined as any)).toThrow(/^keys/);
});

test.each(Object.entries(inputEvents))("%s is in the catalog under its name, and is all plain data", (name, type) => {
  const event = new type();
  expect(type.name).toBe(name);
  expect(new type(JSON.parse(JSON.stringify(event)))).toStrictEqual(event);
});

test.each(Object.entries(inputEvents))("%s refuses fields that are not given as an object", (_, type: any) => {
  for (const init of [5, "a", null]) expect(() => new type(init, 5)).toThrow(/^init must be an object of fields/);
});
