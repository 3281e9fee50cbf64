import { describe } from "../../core/describe.js";
import { type BufferView, type HalfFloats, type ISerialOutput, isFiniteArray } from "./typed-binary.js";

/** Messages are written one after another into a block of this size, since a buffer for each is slow to make. */
const BLOCK = 4096;
/** A larger message is copied to a buffer of its own, so that it does not keep a whole block alive while it waits. */
const MAX_IN_BLOCK = 256;
const MAX_FLOAT16 = 65_504;
const MAX_FLOAT32 = 3.4028234663852886e38;

/** Created on first use, since jsdom has no TextEncoder. */
let utf8: InstanceType<typeof TextEncoder> | undefined;

/**
 * The output that a typed-binary schema writes a message to. It throws on a value that would arrive changed.
 * typed-binary's own writer is not used, because it turns 300 into a byte of 44, and lets a NUL end a string early, so
 * that the rest of the string is read as the next fields.
 */
export class ByteWriter implements ISerialOutput {
  readonly endianness = "little";
  #bytes = new Uint8Array(0);
  #view = new DataView(this.#bytes.buffer);
  /** Where the current message begins in the block. The bytes before that are finished messages. */
  #start = 0;
  #at = 0;

  get currentByteOffset(): number {
    return this.#at - this.#start;
  }

  /** The bytes of the current message so far, from `offset` on. */
  bytesFrom(offset: number): Uint8Array<ArrayBuffer> {
    return this.#bytes.subarray(this.#start + offset, this.#at);
  }

  /** Ends the current message and returns it. Its bytes are never overwritten. */
  finish(): Uint8Array<ArrayBuffer> {
    let message = this.bytesFrom(0);
    if (message.length > MAX_IN_BLOCK) {
      message = message.slice();
      this.#at = this.#start;
    } else this.#start = this.#at;
    if (this.#bytes.length > BLOCK) this.#moveTo(0);
    return message;
  }

  writeBool(value: boolean): void {
    if (typeof value !== "boolean") throw misfit(value, "a boolean");
    this.writeUint8(value ? 1 : 0);
  }

  writeByte(value: number): void {
    this.writeUint8(value);
  }

  writeInt8(value: number): void {
    const at = this.#reserveInteger(value, 1, -0x80, 0x7f);
    this.#view.setInt8(at, value);
  }

  writeUint8(value: number): void {
    const at = this.#reserveInteger(value, 1, 0, 0xff);
    this.#view.setUint8(at, value);
  }

  writeInt16(value: number): void {
    const at = this.#reserveInteger(value, 2, -0x8000, 0x7fff);
    this.#view.setInt16(at, value, true);
  }

  writeUint16(value: number): void {
    const at = this.#reserveInteger(value, 2, 0, 0xffff);
    this.#view.setUint16(at, value, true);
  }

  writeInt32(value: number): void {
    const at = this.#reserveInteger(value, 4, -0x8000_0000, 0x7fff_ffff);
    this.#view.setInt32(at, value, true);
  }

  writeUint32(value: number): void {
    const at = this.#reserveInteger(value, 4, 0, 0xffff_ffff);
    this.#view.setUint32(at, value, true);
  }

  writeFloat16(value: number): void {
    const at = this.#reserveFloat(value, 2, MAX_FLOAT16);
    (this.#view as HalfFloats).setFloat16(at, value, true);
  }

  writeFloat32(value: number): void {
    const at = this.#reserveFloat(value, 4, MAX_FLOAT32);
    this.#view.setFloat32(at, value, true);
  }

  writeString(value: string): void {
    if (typeof value !== "string" || value.includes("\0")) throw misfit(value, "a string with no NUL");
    // A code unit takes at most three bytes.
    this.#makeRoom(3 * value.length);
    utf8 ??= new TextEncoder();
    this.skipBytes(utf8.encodeInto(value, this.#bytes.subarray(this.#at)).written);
    this.writeUint8(0);
  }

  writeSlice(array: BufferView): void {
    if (!ArrayBuffer.isView(array) || !isFiniteArray(array)) throw misfit(array, "a typed array of finite numbers");
    const at = this.#reserve(array.byteLength);
    this.#bytes.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), at);
  }

  seekTo(offset: number): void {
    this.skipBytes(offset - this.currentByteOffset);
  }

  skipBytes(count: number): void {
    this.#reserve(count);
  }

  #reserveInteger(value: number, size: number, least: number, most: number): number {
    if (Number.isInteger(value) && value >= least && value <= most) return this.#reserve(size);
    throw misfit(value, `a whole number from ${least} to ${most}`);
  }

  #reserveFloat(value: number, size: number, most: number): number {
    if (typeof value === "number" && Math.abs(value) <= most) return this.#reserve(size);
    throw misfit(value, `a finite number that fits an f${8 * size}`);
  }

  /**
   * Reserves `count` bytes and returns the offset of the first. This may replace `#view`, so call it before using that.
   */
  #reserve(count: number): number {
    this.#makeRoom(count);
    this.#at += count;
    return this.#at - count;
  }

  #makeRoom(count: number): void {
    if (this.#at + count > this.#bytes.length) this.#moveTo(Math.max(BLOCK, 2 * this.currentByteOffset + count));
  }

  /** Moves the current message to a new block. */
  #moveTo(size: number): void {
    const written = this.bytesFrom(0);
    this.#bytes = new Uint8Array(size);
    this.#bytes.set(written);
    this.#view = new DataView(this.#bytes.buffer);
    this.#start = 0;
    this.#at = written.length;
  }
}

export const misfit = (value: unknown, wanted: string): Error =>
  new Error(`it is ${describe(value).slice(0, 100)}, and not ${wanted}`);
