import { inspect } from "node:util";
import fc from "fast-check";
import { SuperJSON } from "superjson";
import { describe, expect, test, vi } from "vitest";
import { Catalog } from "../../dist/catalog/catalog.js";
import { TextCodec } from "../../dist/catalog/text/text-codec.js";

class Point {
  constructor(
    public x: any = 0,
    public y: any = 0,
  ) {}
}
class Money {
  #cents;
  constructor(cents) {
    this.#cents = cents;
  }
  get cents() {
    return this.#cents;
  }
}
class Secretive extends Money {}
class Refused extends Error {
  code = 403;
}
const money = { type: Money, encode: (each) => each.cents, decode: (cents) => new Money(cents) };
const codecOf = (events = {}, options = {}) => new TextCodec(new Catalog(events), options);
const codec = codecOf({ Point, Money: money, Refused, Secretive });
const again = (value): any => codec.parse(codec.stringify(value));
const nested = (depth, wrap: (inner) => unknown = (inner) => [inner]) => Array.from({ length: depth }).reduce(wrap, 1n);
const failure = (code, message = "") => expect.objectContaining({ code, message: expect.stringContaining(message) });

describe("a value comes back as it was", () => {
  test.each([
    ["primitives", [undefined, null, true, "a\n\ud800", 1.5, Number.NaN, Number.NaN, -0, -Infinity, 5n, 5n]],
    ["undefined alone", undefined],
    ["a Map alone", new Map([[1n, new Set([undefined, null])]])],
    ["built-ins", [new Date(5), /a\/b/giu, new URL("https://example.com/?a"), new Map([[new Point(), new Date(1)]])]],
    ["typed arrays", [new Uint8Array([1]), new Float64Array([Number.NaN, -0]), new BigInt64Array([-1n])]],
    ["nested instances", new Point(new Point(1n), [new Set([new Point()])])],
    ["fields that look like marks", { $class: "Point", $ref: 0, $name: "a", $$: 1n, $: undefined, $data: 1 }],
    ["fields with dots and backslashes", { "a.b": 1n, a: { b: 2n }, "\\": { "": 3n, "\\.": 4n } }],
    ["fields with inherited names", { toString: 1, valueOf: 2n, toJSON: "x" }],
  ])("%s", (_, value) => expect(again(value)).toStrictEqual(value));

  test("whatever it is made of", () => {
    const key = fc.oneof(fc.string(), fc.constantFrom("$", "$ref", "0", "a.b", "\\"));
    const keys = key.filter((each) => !["__proto__", "constructor", "prototype"].includes(each));
    const all = { withBigInt: true, withMap: true, withSet: true, withTypedArray: true, withNullPrototype: true };
    const value = fc.anything({ ...all, key: keys });
    const property = fc.property(value, value, (x, y) => {
      expect(again(new Point(x, [y, x]))).toStrictEqual(new Point(x, [y, x]));
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  test("with its cycles and shared parts, through instances, Sets and Maps too", () => {
    const point = new Point();
    const shared = new Money(new Date(1));
    point.x = new Set([point, shared, shared.cents]);
    point.y = new Map<unknown, unknown>([[shared, point.x]]);
    const copy = again(point);
    const [self, coin, date] = copy.x;
    expect(self).toBe(copy);
    expect(coin.cents).toBe(date);
    expect(copy.y.get(coin)).toBe(copy.x);
  });

  test("a shared part is written once, so doubling it 60 times stays small", () => {
    expect(codec.stringify(nested(60, (inner) => [inner, inner])).length).toBeLessThan(2000);
  });

  test("an error keeps its class, message, cause, fields and stack", () => {
    const error = new AggregateError([new Refused("no")], "all", {
      cause: Object.assign(new TypeError("a"), { n: 1 }),
    });
    const copy = again(error);
    expect(copy).toBeInstanceOf(AggregateError);
    expect(copy).toMatchObject({ message: "all", stack: error.stack, cause: { name: "TypeError", n: 1 } });
    expect(copy.errors[0]).toBeInstanceOf(Refused);
    expect([copy.errors[0].message, Object.keys(copy.errors[0])]).toEqual(["no", ["code"]]);
    expect(codecOf({}, { stacks: false }).stringify(new Error("a"))).toBe('{"json":{"$error":"Error","message":"a"}}');
  });

  test("a DOMException becomes an Error with its name, message and code, and is then written the same", () => {
    const { reason } = AbortSignal.abort();
    const copy = again(reason);
    expect(copy).toBeInstanceOf(Error);
    expect([copy.name, copy.message, copy.code]).toEqual(["AbortError", reason.message, 20]);
    expect(codec.stringify(copy)).toBe(codec.stringify(reason));
  });
});

test("the JSON is what superjson writes, is read as superjson reads it, and is counted as no longer than it is", () => {
  const key = fc.oneof(fc.stringMatching(/^[a-c.\\é"]{0,3}$/), fc.constantFrom("0", "12"));
  const all = { withBigInt: true, withDate: true, withMap: true, withSet: true, withTypedArray: true };
  const property = fc.property(fc.anything({ ...all, key }), (value) => {
    const { json, meta } = SuperJSON.serialize(value);
    // The only value here that superjson leaves as it is, and that we refuse.
    fc.pre(!inspect(json, { depth: null }).includes("Invalid Date"));
    const expected = meta?.values ? { json, meta: { values: meta.values, v: 1 } } : { json };
    const text = codec.stringify(value);
    expect(JSON.parse(text)).toEqual(JSON.parse(JSON.stringify(expected)));
    expect(codec.parse(text)).toEqual(SuperJSON.parse(text));
    expect(codecOf({}, { maxLength: text.length }).stringify(value)).toBe(text);
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test("a long text keeps its surrogate pairs", () => {
  const text = `a${"😀".repeat(100_000)}`;
  expect(codec.stringify(text)).toBe(JSON.stringify({ json: text }));
});

describe("what would be lost is refused, with its place", () => {
  test.each([
    [() => {}, "ERR_UNENCODABLE", "event.x[0] is a function"],
    [Symbol("s"), "ERR_UNENCODABLE", "event.x[0] is a symbol"],
    [{ [Symbol("s")]: 1 }, "ERR_UNENCODABLE", "Symbol(s)"],
    [new Array(2), "ERR_UNENCODABLE", "holes"],
    [Object.assign(new Array(1), { a: 1 }), "ERR_UNENCODABLE", "holes"],
    [Object.assign([1], { a: 1 }), "ERR_UNENCODABLE", "named fields"],
    [Object.create(Array.prototype), "ERR_UNENCODABLE", "Use an array"],
    [Object.assign(new Map(), { a: 1 }), "ERR_UNENCODABLE", "added fields"],
    [new Date(Number.NaN), "ERR_UNENCODABLE", "invalid Date"],
    [{ constructor: 1 }, "ERR_UNENCODABLE", "named constructor"],
    [JSON.parse('{"__proto__":1}'), "ERR_UNENCODABLE", "named __proto__"],
    [10n ** 10_000n, "ERR_UNENCODABLE", "digits"],
    [new Secretive(1), "ERR_NOT_IN_CATALOG", "{ type: Secretive, encode, decode }"],
    [new (class Other {})(), "ERR_NOT_IN_CATALOG", "Other of event.x[0]"],
    [new (class Sub extends Point {})(), "ERR_NOT_IN_CATALOG", "Sub"],
    [new (class Odd extends Error {})(), "ERR_NOT_IN_CATALOG", "Odd"],
    [new (class List extends Array {})(), "ERR_NOT_IN_CATALOG", "List"],
    [Buffer.from("a"), "ERR_NOT_IN_CATALOG", "Buffer"],
    [new WeakMap(), "ERR_NOT_IN_CATALOG", "WeakMap"],
    [new File([], "a"), "ERR_NOT_IN_CATALOG", "File of event.x[0] is native, and travels as text here"],
    [new WebAssembly.Memory({ initial: 0 }), "ERR_NOT_IN_CATALOG", "travels as text here"],
    [new Event("a"), "ERR_NOT_IN_CATALOG", "encode, decode"],
  ])("case %#", (value, code, message) => {
    expect(() => codec.stringify(new Point([value]), "event")).toThrow(failure(code, message));
  });

  test("a cycle through an encode, or an encode that throws", () => {
    const cyclic = codecOf({ Point: { type: Point, encode: (point) => [point], decode: () => ({}) } });
    expect(() => cyclic.stringify(new Point())).toThrow(failure("ERR_UNENCODABLE", "cycle"));
    expect(() => codec.stringify(Object.create(Money.prototype))).toThrow(failure("ERR_UNENCODABLE", "encode throw"));
  });
});

describe("limits", () => {
  test.each([
    ["arrays", (inner) => [inner]],
    ["Maps", (inner) => new Map([[1, inner]])],
    ["instances", (inner) => new Point(inner)],
  ])("100 nested %s are written and read, and 101 are refused", (_, wrap) => {
    expect(again(nested(100, wrap))).toStrictEqual(nested(100, wrap));
    expect(() => codec.stringify(nested(101, wrap))).toThrow(failure("ERR_TOO_DEEP"));
  });

  test.each([101, 200_000])("a text that is %i deep is refused", (depth) => {
    const json = "[".repeat(depth) + "]".repeat(depth);
    const values = `${'["set",{"0":'.repeat(depth - 1)}["set"]${"}]".repeat(depth - 1)}`;
    expect(() => codec.parse(`{"json":${json}}`)).toThrow(failure("ERR_TOO_DEEP"));
    expect(() => codec.parse(`{"json":${json},"meta":{"v":1,"values":${values}}}`)).toThrow(failure("ERR_TOO_DEEP"));
  });

  test("a text may be as long as maxLength and no longer", () => {
    const small = codecOf({}, { maxLength: 21 });
    expect(small.parse(small.stringify("0123456789"))).toBe("0123456789");
    expect(() => small.stringify("0123456789a")).toThrow(failure("ERR_TOO_LARGE", "21"));
    expect(() => small.parse('{"json":"0123456789a"}')).toThrow(failure("ERR_TOO_LARGE"));
    expect(() => codec.stringify(new Array(2 ** 32 - 1))).toThrow(failure("ERR_TOO_LARGE"));
  });

  test.each([
    ["a Date", () => new Date(0), 40],
    ["a long path", () => ({ ["k".repeat(50)]: new Array(20).fill(undefined) }), 1300],
    ["a typed array", () => new Float64Array(10).fill(Math.PI), 200],
    ["escapes", () => "\0".repeat(20), 120],
  ])("writing stops at the limit, as %s counts for its real length", (_, make, length) => {
    const encode = vi.fn(make);
    const limited = codecOf({ Point: { type: Point, encode, decode() {} } }, { maxLength: 10_000 });
    const points = Array.from({ length: 1000 }, () => new Point());
    expect(() => limited.stringify(points)).toThrow(failure("ERR_TOO_LARGE"));
    expect(encode.mock.calls.length).toBeLessThanOrEqual(Math.ceil(10_000 / length));
  });
});

describe("a text from outside", () => {
  const annotated = (json, values) => JSON.stringify({ json, meta: { values, v: 1 } });
  test.each([
    '{"json":',
    "null",
    "{}",
    '{"json":{"__proto__":{"a":1}}}',
    '{"json":{"$class":"Point","__proto__":{"a":1}}}',
    '{"json":{"constructor":{"prototype":{"a":1}}}}',
    '{"json":{"$class":1}}',
    '{"json":{"$error":"Function"}}',
    '{"json":{"$later":1}}',
    '{"json":{"$name":"a"}}',
    '{"json":[{"$ref":1}]}',
    '{"json":[{"$ref":"push"}]}',
    '{"json":{"$class":"Money","$data":1,"cents":1}}',
    '{"json":{"$class":"Money","$data":{"$ref":0}}}',
    '{"json":{"a":1},"meta":{"v":1,"values":{},"referentialEqualities":{"toString":["a"]}}}',
    '{"json":{"a":null},"meta":{"v":2,"values":{"a":["undefined"]}}}',
    annotated({}, { "__proto__.a": ["undefined"] }),
    annotated([], { 4000000000: ["undefined"] }),
    annotated([1], [["typed-array", "constructor"]]),
    annotated(4e9, [["typed-array", "Uint8Array"]]),
    annotated({}, [["class", "Point"]]),
    annotated({}, ["constructor"]),
    annotated({ a: [null] }, { a: ["set"], "a.0": ["undefined"] }),
    annotated({ "a\\b": null }, { "a\\b": ["undefined"] }),
    annotated("soon", ["Date"]),
    annotated("/(/", ["regexp"]),
    annotated("1.5", ["bigint"]),
  ])("is refused: %s", (text) => {
    expect(() => codec.parse(text)).toThrow(failure("ERR_BAD_DATA"));
    expect(Object.keys(Object.prototype)).toEqual([]);
  });

  test.each(["Other", "Function", "Object", "__proto__", "toString"])("cannot make the class %s", (name) => {
    expect(() => codec.parse(`{"json":{"$class":"${name}"}}`)).toThrow(failure("ERR_NOT_IN_CATALOG", name));
  });

  test("calls no constructor and no setter", () => {
    const called = vi.fn();
    class Guarded {
      constructor() {
        called();
      }
      set level(_) {
        called();
      }
    }
    const made = codecOf({ Guarded }).parse('{"json":{"$class":"Guarded","level":3}}');
    expect([made instanceof Guarded, Object.entries(made as object)]).toEqual([true, [["level", 3]]]);
    expect(called).not.toHaveBeenCalled();
  });

  test("gives a value or an error of ours, however it is damaged", () => {
    const text = codec.stringify(new Point(new Map([[1n, new Set([new Date(0)])]]), [new Money(-0), new Int8Array(1)]));
    const damage = fc.tuple(fc.nat(text.length), fc.nat(6), fc.constantFrom("", "0", '"', "[]", "null", ".", "$"));
    const property = fc.property(damage, ([at, length, put]) => {
      try {
        codec.parse(text.slice(0, at) + put + text.slice(at + length));
      } catch (error: any) {
        expect(["ERR_BAD_DATA", "ERR_NOT_IN_CATALOG"]).toContain(error.code);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 3000 });
  });
});
