import { readFileSync } from "node:fs";
import { record, replay } from "eventfall/inspect";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { everyValue, wire } from "./fixtures/golden.js";
import { body, failure } from "./support.js";

const golden = readFileSync(new URL("./fixtures/version-1.jsonl", import.meta.url), "utf8").replaceAll("\r", "");
const lines = golden.trim().split("\n");
const utf16 = (text) => Buffer.from(text, "utf16le");
const crlf = golden.replaceAll("\n", "\r\n");
const reversed = (_, json) =>
  json?.constructor === Object ? Object.fromEntries(Object.entries(json).reverse()) : json;
/** As an editor or jq leaves it, with characters in the place of escapes. */
const unescaped = lines.map((line) => JSON.stringify(JSON.parse(line))).join("\n");

test("what is recorded today is the golden file, and is all ASCII", async () => {
  const app = wire();
  const recorder = record(app.bus, app);
  await app.drive();
  const timeless = (text) => text.replace(/"time":\d+/g, '"time":0');
  expect(timeless(recorder.stop())).toBe(timeless(golden));
  expect(golden).toMatch(/^[ -~\n]+$/);
});

test.each<[string, any]>([
  ["as it is", golden],
  ["as bytes", Buffer.from(golden)],
  ["as an ArrayBuffer", new TextEncoder().encode(golden).buffer],
  ["with a byte-order mark", `\ufeff${golden}`],
  ["as bytes with a byte-order mark", Buffer.from(`\ufeff${unescaped}`)],
  ["with CRLF", crlf],
  ["with CR", golden.replaceAll("\n", "\r")],
  ["with blank lines and spaces", `\n \n${golden.replaceAll("\n", " \n\t\n")}`],
  ["with no last line end", golden.trim()],
  ["as UTF-16 LE", utf16(`\ufeff${crlf}`)],
  ["as UTF-16 BE", utf16(`\ufeff${unescaped}`).swap16()],
  ["as UTF-16 LE with no mark", utf16(unescaped)],
  ["as UTF-16 BE with no mark", utf16(golden).swap16()],
  ["as UTF-16 LE that was read as UTF-8", utf16(`\ufeff${crlf}`).toString()],
  ["as UTF-16 BE that was read as UTF-8", utf16(golden).swap16().toString()],
  ["with its fields in another order", lines.map((line) => JSON.stringify(JSON.parse(line, reversed))).join("\n")],
  ["with fields of a later release", golden.replaceAll('{"kind":', '{"later":[1],"kind":')],
])("the golden file replays with every value, %s", async (_, source) => {
  const app = wire();
  expect(await replay(app.bus, source, app)).toEqual({ differences: [], replayed: 7 });
  expect(app.notes).toStrictEqual([everyValue(app.ids.door)]);
});

describe("a fault is an error with its line, before anything is published", () => {
  const BAD = "ERR_BAD_RECORDING";
  const withLine = (number, text) => lines.with(number - 1, text).join("\n");
  const withFields = (fields) => withLine(3, JSON.stringify({ ...body(golden)[1], ...fields }));
  const withEvent = (json) => withFields({ event: "?" }).replace('"?"', `{"json":${json}}`);
  const deep = (depth) => "[".repeat(depth) + "]".repeat(depth);

  test.each<[string, () => any, string, number, string]>([
    ["an empty file", () => "\n", BAD, 1, "empty"],
    ["a path", () => "drag.jsonl", BAD, 1, "not its path"],
    ["no header", () => lines.slice(1).join("\n"), BAD, 1, "header"],
    ["a newer version", () => golden.replace('"version":1', '"version":2'), "ERR_UNKNOWN_VERSION", 1, "Upgrade"],
    ["a cut line", () => withLine(4, lines[3].slice(0, 50)), BAD, 4, "cut short"],
    ["a cut line after blank ones", () => `\r\n\r\n${lines[0]}\r\n{`, BAD, 4, "cut short"],
    ["a cut between lines", () => lines.slice(0, 5).join("\n"), BAD, 5, "cut short"],
    ["a cut in a character", () => utf16(golden).subarray(0, 201), BAD, 2, "cut short"],
    ["a code page", () => Buffer.from(golden.replace('"value":"\\u00e9"', '"value":"é"'), "latin1"), BAD, 3, "UTF-8"],
    ["UTF-16 that was read with loss", () => utf16(unescaped).toString(), BAD, 2, "bytes"],
    ["two recordings", () => golden + golden, BAD, lines.length + 1, "after the end"],
    ["an event twice", () => withLine(3, lines[1]), BAD, 3, "twice"],
    ["a line about no event", () => withLine(3, '{"kind":"settled","n":9}'), BAD, 3, "Event 9"],
    ["a line that is no object", () => withLine(3, "null"), BAD, 3, "object"],
    ["an unknown kind", () => withFields({ kind: "constructor" }), BAD, 3, '"kind"'],
    ["no ID", () => withFields({ id: undefined }), BAD, 3, '"id"'],
    ["a wrong ID", () => withFields({ id: { bigint: "x" } }), BAD, 3, '"id"'],
    ["a wrong step", () => withFields({ steps: [{ kind: "hop" }] }), BAD, 3, '"steps[0].depth"'],
    ["an event that is no object", () => withEvent("1"), BAD, 3, "not an object"],
    ["an unknown class", () => withEvent('{"$class":"Gone"}'), "ERR_NOT_IN_CATALOG", 3, '"Gone"'],
    ["one in a step", () => golden.replace('"Money","$data":1}', '"Gone"}'), "ERR_NOT_IN_CATALOG", 3, '"Gone"'],
    ["a prototype", () => withEvent('{"$class":"Note","__proto__":{"a":1}}'), BAD, 3, "__proto__"],
    ["a long line", () => withEvent(`["${"a".repeat(2 ** 24)}"]`), "ERR_TOO_LARGE", 3, "16777216"],
    ["a deep value", () => withEvent(deep(101)), "ERR_TOO_DEEP", 3, "100"],
    ["a very deep line", () => withEvent(deep(100_000)), "ERR_TOO_DEEP", 3, "256"],
  ])("%s", async (_, source, code, line, words) => {
    const app = wire();
    const error = await replay(app.bus, source(), app).catch((error) => error);
    expect(error).toEqual(failure(code, words, { line }));
    expect(error.message).toMatch(new RegExp(`^Line ${line} of the recording: `));
    expect(app.notes).toEqual([]);
  });

  test("wherever the file is cut", async () => {
    const app = wire();
    const publish = vi.fn();
    app.bus.on(Object, publish);
    for (let length = 0; length < golden.trim().length; length += 7) {
      const cut = golden.slice(0, length);
      const line = cut.trim().split("\n").length;
      await expect(replay(app.bus, cut, app)).rejects.toEqual(failure(BAD, "", { line }));
    }
    expect(publish).not.toHaveBeenCalled();
  });
});

test("a file with any one part replaced is refused with a line, or replayed", async () => {
  const tokens = [...golden.matchAll(/"(?:[^"\\]|\\.)*"|-?\d+|true|false|null/g)];
  const put = fc.constantFrom("null", "0", "-1", "1e999", '""', '"__proto__"', '"name"', "[]", "{}", "true");
  const property = fc.asyncProperty(fc.constantFrom(...tokens), put, async ({ 0: token, index }, text) => {
    const app = wire();
    const damaged = golden.slice(0, index) + text + golden.slice(index + token.length);
    const result = await replay(app.bus, damaged, { ...app, timeout: 5 }).catch((error) => error);
    if (result instanceof Error) expect(result).toEqual(failure(expect.any(String), "", { line: expect.any(Number) }));
    else for (const { message } of result.differences) expect(message).toMatch(/^(Event \d|The bus published)/);
  });
  await fc.assert(property, { seed: 1, numRuns: 600 });
  expect(Object.keys(Object.prototype)).toEqual([]);
});
