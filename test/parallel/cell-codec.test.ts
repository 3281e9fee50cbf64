import fc from "fast-check";
import { expect, test } from "vitest";
import { CellReader, CellWriter } from "../../dist/parallel/cell-codec.js";
import { NumberTextReader, NumberTextWriter } from "../../dist/parallel/web/messages.js";

test("values come out of cells as they went in, whichever of them had to be attached", () => {
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(undefined, null, true, false, "x", "y", "\ud800", 1n, new Date(0), "z".repeat(300)),
      fc.double(),
      fc.string(),
      fc.array(tie("value")),
    ),
  }));
  const property = fc.property(fc.array(value), fc.nat(300), (values, room) => {
    const cells = new Float64Array(room + values.length * 2);
    const writer = new CellWriter(cells, values.length * 2);
    for (const each of values) writer.send(each);
    const reader = new CellReader(cells, writer.attached);
    expect(values.map(() => reader.read())).toStrictEqual(values);
  });
  fc.assert(property, { seed: 7, numRuns: 500 });
});

test("cells take small trees, and no array that occurs twice", () => {
  const writer = new CellWriter(new Float64Array(100));
  const part = ["Click", "x", 1];
  expect([writer.write([0, part]), writer.write([part, part]), writer.write(part)]).toEqual([true, false, true]);
});

test("numbers come out of a text as they went in", () => {
  const number = fc.oneof(fc.double(), fc.integer(), fc.constantFrom(0, -0, 0xd800, 0xfffe, 0xffff, 0x10000, -1));
  const property = fc.property(fc.array(number), (numbers) => {
    const writer = new NumberTextWriter();
    for (const each of numbers) writer.write(each);
    const reader = new NumberTextReader(structuredClone(writer.text()), 0);
    expect(numbers.map(() => reader.read())).toStrictEqual(numbers);
  });
  fc.assert(property, { seed: 7, numRuns: 500 });
});
