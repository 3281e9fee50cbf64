// Messages whose values are slow to make, written by hand, since a link would have to make the values first.
import { range } from "../support.js";
import { Chat } from "./events.js";
import { bytesOf } from "./support.js";

/** The message of a Chat whose value is `json`. `values` are the annotations of that event. */
export function chatOf(json: unknown, values?: object) {
  const text = JSON.stringify({ json: { $class: "Chat", value: json }, meta: values && { values, v: 1 } });
  return Buffer.concat([bytesOf(new Chat(1)).subarray(0, 3), Buffer.from(`${text}\0`)]);
}

export const annotated = (type: unknown, json: unknown) => chatOf(json, { value: [type] });

/** A Chat with a list of values that all have the annotation `type`. */
export const listOf = (type: unknown, items: unknown[]) =>
  chatOf(items, Object.fromEntries(items.map((_, index) => [`value.${index}`, [type]])));

/** Different characters in falling order, with gaps between them. They are the slowest to sort into ranges. */
export const ideographs = (count: number) =>
  String.fromCodePoint(...range(count).map((index) => 0x9f00 - 2 * (index % 10_000)));

/** The inverse of an odd number, modulo 2 to the power of `bits`. */
function inverse(odd: bigint, bits: number) {
  return range(6).reduce((guess) => BigInt.asUintN(bits, guess * (2n - odd * guess)), odd);
}

/** Undoes `x ^= x >> shift`. */
const unshift = (hash: bigint, shift: bigint) => range(16).reduce((guess) => hash ^ (guess >> shift), hash);

/** Integers that V8 puts into one bucket, found by running its hash backwards. */
export const collidingIntegers = (count: number) =>
  range(count).map((index) => {
    const undo = (hash: bigint, factor: bigint) => BigInt.asUintN(32, hash * inverse(factor, 32));
    const hash = undo(unshift(undo(unshift(BigInt(index) << 16n, 16n), 2057n), 4n), 5n);
    return Number(undo(unshift(hash, 12n) + 1n, 32767n)) | 0;
  });

/** The same for numbers that are not integers, which V8 hashes by their 64 bits. */
export const collidingFloats = (count: number) =>
  range(count)
    .map((index) => {
      const undo = (hash: bigint, factor: bigint) => BigInt.asUintN(64, hash * inverse(factor, 64));
      const hash = undo(unshift(undo(unshift(BigInt(index + 1) << 32n, 22n), 65n), 11n), 21n);
      return new Float64Array(BigUint64Array.of(undo(unshift(hash, 31n) + 1n, 262143n)).buffer)[0];
    })
    .filter(Number.isFinite);
