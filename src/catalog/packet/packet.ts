// Writes and reads an event whose catalog entry has a layout, as binary fields.

import { EventfallError } from "../../core/errors.js";
import { isRecord } from "../../support/json.js";
import { printable } from "../../support/printable.js";
import { type CatalogEntry, decodeBy, encodeBy, type Layout, reasonOf } from "../codec.js";
import { pathText, tooDeep, unencodable } from "../faults.js";
import { isContainer, isDeeperThan, MAX_DEPTH } from "../text/rules.js";
import { blankInstance, defineField } from "../thrown.js";
import { ByteReader } from "./byte-reader.js";
import { ByteWriter } from "./byte-writer.js";
import { checkKinds } from "./kinds.js";
import { type SchemaShape, shapeOf } from "./shape.js";
import type { AnySchema } from "./typed-binary.js";

type Fields = Record<string, unknown>;

const AT_EVENT = { fieldPath: (): string => "event" };

export class Packet {
  readonly shape: SchemaShape;
  readonly #schema: AnySchema;

  constructor(
    readonly entry: CatalogEntry,
    layout: Layout,
  ) {
    this.#schema = layout as AnySchema;
    this.shape = shapeOf(this.#schema, `The layout of ${entry.name}`);
  }

  write(event: object, output: ByteWriter): void {
    const data = this.entry.codec ? encodeBy(this.entry, event, AT_EVENT) : event;
    const start = output.currentByteOffset;
    try {
      this.#schema.write(output, data);
      checkKinds(this.#schema, data);
    } catch (cause) {
      if (this.#filledStack(cause)) throw tooDeep("event", MAX_DEPTH);
      throw this.#misfit(pathOfMisfit(this.#schema, data), reasonOf(cause));
    }
    // A schema does not check how deep the data is, or a typed array's type and length. Reading the bytes back does.
    if (this.shape.isRecursive || this.shape.hasTypedArrays) this.#checkReadBack(data, output.bytesFrom(start));
  }

  read(input: ByteReader): object {
    const data = this.#readData(input);
    if (this.entry.codec) return decodeBy(this.entry, data, AT_EVENT);
    if (!isRecord(data)) throw new Error(`the layout of ${this.entry.name} gives no fields`);
    const event = blankInstance(this.entry);
    for (const key of Object.keys(data)) defineField(event, key, data[key]);
    return event;
  }

  #readData(input: ByteReader): unknown {
    let data: unknown;
    try {
      data = this.#schema.read(input);
    } catch (cause) {
      throw this.#filledStack(cause) ? tooDeep("event", MAX_DEPTH) : cause;
    }
    if (this.shape.isRecursive && isDeeperThan(MAX_DEPTH, data)) throw tooDeep("event", MAX_DEPTH);
    return data;
  }

  #checkReadBack(data: unknown, bytes: Uint8Array): void {
    try {
      if (hasSameArrays(data, this.#readData(new ByteReader(bytes)))) return;
    } catch (error) {
      if (error instanceof EventfallError) throw error;
    }
    throw this.#misfit("event", "a typed array in it has another type or length");
  }

  /** Whether `cause` is a stack overflow, which Firefox calls an InternalError. */
  #filledStack(cause: unknown): boolean {
    return this.shape.isRecursive && (cause instanceof RangeError || (cause as Error).name === "InternalError");
  }

  #misfit(fieldPath: string, why: string): Error {
    // `why` is escaped, since it quotes a value that may have come from a client.
    const what = `does not fit the layout of ${this.entry.name} (${printable(why)})`;
    return unencodable(fieldPath, what, "Change the value or the layout");
  }
}

function hasSameArrays(sent: unknown, read: unknown): boolean {
  if (isContainer(read)) return Object.keys(read).every((key) => hasSameArrays((sent as Fields)[key], read[key]));
  if (!ArrayBuffer.isView(read)) return true;
  const [given, expected] = [sent, read] as [Uint8Array, Uint8Array];
  return given[Symbol.toStringTag] === expected[Symbol.toStringTag] && given.length === expected.length;
}

/**
 * Finds the field that did not fit, which typed-binary does not report. It writes `data` again through proxies, and
 * returns the path of the last field that was read before the failure.
 */
function pathOfMisfit(schema: AnySchema, data: unknown): string {
  let lastKeys: (string | number)[] = [];

  function watched(value: unknown, keys: (string | number)[]): unknown {
    lastKeys = keys;
    if (!isContainer(value)) return value;
    const get = (_: object, key: string | symbol): unknown => {
      const part = value[key as string];
      if (typeof key === "symbol" || key === "constructor" || (key === "length" && Array.isArray(value))) return part;
      return watched(part, [...keys, Array.isArray(value) ? Number(key) : key]);
    };
    return new Proxy({}, { get });
  }

  try {
    schema.write(new ByteWriter(), watched(data, []));
    checkKinds(schema, watched(data, []));
  } catch {
    // The failure is expected. `lastKeys` now leads to the field that caused it.
  }
  return pathText("event", lastKeys);
}
