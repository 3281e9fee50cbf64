import { runInNewContext } from "node:vm";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Catalog } from "../../dist/catalog/catalog.js";
import { fromThrown, toThrown } from "../../dist/catalog/thrown.js";

const trip = (value, catalog?): any => fromThrown(JSON.parse(JSON.stringify(toThrown(value, catalog))), catalog);

class NoPath extends RangeError {
  override name = "NoPath";
  code = "E_NO_PATH";
  from = { x: 1n, at: new Date(5), cost: Number.POSITIVE_INFINITY };
}

test("an error keeps its name, message, code, cause, stack and other fields", () => {
  const error = new NoPath("walled in", { cause: new TypeError("inner") });
  const copy = trip(error);
  expect(copy).toBeInstanceOf(RangeError);
  for (const key of ["name", "message", "code", "cause", "stack", "from"]) expect(copy[key]).toEqual(error[key]);
  expect(Object.keys(copy)).toEqual(["code", "from"]);
});

test("an error whose class is in the catalog is an instance of it", () => {
  expect(trip(new NoPath(), new Catalog({ NoPath }))).toBeInstanceOf(NoPath);
});

test("an AggregateError, a DOMException and an error of another realm keep what they hold", () => {
  expect(trip(new AggregateError([new Error("a"), 2])).errors).toEqual([new Error("a"), 2]);
  expect(trip(new DOMException("stop", "AbortError"))).toMatchObject({ name: "AbortError", message: "stop", code: 20 });
  expect(trip(runInNewContext("new TypeError('far')"))).toMatchObject({ name: "TypeError", message: "far" });
});

test.each([[null], [undefined], [0], [Number.NaN], [""], [false], [5n], [{ kind: "error" }], [[1, undefined]]])(
  "a thrown %o arrives as it is",
  (value) => expect(trip(value)).toStrictEqual(value),
);

test("what cannot travel is described, and the rest arrives", () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  const error = Object.assign(new Error("kept"), { retry() {}, proxy });
  error.cause = error;
  Object.defineProperty(error, "trap", { enumerable: true, get: () => JSON.parse("{") });
  expect(trip(error)).toMatchObject({
    message: "kept",
    retry: expect.stringContaining("retry"),
    cause: expect.stringContaining("Error"),
    trap: "[unreadable]",
    proxy: "[unreadable]",
  });
});

test("an error that holds a huge graph stays small", () => {
  const graph = Array.from({ length: 100 }).reduce((inner) => ({ left: inner, right: inner }), {});
  expect(JSON.stringify(toThrown(Object.assign(new Error("big"), { graph }))).length).toBeLessThan(200_000);
});

test("reading never throws, and changes no prototype", () => {
  const copy: any = fromThrown({ kind: "error", fields: [["__proto__", { kind: "object", fields: [["a", 1]] }], 5] });
  expect([Object.getPrototypeOf(copy), copy.a]).toEqual([Error.prototype, undefined]);
  const kind = fc.constantFrom("error", "object", "bigint", "date", "number");
  const data = fc.record({ kind, text: fc.jsonValue(), fields: fc.jsonValue(), builtIn: fc.jsonValue() });
  fc.assert(
    fc.property(data, (each) => void expect(() => fromThrown(each)).not.toThrow()),
    { seed: 1 },
  );
});
