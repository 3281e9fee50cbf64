import { Bus } from "eventfall";
import { record, replay } from "eventfall/inspect";
import { describe, expect, test } from "vitest";
import { everything, range } from "../support.js";
import { annotated, chatOf, collidingFloats, collidingIntegers, ideographs, listOf } from "./costly-values.js";
import { Chat } from "./events.js";
import { bytesOf, greeted, utf8 } from "./support.js";

const collidingBigints = (count: number) => range(count).map((index) => BigInt(index) << 64n);
const sent = (value: unknown) => bytesOf(new Chat(value));
const pattern = (source: string, flags: string) => annotated("regexp", `/${source}/${flags}`);

function expectRefused(message: Uint8Array, why: string) {
  const { socket, seen, errors, closes } = greeted();
  socket.receive(message);
  expect([seen, closes()]).toEqual([[], 1]);
  expect(errors).toMatchObject([{ code: "ERR_TOO_LARGE", message: expect.stringContaining(why) }]);
}

test.each([
  ["everyday patterns", [/^[\w.+-]+@[\w-]+\.[\w.]+$/iu, /(["'])(.*?)\1/g, /(?<year>\d{4})-\k<year>/, /a\/b/]],
  ["patterns with properties", [/^[\p{L}\p{M}\p{N}_-]+$/u, /\p{Emoji}/u, /[\p{L}--[a-z]]/iv]],
  [
    "a list of 2,000 words",
    new RegExp(
      `\\b(?:${range(2000)
        .map((n) => `word${n}`)
        .join("|")})\\b`,
      "i",
    ),
  ],
  ["5,000 patterns", range(5000).map((n) => new RegExp(`^item-${n}\\w*$`, "i"))],
  ["one pattern with a property, in 500 fields", range(500).map(() => /^\p{L}+$/u)],
  ["URLs", ["https://ann:pw@bücher.example/é?q=é#é", "mailto:a@b.c", "file:///C:/a b"].map((url) => new URL(url))],
  ["a long path and query", new URL(`https://example.com/${"é/.a/".repeat(5000)}?${"/../é".repeat(5000)}`)],
  ["a long file URL", new URL(`file:///${"folder/".repeat(500)}`)],
  ["a data URL", new URL(`data:image/svg+xml,${"<a href='/../'/> ".repeat(5000)}`)],
  ["a Set of integers", new Set(range(100_000))],
  ["a Set of multiples of 65,536", new Set(range(50_000).map((n) => n * 65_536))],
  ["a Set of fractions and strings", new Set(range(30_000).map((n) => (n % 2 ? n / 8 : `${n}`)))],
  ["a Set of strings alone", new Set(range(1000).map(String))],
  ["a Map by 64-bit IDs", new Map(range(10_000).map((n) => [(1n << 62n) + (BigInt(n) << 22n), n]))],
  ["an instance with numeric keys", Object.assign(new Chat(1), { 0: "a", 1023: ["b"] })],
])("ordinary values travel: %s", (_, value: any) => {
  const { socket, values, errors } = greeted();
  socket.receive(sent(value));
  expect(errors).toEqual([]);
  // A failed comparison of two large Sets would take minutes to print, so their text is compared.
  expect(Buffer.compare(sent(values()[0]), sent(value))).toBe(0);
});

describe("a value that is slow to make ends the link", () => {
  test.each([
    ["a list of emoji", () => pattern("\\p{RGI_Emoji}", "v")],
    ["many properties", () => pattern("\\p{L}\\P{L}".repeat(11), "u")],
    [
      "properties that are spread over patterns",
      () =>
        listOf(
          "regexp",
          range(21).map((n) => `/\\p{L}${n}/u`),
        ),
    ],
    ["many \\w that ignore case", () => pattern(`[${"\\W".repeat(100)}]`, "iu")],
    ["the same with a modifier", () => pattern(`(?i:[${"\\W".repeat(100)}])`, "u")],
    ["many classes with i and v", () => pattern("[\\S]".repeat(100), "iv")],
    ["a huge class", () => pattern(`[${ideographs(5000)}]`, "u")],
    ["nested back references", () => pattern(`${"(".repeat(1000)}${"\\1".repeat(1000)}${")".repeat(1000)}`, "")],
    ["a huge pattern", () => pattern(".".repeat(100_000), "")],
  ])("a RegExp: %s", (_, message) => expectRefused(message(), "Send them as strings"));

  test.each([
    `https://${ideographs(2000)}/`,
    `https://${encodeURIComponent(ideographs(2000))}/`,
    `file://${encodeURIComponent(ideographs(2000))}/`,
    `https:\\/\\/${encodeURIComponent(ideographs(2000))}`,
    `ht\ttps:${encodeURIComponent(ideographs(2000))}`,
    `HTTPS:${encodeURIComponent(ideographs(2000))}`,
    `https://xn--${"a".repeat(2000)}`,
    `x:/${"a/".repeat(1000)}${"/b/..".repeat(1000)}`,
  ])("a URL (%#)", (url) => expectRefused(annotated("URL", url), "URL"));

  test.each([
    ["bigints", collidingBigints],
    ["negative bigints", (count) => collidingBigints(count).map((key) => -key - 1n)],
    ["integers", collidingIntegers],
    ["fractions", collidingFloats],
  ])("a Set or a Map of %s that hash alike", (_, keysOf: (count: number) => unknown[]) => {
    expectRefused(sent(new Set(keysOf(1000))), "hash alike");
    expectRefused(sent(new Map(keysOf(1000).map((key) => [key, 0]))), "hash alike");
  });

  test("in the ID, which is read before accept is asked", () => {
    const id = JSON.stringify({ json: "/\\p{RGI_Emoji}/v", meta: { values: ["regexp"], v: 1 } });
    expectRefused(Uint8Array.of(0x85, ...utf8(id), 0, 0, 0), "too slow");
  });
});

test.each([
  ["a RegExp", () => pattern("/".repeat(15_000), "")],
  ["a URL", () => annotated("URL", `https://${ideographs(250)}@example.com`)],
])("%s that other clients would refuse once it is passed on is refused at once", (_, message) => {
  expectRefused(message(), "too slow");
});

test("an instance with a large numeric key takes little memory", () => {
  const { socket, values } = greeted({ accept: everything });
  const message = chatOf(range(5000).map(() => ({ $class: "Chat", 1023: 0 })));
  globalThis.gc?.();
  const before = process.memoryUsage().heapUsed;
  socket.receive(message);
  globalThis.gc?.();
  expect(process.memoryUsage().heapUsed - before).toBeLessThan(50 * message.length);
  expect(values()[0]).toHaveLength(5000);
});

test("a recording has no such limits, so that every stored one opens", async () => {
  const value = [/\p{RGI_Emoji}/v, new Set(collidingBigints(1000))];
  const [bus, other] = [new Bus(), new Bus()];
  const recorder = record(bus, { events: { Chat } });
  bus.publish(new Chat(value));
  const seen: unknown[] = [];
  other.on(Chat, (chat) => void seen.push(chat.value));
  await replay(other, recorder.stop(), { events: { Chat } });
  expect(seen).toEqual([value]);
});
