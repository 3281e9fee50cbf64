// A seeded search for a message that costs far more to read than its size suggests. It counts processor time, which a
// busy machine does not stretch, and compares it with that of a harmless message. The faults that it looks for cost
// hundreds of times as much.
import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { range } from "../support.js";
import { annotated, chatOf, collidingFloats, collidingIntegers, ideographs, listOf } from "./costly-values.js";
import { greeted } from "./support.js";

const MAX_BYTES = 1024 * 1024;
/** Every message may cost as much as a harmless one of this size. */
const FREE_BYTES = 20_000;
const TIME_FACTOR = 10;
const MEMORY_PER_BYTE = 300;

function read(message: Uint8Array) {
  const { socket, seen, codes } = greeted();
  const start = process.cpuUsage();
  const peak = process.resourceUsage().maxRSS;
  socket.receive(message);
  const { user, system } = process.cpuUsage(start);
  return { time: user + system, memory: 1024 * (process.resourceUsage().maxRSS - peak), seen, codes: codes() };
}

let timePerByte: number;
beforeAll(() => {
  const harmless = chatOf(range(100_000).map(() => ({})));
  timePerByte = Math.min(...range(5).map(() => read(harmless).time)) / harmless.length;
});

let salt = 0;

/** `messages` are functions of a salt, so that the engine's cache of patterns does not hide the cost of a second try. */
function expectProportional(messages: fc.Arbitrary<(salt: number) => Uint8Array>, numRuns: number) {
  let accepted = 0;
  const property = fc.property(messages, (make) => {
    const message = make(salt++);
    fc.pre(message.length <= MAX_BYTES);
    const { time, memory, seen, codes } = read(message);
    expect(seen.length + codes.length).toBe(1);
    for (const code of codes) expect(["ERR_TOO_LARGE", "ERR_TOO_DEEP", "ERR_BAD_DATA"]).toContain(code);
    accepted += seen.length;
    expect(memory).toBeLessThan(32 * MAX_BYTES + MEMORY_PER_BYTE * message.length);
    const allowed = TIME_FACTOR * timePerByte * (FREE_BYTES + message.length);
    // A garbage collection may fall into any one reading.
    if (time > allowed) expect(Math.min(...range(3).map(() => read(make(salt++)).time))).toBeLessThan(allowed);
  });
  fc.assert(property, { seed: 1, numRuns, endOnFailure: true });
  expect(accepted).toBeGreaterThan(numRuns / 10);
}

const counts = (...values: number[]) => fc.constantFrom(...values);

/** A few runs, each of one piece that is repeated. */
const runsOf = (pieces: string[], sizes: fc.Arbitrary<number>) =>
  fc
    .array(fc.tuple(fc.constantFrom(...pieces), sizes), { minLength: 1, maxLength: 3 })
    .map((runs) => runs.map(([piece, count]) => (piece === "…" ? ideographs(count) : piece.repeat(count))).join(""));

/** As many copies of a text as `count` asks for and a message can hold, each with a number of its own. */
const copies = (count: number, length: number, make: (number: string) => string) => (salt: number) =>
  range(Math.max(1, Math.min(count, Math.floor(MAX_BYTES / 4 / (length + 30))))).map((n) => make(`${salt}0${n}`));

test("patterns", () => {
  const properties = ["L", "Grapheme_Base", "scx=Han", "RGI_Emoji", "Basic_Emoji"].map((name) => `\\p{${name}}`);
  const classes = [
    "\\w",
    "\\W",
    "\\S",
    "[\\S]",
    "[^a]",
    "[\\W]",
    "\\P{Lu}",
    "\0-\u{10ffff}",
    "--a",
    "&&\\D",
    "\\q{ab}",
  ];
  const others = ["a|", ".", "…", "\\b", "(a)", "\\1", "(?<a>)|", "\\k<a>", "a{9999}", "/"];
  const body = runsOf([...properties, ...classes, ...others], counts(1, 1, 4, 9, 18, 100, 600, 2400, 9000));
  const brackets = fc.constantFrom(["", ""], ["[", "]"], ["[^", "]"], ["(", ")"], ["(?i:", ")"], ["(?<=", ")"]);
  const flags = fc.constantFrom("", "i", "u", "iu", "v", "iv");
  const messages = fc
    .tuple(body, brackets, counts(1, 1, 1, 15, 500), flags, counts(1, 1, 1, 10, 3000))
    .map(([body, [open, close], depth, flags, count]) => {
      const source = open.repeat(depth) + body + close.repeat(depth);
      const texts = copies(count, source.length, (number) => `/${source}x${number}/${flags}`);
      return (salt: number) => listOf("regexp", texts(salt));
    });
  expectProportional(messages, 4000);
});

test("URLs", () => {
  const start = fc.constantFrom(
    "http://",
    "http://a/",
    "http:",
    "HTTP:\\\\",
    " ws://",
    "file://",
    "x:/",
    "x://",
    "data:",
  );
  const pieces = ["a", "…", "㌖", "é.", "%E4%B8%80%E9%BE%A0", "xn--", "\u0301\u0316", "@", ":", "/", "\\", "\t", "?"];
  const body = runsOf([...pieces, "/b/..", "/b/%2e%2E", "\\b\\..", "/."], counts(1, 50, 140, 280, 900, 30_000));
  const messages = fc.tuple(start, body, counts(1, 1000)).map(([start, body, count]) => {
    const texts = copies(count, body.length, () => start + body);
    return (salt: number) => listOf("URL", texts(salt));
  });
  expectProportional(messages, 600);
});

test("Sets and Maps", () => {
  const families = [
    collidingIntegers(40_000),
    collidingFloats(30_000),
    range(40_000).map((n) => n * 65_536),
    range(40_000).map((n) => String(n * 65_536)),
    range(50).map((n) => "a".repeat(17_000) + n),
  ];
  const messages = fc
    .tuple(fc.nat(families.length - 1), counts(200, 256, 5000, 40_000), counts(1, 20), fc.boolean())
    .map(([family, count, repeats, isMap]) => () => {
      const keys = range(repeats).flatMap((): unknown[] => families[family].slice(0, count / repeats));
      return isMap
        ? annotated(
            "map",
            keys.map((key) => [key, 0]),
          )
        : annotated("set", keys);
    });
  expectProportional(messages, 100);

  const bigints = fc.tuple(counts(200, 15_000), counts(0, 32, 64, 200)).map(([count, shift]) => () => {
    const keys = range(count).map((n) => String(BigInt(n) << BigInt(shift)));
    return chatOf(keys, { value: ["set", Object.fromEntries(keys.map((_, index) => [index, ["bigint"]]))] });
  });
  expectProportional(bigints, 20);
});

test("dates, bigints and typed arrays", () => {
  const text = runsOf(["9", "0", "(", "a ", "1 ", "-", "Jan 1 2020 "], counts(1, 100, 10_000, 200_000));
  const type = fc.constantFrom<unknown>("Date", "bigint", ["typed-array", "BigInt64Array"]);
  const messages = fc.tuple(type, text, counts(1, 5000)).map(([type, text, count]) => (salt: number) => {
    const texts = copies(count, text.length, () => text)(salt);
    return listOf(type, Array.isArray(type) ? texts.map((each) => [each]) : texts);
  });
  expectProportional(messages, 300);
});

test("objects, instances, errors and references", () => {
  const marks = fc.constantFrom({}, { $class: "Chat" }, { $class: null }, { $error: "Error" }, { $$a: 0 });
  const keyOf = fc.constantFrom(
    (n) => `k${n}`,
    (n) => n * 1023,
    (n) => 1023 + (n % 2),
    (n) => 2 ** 32 - n,
  );
  const field = fc.constantFrom<unknown>(0, [], { $ref: 0 });
  const messages = fc
    .tuple(marks, keyOf, field, counts(1, 10, 120, 20_000))
    .map(([mark, keyOf, field, width]) => () => {
      const fieldsOf = (first: number) => Object.fromEntries(range(width).map((n) => [keyOf(first + n), field]));
      return chatOf(range(Math.floor(20_000 / width)).map((n) => ({ ...mark, ...fieldsOf(n) })));
    });
  expectProportional(messages, 100);
});
