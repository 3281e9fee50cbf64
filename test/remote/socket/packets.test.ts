import { ROOT } from "eventfall";
import { record, replay } from "eventfall/inspect";
import fc from "fast-check";
import bin from "typed-binary";
import { describe, expect, test } from "vitest";
import { runs } from "../../support/search.js";
import { everything, until, watchedBus } from "../support.js";
import { Ban, Branch, Chat, events, Map2D, Move } from "./events.js";
import { bytesOf, FakeSocket, greeted, join, listen, utf8 } from "./support.js";

const withLayout = (value) => ({ events: { Chat: { type: Chat, layout: bin.object({ value }) } } });

function across(event: object, options = {}) {
  const { socket, seen, errors } = greeted(options);
  socket.receive(bytesOf(event, ROOT, options));
  expect(errors).toEqual([]);
  return seen[0][0];
}

const thrownBy = (call: () => unknown) => {
  try {
    return void call();
  } catch (error) {
    return error as any;
  }
};

const text = fc.string({ unit: "binary" }).filter((value) => !value.includes("\0"));
const cell = fc.record(
  { height: fc.integer({ min: -128, max: 127 }), isWall: fc.boolean(), note: fc.option(text, { nil: undefined }) },
  { noNullPrototype: true },
);
const maps = fc.tuple(text, fc.array(fc.array(cell))).map(([name, rows]) => new Map2D(name, rows));

test("these are the bytes of a hello, a packet, a text and a goodbye", () => {
  const options = { events: { Move: events.Move, Chat }, send: everything };
  const { socket, hello, bus, link } = greeted(options);
  bus.publish(new Move(1, 2));
  bus.publish(new Move(1, 2), 258);
  bus.publish(new Chat(1), "a");
  link.close();
  expect([hello, ...socket.sent].map((bytes) => [...bytes])).toEqual([
    [0x80, ...utf8("eventfall"), 0, 1, 27, 131, 221, 22, 12, 171, 54, 249],
    [0x83, 1, 0, 0, 0, 0x80, 0x3f, 2],
    [0x84, 2, 1, 0, 0, 1, 0, 0, 0, 0x80, 0x3f, 2],
    [0x85, ...utf8('"a"'), 0, 0, 0, ...utf8('{"json":{"$class":"Chat","value":1}}'), 0],
    [0x82, 0],
  ]);
});

test("nested lists arrive as they were sent", () => {
  fc.assert(
    fc.property(maps, (map) => void expect(across(map)).toStrictEqual(map)),
    { seed: 1, numRuns: 150 },
  );
});

test.each([
  [
    "integers at their ends",
    bin.tupleOf([bin.i16, bin.u16, bin.i32, bin.u32]),
    [-32768, 65535, -(2 ** 31), 2 ** 32 - 1],
  ],
  ["a string that begins with a byte order mark", bin.string, "\ufeffa"],
  ["a string longer than a block", bin.string, "é😀".repeat(9000)],
  ["chars", bin.chars(2), "a\0"],
  ["typed arrays", bin.arrayOf(bin.f64Array(2), 2), [Float64Array.of(0.1, 2), Float64Array.of(3, -0)]],
  ["a view on part of a buffer", bin.u8Array(2), Uint8Array.of(1, 2, 3, 4).subarray(1, 3)],
  ["a union", bin.generic({ n: bin.u8 }, { cat: bin.object({ lives: bin.u8 }) }), { type: "cat", n: 1, lives: 9 }],
])("a layout carries %s", (_, layout, value) => {
  expect(across(new Chat(value), withLayout(layout))).toStrictEqual(new Chat(value));
});

const optionals = bin.object({ note: bin.optional(bin.string) });
const words = bin.dynamicArrayOf(bin.string);

test.each([
  ["a string for a list", words, "abc", "event.value"],
  ["an empty string for a list", words, "", "event.value"],
  ["a Set for a list", words, new Set(["a"]), "event.value"],
  ["a string for a list of fixed length", bin.arrayOf(bin.string, 2), "ab", "event.value"],
  ["a string for a tuple", bin.tupleOf([bin.string, bin.string]), "ab", "event.value"],
  ["a string for an inner list", bin.dynamicArrayOf(words), [["a"], "b"], "event.value[1]"],
  ["a string for an optional list", bin.optional(words), "a", "event.value"],
  ["a string for a list in a union", bin.generic({}, { a: bin.object({ words }) }), { type: "a", words: "b" }, "words"],
  ["a string for a keyed list", bin.keyed("words", () => words), "a", "event.value"],
  ["a list for chars", bin.chars(1), ["a"], "event.value"],
  ["a list for a typed array", bin.u8Array(1), [1], "event.value"],
  ["a number for an object", optionals, 5, "event.value"],
  ["a string for an object", bin.object({ length: bin.u8 }), "abc", "event.value"],
  ["a list for an object", optionals, ["a"], "event.value"],
  ["a Map for an object", optionals, new Map([["note", "a"]]), "event.value"],
])("%s is an error of its publish", (_, layout, value, place) => {
  const error = thrownBy(() => bytesOf(new Chat(value), ROOT, withLayout(layout)));
  expect(error).toMatchObject({ code: "ERR_UNENCODABLE", message: expect.stringContaining(place) });
});

test("a typed array may stand for a list of numbers", () => {
  expect(across(new Chat(Uint8Array.of(1, 2)), withLayout(bin.dynamicArrayOf(bin.u8))).value).toEqual([1, 2]);
});

test("an f16 travels where the engine has one, and is a mistake elsewhere", () => {
  const send = () => across(new Chat(1.5), withLayout(bin.f16));
  if ("getFloat16" in DataView.prototype) expect(send().value).toBe(1.5);
  else expect(send).toThrow(/has an f16/);
});

test("only the layout's fields travel, so an entity can be put in an event as it is", () => {
  const options = withLayout(bin.object({ x: bin.u8 }));
  expect(across(new Chat({ x: 1, password: "secret" }), options)).toStrictEqual(new Chat({ x: 1 }));
});

test("a layout beside a codec describes what encode gives", () => {
  class Money {
    #cents: number;
    constructor(cents: number) {
      this.#cents = cents;
    }
    get cents() {
      return this.#cents;
    }
  }
  const codec = { encode: (money) => money.cents, decode: (cents) => new Money(cents) };
  expect(across(new Money(5), { events: { Money: { type: Money, layout: bin.u32, ...codec } } }).cents).toBe(5);
  expect(() => greeted({ events: { Money: { type: Money, layout: bin.u32 } } })).toThrow(/has private members. Add/);
});

test("a module may export a class beside its layout, and its recordings still replay", async () => {
  const module = { Move, move: events.Move };
  expect(bytesOf(new Move(1, 2), ROOT, { events: module })).toHaveLength(8);
  const { bus } = watchedBus();
  const recorder = record(bus, { events: { Move } });
  bus.publish(new Move(1, 2));
  const recording = recorder.stop();
  for (const catalog of [module, { Move: events.Move }]) {
    const again = watchedBus();
    await replay(again.bus, recording, { events: catalog });
    expect(again.seen).toStrictEqual([[new Move(1, 2), ROOT]]);
  }
});

test("an event that is published while another is being written spoils neither", () => {
  const { bus, socket } = greeted({ send: everything });
  const get = () => {
    bus.publish(new Move(3, 4));
    return 2;
  };
  bus.publish(Object.defineProperty(new Move(1, 0), "y", { get }));
  expect(socket.sent).toEqual([bytesOf(new Move(3, 4)), bytesOf(new Move(1, 2))]);
});

describe("a value that would arrive as another", () => {
  test.each([
    [bin.u8, 300, "event.value", "300, and not a whole number from 0 to 255"],
    [bin.i32, 1.5, "event.value", "1.5, and not a whole"],
    [bin.f32, undefined, "event.value", "undefined, and not a finite number"],
    [bin.f32, "1", "event.value", '"1", and not a finite number'],
    [bin.f32, Number.NaN, "event.value", "NaN, and not a finite number"],
    [bin.f32, 1e39, "event.value", "fits an f32"],
    [bin.bool, 1, "event.value", "not a boolean"],
    [bin.string, "a\0b", "event.value", "no NUL"],
    [bin.chars(1), "€", "event.value", "from 0 to 255"],
    [bin.arrayOf(bin.u8, 2), [1], "event.value", "length 2"],
    [bin.dynamicArrayOf(bin.object({ x: bin.u8 })), [{ x: 1 }, { x: -1 }], "event.value[1].x", "-1"],
    [bin.object({ x: bin.u8 }), null, "event.value", "null"],
    [bin.f32Array(1), Int32Array.of(1), "event", "another type or length"],
    [bin.arrayOf(bin.u8Array(2), 2), [Uint8Array.of(1), Uint8Array.of(2, 3, 4)], "event", "another type or length"],
    [bin.u8Array(2), Uint8Array.of(1), "event", "another type or length"],
    [bin.f32Array(1), Float32Array.of(Infinity), "event.value", "finite numbers"],
  ])("is an error of its publish, with its place (%#)", (layout, value, place, why) => {
    const { bus, socket, closes } = greeted({ ...withLayout(layout), send: everything });
    const error = thrownBy(() => bus.publish(new Chat(value)));
    expect(error.code).toBe("ERR_UNENCODABLE");
    expect(error.message).toContain(`${place} does not fit the layout of Chat`);
    expect(error.message).toContain(why);
    expect([socket.sent, closes()]).toEqual([[], 0]);
  });

  test("leaves nothing in the next message", () => {
    const { bus, socket } = greeted({ send: everything });
    expect(() => bus.publish(new Move(1, 300))).toThrow();
    bus.publish(new Move(1, 2));
    expect(socket.sent).toEqual([bytesOf(new Move(1, 2))]);
  });

  test("includes a cycle, and nesting that the other side would refuse", () => {
    const cycle = new Branch([]);
    cycle.children.push(cycle);
    let deep = new Branch([]);
    for (let count = 1; count < 51; count++) deep = new Branch([deep]);
    expect([cycle, deep].map((event) => thrownBy(() => bytesOf(event)).code)).toEqual(["ERR_TOO_DEEP", "ERR_TOO_DEEP"]);
  });
});

test.each([
  [{ x: bin.f32 }, /^events.Move.layout must be a typed-binary schema/],
  [bin.object({ all: bin.dynamicArrayOf(bin.object({})) }), /items take no bytes/],
])("a layout that cannot work is a mistake at the call (%#)", (layout, message) => {
  expect(() => greeted({ events: { Move: { type: Move, layout } } })).toThrow(message);
});

describe("catalogs", () => {
  const { u8, i8, u32, f32, bool, string, object, optional, arrayOf, dynamicArrayOf, tupleOf } = bin;
  const layouts = () => [
    ...[u8, i8, u32, bin.i32, f32, bool, string, bin.chars(1), bin.chars(2)],
    ...[bin.u8Array(4), bin.u8Array(8), bin.i8Array(4), bin.f32Array(1), bin.u32Array(1)],
    ...[optional(u8), optional(i8), optional(optional(u8)), arrayOf(u8, 1), arrayOf(u8, 2), arrayOf(i8, 2)],
    ...[dynamicArrayOf(u8), dynamicArrayOf(i8), dynamicArrayOf(dynamicArrayOf(u8)), dynamicArrayOf(optional(u8))],
    ...[tupleOf([u8]), tupleOf([u8, u8]), tupleOf([u8, i8]), tupleOf([i8, u8])],
    ...[object({ x: u8, y: u8 }), object({ y: u8, x: u8 }), object({ x: u8, z: u8 }), object({ 0: u8, 1: u8 })],
    ...[{}, { n: u8 }].flatMap((base) => [
      bin.generic(base, { a: object({ x: u8 }) }),
      bin.generic(base, { a: object({ x: i8 }) }),
      bin.generic(base, { b: object({ x: u8 }) }),
      bin.generic(base, { 0: object({ x: u8 }) }),
      bin.genericEnum(base, { 0: object({ x: u8 }) }),
    ]),
    bin.keyed("k", (self) => object({ next: optional(self) })),
    bin.keyed("k", (self) => object({ next: dynamicArrayOf(self) })),
    bin.keyed("k", (outer) => object({ a: object({ b: optional(outer) }) })),
    bin.keyed("k", () => object({ a: bin.keyed("j", (inner) => object({ b: optional(inner) })) })),
  ];
  const helloOf = (layout) => String(greeted(withLayout(layout)).hello);

  test("differ wherever their layouts would read bytes differently, and not when made twice", () => {
    expect(new Set(layouts().map(helloOf)).size).toBe(layouts().length);
    expect(layouts().map(helloOf)).toEqual(layouts().map(helloOf));
    const point = object({ x: u8 });
    expect(helloOf(object({ a: point, b: point }))).toBe(helloOf(object({ a: point, b: object({ x: u8 }) })));
  });

  test.each([
    ["a layout", { Move: { type: Move, layout: object({ y: f32, x: u8 }) } }, /lacks Move, or has another layout/],
    ["text for a packet", { Move }, /lacks Move/],
    ["a codec", { Chat: { type: Chat, encode: () => 1, decode: () => new Chat(1) } }, /lacks Chat/],
    ["one class more", { Another: class extends Ban {} }, /it has 7 classes, and this one has 6/],
  ])("that differ in %s end the link at both sides, before any event", async (_, change, message) => {
    const { client, served } = await (await listen()).connect();
    const there = join(client, { events: { ...events, ...change }, send: everything });
    there.bus.publish(new Move(1, 2));
    // The server misses the first hello, as it does during a login.
    await new Promise((resolve) => served.once("message", resolve));
    const here = join(served);
    await until(() => here.closes() && there.closes());
    expect(here.errors).toMatchObject([{ code: "ERR_CATALOG_DIFFERS", message: expect.stringMatching(message) }]);
    expect([here.seen, there.codes()]).toEqual([[], ["ERR_CATALOG_DIFFERS", "ERR_NOT_SENT"]]);
  });

  test("must be compared before an event is read, and in a known version", () => {
    const [early, newer] = [join(new FakeSocket()), join(new FakeSocket())];
    early.socket.receive(bytesOf(new Move(1, 2)));
    newer.socket.receive(Uint8Array.of(0x80, ...utf8("eventfall"), 0, 2));
    expect([early.seen, early.codes(), newer.codes()]).toEqual([[], ["ERR_BAD_DATA"], ["ERR_UNKNOWN_VERSION"]]);
  });
});

describe("the decoder", () => {
  test("reads nothing past the end of a message, where the socket's pool has other messages", () => {
    const whole = bytesOf(new Map2D("name", [[{ height: 1, isWall: true, note: "note" }]]));
    for (let length = 0; length < whole.length; length++) {
      const { socket, seen, codes } = greeted();
      socket.receive(whole.subarray(0, length));
      expect([seen, codes()]).toEqual([[], ["ERR_BAD_DATA"]]);
    }
  });

  test.each([
    ["NaN", bin.f32, [0, 0, 0xc0, 0x7f]],
    ["Infinity in an array", bin.f32Array(1), [0, 0, 0x80, 0x7f]],
    ["a boolean of 2", bin.bool, [2]],
    ["broken UTF-8", bin.string, [0xff, 0]],
    ["a byte too many", bin.u8, [1, 1]],
    ["an inherited name as a union's type", bin.generic({}, { a: bin.object({}) }), [...utf8("__proto__"), 0]],
  ])("refuses %s", (_, layout, bytes) => {
    const { socket, seen, codes } = greeted(withLayout(layout));
    socket.receive(Uint8Array.of(0x83, 0, 0, ...bytes));
    expect([seen, codes()]).toEqual([[], ["ERR_BAD_DATA"]]);
  });

  test("makes of any bytes an accepted event with the right types, or one error of ours", () => {
    const chats = fc.anything({
      withMap: true,
      withDate: true,
      withBigInt: true,
      key: fc.constantFrom("a", "$b", "0"),
    });
    const event = fc.oneof(
      maps,
      fc.nat(255).map((n) => new Move(n / 4, n)),
      chats.map((value) => new Chat(value)),
      fc.constantFrom(new Branch([{ children: [] }, { children: [{ children: [] }] }]), new Ban()),
    );
    const id = fc.constantFrom(ROOT, 7, "id", 5n);
    const edit = fc.record({ at: fc.nat(), cut: fc.nat(2), add: fc.uint8Array({ maxLength: 2 }) });
    const accept = [Move, Map2D, Chat, Branch].map((type) => ({ type }));
    const outcomes = new Set<string>();
    const property = fc.property(event, id, fc.array(edit, { maxLength: 3 }), (event, id, edits) => {
      const bytes = [...bytesOf(event, id)];
      for (const { at, cut, add } of edits) bytes.splice(at % (bytes.length + 1), cut, ...add);
      const { socket, seen, errors, closes } = greeted({ accept, as: "player" });
      socket.receive(Uint8Array.from(bytes).buffer);
      const isGoodbye = bytes[0] === 0x82;
      if (!isGoodbye) expect(seen.length + errors.length).toBe(1);
      for (const { name, code } of errors) {
        expect([name, closes()]).toEqual(["EventfallError", code === "ERR_NOT_ACCEPTED" ? 0 : 1]);
        outcomes.add(code);
      }
      for (const [arrived, id] of seen) {
        expect([id, accept.some(({ type }) => Object.getPrototypeOf(arrived) === type.prototype)]).toEqual([
          "player",
          true,
        ]);
        // Writing a packet checks the type of every field.
        if (!(arrived instanceof Chat)) expect(across(arrived)).toStrictEqual(arrived);
        outcomes.add(edits.length > 0 ? "changed and read" : "read");
      }
    });
    fc.assert(property, { seed: 16, numRuns: runs(500) });
    expect([...outcomes]).toEqual(
      expect.arrayContaining(["read", "changed and read", "ERR_BAD_DATA", "ERR_NOT_ACCEPTED", "ERR_NOT_IN_CATALOG"]),
    );
    expect(Object.keys(Object.prototype)).toEqual([]);
  });
});
