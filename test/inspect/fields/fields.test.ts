import { Bus } from "eventfall";
import { DragMove, Click as InputClick, KeyDown } from "eventfall/input";
import { flowGraph, trace } from "eventfall/inspect";
import { expect, test, vi } from "vitest";
import { snapshotOf } from "../../../dist/inspect/fields/snapshot.js";
import { fieldsPreview } from "../../../dist/inspect/fields/text.js";
import { collect } from "../../support/memory.js";
import { Click, editor, named, Saved, Unit, world } from "../wiring.js";

function dataOf(event: object) {
  const bus = new Bus();
  const tracer = trace(bus, { data: true });
  bus.publish(event);
  return tracer.rows()[0].data as string;
}

test("a trace shows no field unless it is given data", () => {
  const bus = editor();
  const log = vi.fn();
  const tracer = trace(bus, { log });
  bus.publish(new Click(987_654, 99), "window");
  expect(tracer.rows()[0]).not.toHaveProperty("data");
  expect(tracer.explain(1) + log.mock.calls.map(([, , message]) => message)).not.toContain("987654");
  expect(() => trace(bus, { data: "yes" as any })).toThrow("data must be true or false");
});

test("with data, rows, explanations and log lines have the fields as they were at the publish", () => {
  const bus = editor();
  bus.on(Click, "window", (click: any) => void click.x.push("changed"), { priority: 1 });
  const log = vi.fn();
  const tracer = trace(bus, { data: true, log });
  bus.publish(new Click(["first"] as any, 10), "window");
  const fields = '{x: ["first"], y: 10}';
  expect(new Set(tracer.rows().map((row) => `${row.class} ${row.data}`))).toEqual(
    new Set([`Click ${fields}`, "Saved {}"]),
  );
  expect(tracer.explain(1).split("\n")[1]).toBe(`  Fields: ${fields}`);
  expect(log.mock.calls.slice(-2).map(([, , message]) => message)).toEqual([
    `#1 Click ${fields} at "toolbar": save ran and consumed the event`,
    "#2 Saved at ROOT: toast ran",
  ]);
});

test("an event that an action swaps in at a hop has its own fields", () => {
  const bus = new Bus();
  bus.on(Click, "outer", ({ x, y }) => bus.republish(new Click(x - 100, y), "inner"));
  const tracer = trace(bus, { data: true });
  bus.publish(new Click(120, 1), "outer");
  expect(tracer.rows().map(({ data }) => data)).toEqual(["{x: 120, y: 1}", "{x: 20, y: 1}"]);
  expect(tracer.explain(1)).toContain('At "inner", as a Click {x: 20, y: 1}');
});

test("only the first hundred events that a delivery swaps in are copied", () => {
  const bus = new Bus();
  bus.on(Saved, () => {
    for (let id = 0; id < 101; id++) bus.branch(new Unit(id), "unit");
  });
  const tracer = trace(bus, { data: true });
  bus.publish(new Saved());
  expect(tracer.rows().slice(-2)).toMatchObject([{ data: "{id: 99}" }, { data: "{…}" }]);
});

const circle: any = { list: [] };
circle.list.push(circle);

test.each([
  [[undefined, null, -0, Number.NaN, 7n, Symbol("s")], "[undefined, null, -0, NaN, 7n, Symbol(s)]"],
  ['a"\n\x1b\u202e', '"a\\"\\n\\u001b\\u202e"'],
  [new Unit(7), "Unit(7) {id: 7}"],
  [new File(["pixels"], "cat.png"), "File(cat.png)"],
  [new URL("https://example.com/a.png?x=1"), "URL(https://example.com/a.png?x=1)"],
  [[new ArrayBuffer(2048), new SharedArrayBuffer(1)], "[ArrayBuffer(2,048 bytes), SharedArrayBuffer(1 byte)]"],
  [[new Blob(["abc"]), new DataView(new ArrayBuffer(4))], "[Blob(3 bytes), DataView(4 bytes)]"],
  [[Promise.resolve(), new WeakMap()], "[Promise {…}, WeakMap {…}]"],
  [new Map([["a", new Set([1])]]), 'Map(1) [["a", Set(1) [1]]]'],
  [Float32Array.of(0.5), "Float32Array(1) [0.5]"],
  [
    [new Date(0), new Date(Number.NaN), /a+/, named("go")],
    "[1970-01-01T00:00:00.000Z, Invalid Date, /a+/, function go]",
  ],
  [[/a/gi, /b/dmsuy], "[/a/gi, /b/dmsuy]"],
  [Object.assign(new RangeError("far"), { code: 3 }), 'RangeError {message: "far", code: 3}'],
  [Object.assign(Object.create(null), { a: 1 }), "{a: 1}"],
  [JSON.parse('{"__proto__": 1}'), "{__proto__: 1}"],
  [circle, "{list: [(circular)]}"],
  [Array(2).fill({ shared: true }), "[{shared: true}, {shared: true}]"],
])("a field is written as text: %#", (value, text) => {
  expect(dataOf({ value })).toBe(`{value: ${text}}`);
});

test("no getter and no method of the user's is called, and a proxy that throws does no harm", () => {
  const spy = vi.fn();
  class Sly extends Map {}
  class Named {}
  for (const key of ["size", "entries", Symbol.iterator]) Object.defineProperty(Sly.prototype, key, { get: spy });
  for (const key of ["name", "id", "toString", "toJSON"]) Object.defineProperty(Named.prototype, key, { get: spy });
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  const lazy = { get: spy, enumerable: true };
  const event = { map: new Sly(), named: new Named(), list: Object.defineProperty([], 0, lazy), proxy };
  expect(dataOf(Object.defineProperty(event, "lazy", lazy))).toBe(
    "{map: Sly(0) [], named: Named {}, list: [(getter)], proxy: (unreadable), lazy: (getter)}",
  );
  expect(spy).not.toHaveBeenCalled();
});

test("the copy is bounded, and a huge field does not crowd out those after it", () => {
  let deep = {};
  for (let level = 0; level < 100_000; level++) deep = { deep };
  const long = "x".repeat(1e7);
  const event = {
    long,
    texts: Array(1e5).fill(long),
    sparse: new Array(4e9),
    bytes: new Uint8Array(1e7),
    deep,
    last: 1,
  };
  const data = dataOf(event);
  expect(data.length).toBeLessThan(13_000);
  expect(data).toMatch(/^\{long: "x+…, texts: Array\(100,000\) \[.*Uint8Array\(10,000,000\).*, last: 1\}$/);
  expect(dataOf(deep).length).toBeLessThan(2000);
});

test("the keys of a huge object are listed only once", () => {
  const index = Object.fromEntries(Array.from({ length: 5000 }, (_, key) => [`k${key}`, key]));
  const ownKeys = vi.fn(Reflect.ownKeys);
  const event = { index: new Proxy(index, { ownKeys }) };
  expect(dataOf(event)).toMatch(/^\{index: \{k0: 0, k1: 1, .*, …\}\}$/);
  delete index.k0;
  index.k1 = -1;
  expect(dataOf(event)).toMatch(/^\{index: \{k1: -1, .*, …\}\}$/);
  expect(ownKeys).toHaveBeenCalledTimes(1);
});

test("the keys of an object are not listed when the copy has no room for them", () => {
  const words = Object.fromEntries(Array.from({ length: 1000 }, (_, key) => [`k${key}`, key]));
  const ownKeys = vi.fn(Reflect.ownKeys);
  const languages = Array.from({ length: 50 }, () => new Proxy(words, { ownKeys }));
  expect(dataOf({ languages })).toMatch(/^\{languages: \[\{k0: 0, .*, \{…\}\]\}$/);
  expect(ownKeys).toHaveBeenCalledTimes(3);
});

test("an entity in a field is copied without the entities that it refers to", () => {
  const { bus, tree, units } = world(3, 100);
  const tracer = trace(bus, { data: true });
  tree.publish(new Saved(), units[0]);
  tree.publish(Object.assign(new Saved(), { source: units[2] }), units[1]);
  expect(tracer.rows().at(-1)?.data).toBe("{source: Goblin(2) {id: 2, parent: Squad(s0)}}");
});

test("a trace with data keeps no object of an event alive", async () => {
  const bus = new Bus();
  const tracer = trace(bus, { data: true });
  const held = new WeakRef(new Unit(1));
  bus.publish(Object.assign(new Saved(), { unit: held.deref() }));
  await collect();
  expect([held.deref(), tracer.rows()[0].data]).toEqual([undefined, "{unit: Unit(1) {id: 1}}"]);
});

test("a trace keeps large events and results in little more memory than their text takes", async () => {
  const bus = new Bus();
  const table = () => ({ rows: Array.from({ length: 50 }, (_, x) => ({ x, y: 1, z: 2 })) });
  bus.on(Object, async () => table());
  const tracer = trace(bus, { data: true });
  await collect();
  const before = process.memoryUsage().heapUsed;
  for (let count = 0; count < 500; count++) bus.publish(table());
  await collect();
  // Each copy has about 1,000 characters. As a tree, it takes about 40 kB.
  expect((process.memoryUsage().heapUsed - before) / 500).toBeLessThan(12_000);
  expect(tracer.explain(500)).toMatch(/resolved after .*, with \{rows: \[\{x: 0, y: 1, z: 2\}, /);
});

test.each([
  [new InputClick({ x: 120, y: 48, pressure: 0.5 }), "{x: 120, y: 48}"],
  [
    new InputClick({ x: 0, y: 0, shiftKey: true, button: 2, count: 2 }),
    "{shiftKey: true, x: 0, y: 0, button: 2, count: 2}",
  ],
  [new DragMove({ x: 1, y: 2, dx: 3 }), "{x: 1, y: 2, dx: 3, dy: 0}"],
  [new KeyDown({ key: "s", ctrlKey: true }), '"Mod+S"'],
  [new KeyDown({ key: "s", metaKey: true, apple: true }), '"Mod+S"'],
  [new KeyDown({ key: " ", ctrlKey: true, apple: true, repeat: true }), '"Control+Space" (repeat)'],
  [new KeyDown({ key: "Shift", shiftKey: true }), '"Shift"'],
  [{ key: "s", count: 1, pressure: 2 }, '{key: "s", count: 1, pressure: 2}'],
  [{ a: { b: { c: 1 }, unit: new Unit(1) } }, "{a: {b: {…}, unit: Unit(1)}}"],
  [{ source: Object.assign(new Unit(1), { hp: 3 }), points: 2 }, "{source: Unit(1), points: 2}"],
  [new Saved(), ""],
])("a row's preview is short: %#", (event, preview) => {
  expect(fieldsPreview(snapshotOf(event))).toBe(preview);
});

test("an entity among the arguments is named as it is when it is an ID", () => {
  const bus = new Bus();
  const card = { x: 1, name: "red" };
  bus.on(Click, card, named("go"), { condition: named("is"), conditionArgs: [card, [{ id: 0 }], { x: 1 }] });
  expect(flowGraph(bus).toText()).toContain("└─ Object(red)\n   └─ if is(Object(red), [Object(0)], {x: 1}) then go");
});

test("invisible characters are shown as escapes, except where they are part of an emoji or a word", () => {
  for (const char of "\u00ad\u061c\u200b\u200c\u200d\u200e\u2060\u3164\ufe0f\ufeff\ufff9\u{e0041}") {
    const data = dataOf({ text: `a${char}b` });
    expect(data).toMatch(/^[ -~]+$/);
    expect(JSON.parse(data.slice("{text: ".length, -1))).toBe(`a${char}b`);
  }
  const text = "👩🏽\u200d💻 ❤\ufe0f\u200d🔥 1\ufe0f\u20e3 می\u200cروم";
  expect(dataOf({ text })).toBe(`{text: "${text}"}`);
});
