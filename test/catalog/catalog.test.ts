import { describe, expect, test } from "vitest";
import { Catalog } from "../../dist/catalog/catalog.js";
import { fromCloned } from "../../dist/catalog/cloned/read.js";
import { toCloned } from "../../dist/catalog/cloned/write.js";
import { TextCodec } from "../../dist/catalog/text/text-codec.js";
import * as module from "../parallel/fixtures/events.js";

class Click {}
class DoubleClick extends Click {}
const codec = (type) => ({ type, encode: () => 0, decode: () => new type() });

test("the key is the name, whatever the class calls itself", () => {
  const catalog = new Catalog({ Tap: Click });
  expect([catalog.find(new Click())?.name, catalog.named("Tap")?.type, catalog.named("Click")]).toEqual([
    "Tap",
    Click,
    undefined,
  ]);
});

test("a module is a catalog, and values that are no classes are passed over", () => {
  expect(new Catalog(module).named("sealed")?.codec).toBe(module.sealed);
  const others = { limit: 5, nothing: null, helper: () => {}, settings: { type: "fast" }, spec: { type: Click } };
  const catalog = new Catalog(others);
  expect(Object.keys(others).filter((name) => catalog.named(name))).toEqual([]);
});

test("a subclass is not sent as its superclass", () => {
  const catalog = new Catalog({ Click });
  expect(catalog.find(new DoubleClick())).toBeUndefined();
  expect(catalog.refusal(new DoubleClick(), "event.last")).toMatchObject({
    code: "ERR_NOT_IN_CATALOG",
    message: "The class DoubleClick of event.last is not in the catalog. Add it to events.",
  });
});

test("a class with two names is sent under the same one in any order, and by its codec if it has one", () => {
  for (const events of [
    { A: Click, B: Click },
    { B: Click, A: Click },
  ])
    expect(new Catalog(events).find(new Click())?.name).toBe("A");
  expect(new Catalog({ A: Click, B: codec(Click) }).find(new Click())?.name).toBe("B");
});

test("a class with a codec is not also received as bare fields", () => {
  expect(new Catalog({ Click, clickCodec: codec(Click), ZClick: Click }).named("Click")).toBeUndefined();
});

test.each([
  ["Event", () => new Event("x")],
  ["a subclass of Event", () => new (class Ping extends Event {})("x")],
  ["a subclass of Map", () => new (class Index extends Map {})()],
  ["a subclass of Array", () => new (class Row extends Array {})()],
])("%s needs a codec", (_, make) => {
  const instance = make();
  const type = instance.constructor;
  const catalog = new Catalog({ type });
  expect(catalog.find(instance)).toBeUndefined();
  expect(catalog.refusal(instance, "event").message).toContain(`{ type: ${type.name}, encode, decode }`);
  expect(new Catalog({ Native: codec(type) }).find(instance)?.name).toBe("Native");
});

test("an error class, and a class with the name of a native one, need no codec", () => {
  const Named = { Event: class {} }.Event;
  class Failure extends TypeError {}
  const catalog = new Catalog({ Named, Failure });
  expect([catalog.find(new Named())?.name, catalog.find(new Failure())?.name]).toEqual(["Named", "Failure"]);
});

test("no name finds what an object inherits", () => {
  expect(["constructor", "__proto__", "toString"].filter((name) => new Catalog({}).named(name))).toEqual([]);
});

test.each([
  ["events", [Click]],
  ["events", Click],
  ["events.Click", { Click: undefined }],
  ["events.Click.decode", { Click: { type: Click, encode() {} } }],
])("a mistake names %s", (argument, events) => {
  expect(() => new Catalog(events as any)).toThrow(`${argument} must be`);
});

describe.each([
  ["cloned", (value, from, to = from) => fromCloned(toCloned(value, new Catalog(from), "event"), new Catalog(to))],
  [
    "as text",
    (value, from, to = from) =>
      new TextCodec(new Catalog(to)).parse(new TextCodec(new Catalog(from)).stringify(value, "event")),
  ],
])("%s", (_, carry) => {
  const coded = (code, text) => expect.objectContaining({ code, message: expect.stringContaining(text) });
  class Safe {
    #code = 7;
    get code() {
      return this.#code;
    }
  }
  class Vault extends Safe {}

  test.each([Safe, Vault])("a class with private members, its own or inherited, needs a codec", (type) => {
    expect(() => carry({ "a b": [new type()] }, { type })).toThrow(
      coded("ERR_NOT_IN_CATALOG", `${type.name} of event["a b"][0] has private members`),
    );
    expect((carry(new type(), { type: codec(type) }) as Safe).code).toBe(7);
  });

  test("a receiver makes no instance that would lack its private members", () => {
    expect(() => carry(new Click(), { Safe: Click }, { Safe })).toThrow(coded("ERR_NOT_IN_CATALOG", "Safe"));
  });

  test("a class whose private members are all static needs none", () => {
    class Ticket {
      static #last = 0;
      number = Ticket.next();
      static next() {
        // biome-ignore lint/complexity/noThisInStatic: this is the form that looks like an instance's member
        return ++this.#last;
      }
    }
    expect(carry(new Ticket(), { Ticket })).toMatchObject({ number: 1, constructor: Ticket });
  });

  test("a codec on only one side is refused", () => {
    const [bare, withCodec] = [{ Click }, { Click: codec(Click) }];
    expect(() => carry(new Click(), bare, withCodec)).toThrow(coded("ERR_NOT_IN_CATALOG", "without an encode"));
    expect(() => carry(new Click(), withCodec, bare)).toThrow(coded("ERR_NOT_IN_CATALOG", "with an encode"));
  });

  test.each([
    [{ encode: () => JSON.parse("{") }, "ERR_UNENCODABLE", "events.Click.encode throw"],
    [{ decode: () => JSON.parse("{") }, "ERR_BAD_DATA", "events.Click.decode threw"],
    [{ decode: () => ({}) }, "ERR_BAD_DATA", "events.Click.decode gave Object"],
  ])("a faulty codec is named: case %#", (fault, code, text) => {
    expect(() => carry(new Click(), { Click: { ...codec(Click), ...fault } })).toThrow(coded(code, text));
  });
});
