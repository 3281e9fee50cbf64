import { createReadStream } from "node:fs";
import { PassThrough, Readable } from "node:stream";
import { StreamLine } from "eventfall/node";
import fc from "fast-check";
import { expect, test } from "vitest";
import { END, scratchFile, watch } from "./support.js";

async function linesOf(stream, options = {}) {
  const { link, log } = watch(stream, { lines: true, ...options });
  await link.done.catch(() => {});
  return log;
}

const lines = ["naïve café", "", "  日本語 🐉  ", "\ufefflast"];
const clean = `${lines.join("\n")}\n`;
const windows = `\ufeff${clean.replaceAll("\n", "\r\n")}`;

test.each([
  ["LF", clean],
  ["no last line end", clean.slice(0, -1)],
  ["CRLF", clean.replaceAll("\n", "\r\n")],
  ["CR", clean.replaceAll("\n", "\r")],
  ["a UTF-8 mark", windows],
  ["UTF-16LE", Buffer.from(windows, "utf16le")],
  ["UTF-16BE", Buffer.from(windows, "utf16le").swap16()],
])("a file saved with %s gives the same lines, in chunks of any size", async (_, content) => {
  const path = scratchFile(content);
  for (const highWaterMark of [1, 2, 3, 65_536]) {
    expect(await linesOf(createReadStream(path, { highWaterMark }))).toEqual([...lines, END]);
  }
});

test("lines are the same wherever the chunks are cut", async () => {
  const text = fc.string({ unit: fc.constantFrom("a", "é", "€", "🐉", "\r", "\n", "\r\n"), maxLength: 30 });
  const property = fc.asyncProperty(text, fc.array(fc.nat(6), { maxLength: 30 }), async (text, sizes) => {
    const bytes = Buffer.from(text);
    let at = 0;
    const chunks = [...sizes, bytes.length].map((size) => {
      at += size;
      return bytes.subarray(at - size, at);
    });
    const expected = text.split(/\r\n|\r|\n/);
    if (expected.at(-1) === "") expected.pop();
    expect(await linesOf(Readable.from(chunks))).toEqual([...expected, END]);
  });
  await fc.assert(property, { seed: 6, numRuns: 300 });
});

test.each([
  ["nothing", [], []],
  ["only a mark", [0xef, 0xbb, 0xbf], []],
  ["half a mark", [0xff], ["\ufffd"]],
  ["bytes that are not UTF-8", [0x61, 0xe9, 0x0a, 0x62], ["a\ufffd", "b"]],
  ["a cut-off character", [0x61, 0xe2, 0x82], ["a\ufffd"]],
])("a file that holds %s is read to its end", async (_, bytes, expected) => {
  expect(await linesOf(createReadStream(scratchFile(Buffer.from(bytes))))).toEqual([...expected, END]);
});

test("a stream's own encoding is respected", async () => {
  expect(await linesOf(createReadStream(scratchFile(Buffer.from("café\n", "latin1")), "latin1"))).toEqual([
    "café",
    END,
  ]);
  expect(await linesOf(createReadStream(scratchFile(windows), "utf8"))).toEqual([...lines, END]);
});

test("lines are numbered from 1, blank ones too", async () => {
  const { bus, link } = watch(Readable.from(["a\r", "\n\nb"]), { lines: true });
  const numbers = [];
  bus.on(StreamLine, "io", ({ number }) => numbers.push(number));
  await link.done;
  expect(numbers).toEqual([1, 2, 3]);
});

test.each([1, 100])("a line past the limit fails after the lines before it, in chunks of %d", async (highWaterMark) => {
  const stream = createReadStream(scratchFile("1234\r\n12345\r\nnever\r\n"), { highWaterMark });
  expect(await linesOf(stream, { maxLineLength: 4 })).toMatchObject([
    "1234",
    { code: "ERR_LINE_TOO_LONG", message: expect.stringMatching(/^Line 2 .* 4 characters.*maxLineLength/) },
  ]);
});

test("the default limit is 1,048,576, and an endless line is refused without waiting for its end", async () => {
  const stream = new PassThrough();
  const longest = "x".repeat(2 ** 20);
  stream.write(`${longest}\n${longest}x`);
  const [line, error] = await linesOf(stream);
  expect([line.length, error.code, stream.destroyed]).toEqual([2 ** 20, "ERR_LINE_TOO_LONG", true]);
});
