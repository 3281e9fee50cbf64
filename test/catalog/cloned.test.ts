import { serialize } from "node:v8";
import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Catalog } from "../../dist/catalog/catalog.js";
import { ARRAY, CODEC, ERROR, MAP, OBJECT, SET, SPARSE } from "../../dist/catalog/cloned/format.js";
import { fromCloned } from "../../dist/catalog/cloned/read.js";
import { toCloned } from "../../dist/catalog/cloned/write.js";

class Point {
  constructor(
    public x: any,
    public y: any = 0,
  ) {}
  sum() {
    return this.x + this.y;
  }
}
class Secret {
  #value;
  constructor(value) {
    this.#value = value;
  }
  get value() {
    return this.#value;
  }
}
class Guarded {
  set level(_) {
    throw new Error("the setter ran");
  }
}
class Refused extends RangeError {}
const secret = { type: Secret, encode: (each) => each.value, decode: (value) => new Secret(value) };
const catalog = new Catalog({ Point, Guarded, Refused, Secret: secret });

const write = (value) => toCloned(value, catalog, "event");
const read = (data): any => fromCloned(structuredClone(data), catalog);
const trip = (value) => read(write(value));
const coded = (code, text = "") => expect.objectContaining({ code, message: expect.stringContaining(text) });
const nest = (depth, wrap) => Array.from({ length: depth }).reduce((inner) => wrap(inner), 0);

describe("a round trip", () => {
  test("keeps any built-in data", () => {
    const anything = fc.anything({
      withBigInt: true,
      withDate: true,
      withMap: true,
      withSet: true,
      withNullPrototype: true,
      withSparseArray: true,
      withTypedArray: true,
    });
    fc.assert(
      fc.property(anything, (value) => void expect(trip(value)).toEqual(value)),
      { seed: 3, numRuns: 500 },
    );
  });

  test("keeps holes, a missing prototype, a RegExp, a DataView, a Buffer and a URL", () => {
    const holes = Object.assign(new Array(5), { 2: undefined, 3: 1 });
    const value = [
      holes,
      Object.create(null),
      /a/giu,
      new DataView(new ArrayBuffer(4)),
      Buffer.from("hi"),
      new URL("a:b"),
    ];
    expect(trip(value)).toStrictEqual(value);
  });

  test("restores instances wherever they are nested", () => {
    const value = new Point([new Point(1)], new Map([[new Point(2), new Set([{ deep: new Point(3, 4) }])]]));
    expect(trip(value)).toStrictEqual(value);
    expect(trip(new Point(3, 4)).sum()).toBe(7);
  });

  test("keeps cycles and shared references", () => {
    const shared = [new Point(1), new Date(5), new Secret(1), new Uint8Array(2), Buffer.from("a")];
    const root = new Point([...shared], [...shared]);
    root.x.push(root, new Secret(root));
    const copy = trip(root);
    for (const index of shared.keys()) expect(copy.x[index]).toBe(copy.y[index]);
    expect(copy.x[5]).toBe(copy);
    expect(copy.x[6].value).toBe(copy);
  });

  test("gives the value as it was at the call", () => {
    const make = () => new Point([new Date(1), new Uint8Array([1]), new Map([[1, [1]]])], new Secret([1]));
    const value = make();
    const data = write(value);
    value.x[0].setTime(2);
    value.x[1][0] = 2;
    value.x[2].get(1).push(2);
    value.y.value.push(2);
    expect(read(data)).toStrictEqual(make());
    expect(read(data).y.value).toEqual([1]);
  });

  test.each([0, 64, 65])("keeps an instance of %i fields, in an array that V8 clones as a dense one", (count) => {
    const fields = Object.fromEntries(Array.from({ length: count }, (_, n) => [`field${n}`, n]));
    const instance = Object.assign(Object.create(Point.prototype), fields);
    const data = write(instance);
    expect(fromCloned(data, catalog)).toStrictEqual(instance);
    // After a header of two bytes comes the tag: "A" for a dense array, and "a" for a sparse one.
    expect(serialize(data).toString("latin1", 2, 3)).toBe("A");
  });

  test("shares shared memory", () => {
    const cells = new Int32Array(new SharedArrayBuffer(16), 4, 2);
    trip({ cells }).cells[1] = 7;
    expect([...cells]).toEqual([0, 7]);
  });

  test("takes only the bytes that a view shows", () => {
    const copy = trip(new Uint16Array([1, 2, 3, 4]).subarray(1, 3));
    expect([[...copy], copy.buffer.byteLength]).toEqual([[2, 3], 4]);
  });

  test("keeps an error's fields, and its class if the catalog has it", () => {
    class Unlisted extends TypeError {
      override name = "Unlisted";
    }
    const error = Object.assign(new Refused("no", { cause: new Unlisted("why") }), { code: "E_NO", at: new Point(1) });
    const copy = trip(error);
    expect(copy).toBeInstanceOf(Refused);
    expect([copy.message, copy.stack, copy.code, copy.at]).toStrictEqual(["no", error.stack, "E_NO", new Point(1)]);
    expect([copy.cause instanceof TypeError, copy.cause.name]).toEqual([true, "Unlisted"]);
  });

  test("takes objects and arrays of another realm", () => {
    expect(trip(runInNewContext("({ list: [1] })"))).toStrictEqual({ list: [1] });
  });

  test("keeps a File's name, type and date, and a key that only the platform can read", async () => {
    const file = new File(["abc"], "a.txt", { type: "text/plain", lastModified: 5 });
    const key = await crypto.subtle.generateKey({ name: "AES-GCM", length: 128 }, false, ["encrypt"]);
    const [copy, again, keyCopy] = trip([file, file, key]);
    expect([copy instanceof File, copy === again, await copy.text()]).toEqual([true, true, "abc"]);
    expect([copy.name, copy.type, copy.lastModified]).toEqual(["a.txt", "text/plain", 5]);
    const encrypt = (by) => crypto.subtle.encrypt({ name: "AES-GCM", iv: new Uint8Array(12) }, by, new Uint8Array(4));
    expect(new Uint8Array(await encrypt(keyCopy))).toEqual(new Uint8Array(await encrypt(key)));
  });

  test("goes by the codec of a platform object that has one", () => {
    const codec = { type: Blob, encode: (blob) => blob.type, decode: (type) => new Blob([], { type }) };
    const coding = new Catalog({ Blob: codec });
    const data = toCloned(new Blob(["lost"], { type: "a/b" }), coding, "event");
    expect(fromCloned(data, coding)).toMatchObject({ size: 0, type: "a/b" });
  });

  test("works at the greatest depth", () => {
    const deep = nest(1000, (inner) => new Point(inner));
    expect(trip(deep).x.x).toBeInstanceOf(Point);
  });
});

describe("writing refuses, and names the place of", () => {
  class Stranger extends Point {}
  const gone = new ArrayBuffer(8);
  structuredClone(gone, { transfer: [gone] });
  const loop: unknown[] = [];
  loop.push(new Secret(loop));

  test.each([
    ["a function", new Point([0, () => {}]), "ERR_UNENCODABLE", "event.x[1]"],
    ["a symbol", { tag: Symbol("s") }, "ERR_UNENCODABLE", "event.tag"],
    ["a transferred buffer", { gone }, "ERR_UNENCODABLE", "event.gone"],
    ["a cycle through a codec", loop[0], "ERR_UNENCODABLE", "Secret"],
    ["an unlisted subclass", { who: new Stranger(1) }, "ERR_NOT_IN_CATALOG", "Stranger of event.who"],
    ["a native event", new Event("x"), "ERR_NOT_IN_CATALOG", "{ type: Event, encode, decode }"],
    ["a subclass of Blob", [new (class Photo extends Blob {})([])], "ERR_NOT_IN_CATALOG", "Photo of event[0]"],
    ["what the platform would make a plain object", [new Headers()], "ERR_NOT_IN_CATALOG", "Headers of event[0]"],
    ["a Map of another realm", [runInNewContext("new Map()")], "ERR_NOT_IN_CATALOG", "Map of event[0]"],
    ["what can only be moved", { body: new ReadableStream() }, "ERR_UNENCODABLE", "event.body (ReadableStream)"],
    ["a promise", { later: Promise.resolve() }, "ERR_NOT_IN_CATALOG", "event.later"],
    ["too deep a value", nest(1001, (inner) => [inner]), "ERR_TOO_DEEP", "1000"],
  ])("%s", (_, value, code, text) => {
    expect(() => write(value)).toThrow(coded(code, text));
  });
});

describe("reading data from anyone", () => {
  test("changes no prototype and runs no setter", () => {
    const copy = read(["Guarded", "level", 9, "__proto__", [OBJECT, "admin", true]]);
    expect(Object.getPrototypeOf(copy)).toBe(Guarded.prototype);
    expect([copy.level, copy.admin, ({} as any).admin]).toEqual([9, undefined, undefined]);
  });

  test.each(["Function", "constructor", "__proto__", "Secret"])("makes no %s from fields", (name) => {
    expect(() => read([name])).toThrow(coded("ERR_NOT_IN_CATALOG", name));
  });

  test("makes no other class of the catalog out of an error", () => {
    expect(read([ERROR, "Point", "Function"]).constructor).toBe(Error);
  });

  test("refuses what decode returns, if that is not of its class", () => {
    const wrong = new Catalog({ Secret: { ...secret, decode: () => ({}) } });
    expect(() => fromCloned(write(new Secret(1)), wrong)).toThrow(coded("ERR_BAD_DATA", "events.Secret.decode"));
  });

  test("refuses billions of holes, and too great a depth", () => {
    for (const tag of [ARRAY, SET, MAP, OBJECT])
      expect(() => read(Object.assign([tag], { length: 2 ** 32 - 1 }))).toThrow(coded("ERR_BAD_DATA"));
    expect(() => read(nest(1001, (inner) => [ARRAY, inner]))).toThrow(coded("ERR_TOO_DEEP"));
  });

  test("spends no memory on holes", () => {
    const before = process.memoryUsage().heapUsed;
    const arrays = read([ARRAY, ...Array.from({ length: 20 }, () => [SPARSE, 10_000_000, 5, 1])]);
    expect(process.memoryUsage().heapUsed - before).toBeLessThan(20e6);
    expect(arrays[19].length).toBe(10_000_000);
  });

  test("reads a node once, however often it occurs", () => {
    const copy = read(nest(200, (inner) => [ARRAY, inner, inner]));
    expect(copy[0] === copy[1]).toBe(true);
  });

  test("gives a value or an error of ours", () => {
    const { node } = fc.letrec((tie) => ({
      node: fc
        .tuple(fc.oneof(fc.nat(10), fc.constantFrom("Point", "Secret", CODEC)), fc.array(tie("part"), { maxLength: 4 }))
        .map(([tag, rest]) => [tag, ...rest]),
      part: fc.oneof({ maxDepth: 3 }, fc.constantFrom("Secret", "length", "__proto__", 1), fc.jsonValue(), tie("node")),
    }));
    const outcomes = new Set();
    for (const data of fc.sample(node, { seed: 5, numRuns: 2000 })) {
      try {
        read(data);
        outcomes.add("value");
      } catch (error: any) {
        outcomes.add(error.code);
      }
    }
    expect(outcomes).toEqual(new Set(["value", "ERR_BAD_DATA", "ERR_NOT_IN_CATALOG"]));
  });
});
