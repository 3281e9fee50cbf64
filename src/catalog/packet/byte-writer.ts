import { describe } from "../../core/describe.js";
import { type BufferView, type HalfFloats, type ISerialOutput, isFiniteArray } from "./typed-binary.js";

/** Messages are written one after another into a block of this size, since a buffer for each is slow to make. */
const BLOCK = 4096;
const MAX_FLOAT16 = 65_504;
const MAX_FLOAT32 = 3.4028234663852886e38;

/** Made when it is first needed, since jsdom has no such class. */
let utf8: InstanceType<typeof TextEncoder> | undefined;

/**
 * What a schema writes a message to. It throws at a value that would arrive as another. typed-binary's own writer
 * turns 300 into a byte of 44, and lets a NUL end a string early, so that its rest is read as the next fields.
 */
export class ByteWriter implements ISerialOutput {
  readonly endianness = "little";
  #bytes = new Uint8Array(0);
  #view = new DataView(this.#bytes.buffer);
  /** Where the message in hand begins in the block. All before that belongs to the socket. */
  #start = 0;
  #at = 0;

  get currentByteOffset(): number {
    return this.#at - this.#start;
  }

  /** What has been written of the message in hand, from `offset` on. */
  bytesFrom(offset: number): Uint8Array<ArrayBuffer> {
    return this.#bytes.subarray(this.#start + offset, this.#at);
  }

  /** The message. Its bytes are never written to again. */
  finish(): Uint8Array<ArrayBuffer> {
    const message = this.bytesFrom(0);
    this.#start = this.#at;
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
    const at = this.#placeInteger(value, 1, -0x80, 0x7f);
    this.#view.setInt8(at, value);
  }

  writeUint8(value: number): void {
    const at = this.#placeInteger(value, 1, 0, 0xff);
    this.#view.setUint8(at, value);
  }

  writeInt16(value: number): void {
    const at = this.#placeInteger(value, 2, -0x8000, 0x7fff);
    this.#view.setInt16(at, value, true);
  }

  writeUint16(value: number): void {
    const at = this.#placeInteger(value, 2, 0, 0xffff);
    this.#view.setUint16(at, value, true);
  }

  writeInt32(value: number): void {
    const at = this.#placeInteger(value, 4, -0x8000_0000, 0x7fff_ffff);
    this.#view.setInt32(at, value, true);
  }

  writeUint32(value: number): void {
    const at = this.#placeInteger(value, 4, 0, 0xffff_ffff);
    this.#view.setUint32(at, value, true);
  }

  writeFloat16(value: number): void {
    const at = this.#placeFloat(value, 2, MAX_FLOAT16);
    (this.#view as HalfFloats).setFloat16(at, value, true);
  }

  writeFloat32(value: number): void {
    const at = this.#placeFloat(value, 4, MAX_FLOAT32);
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
    const at = this.#place(array.byteLength);
    this.#bytes.set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), at);
  }

  seekTo(offset: number): void {
    this.skipBytes(offset - this.currentByteOffset);
  }

  skipBytes(count: number): void {
    this.#place(count);
  }

  #placeInteger(value: number, size: number, least: number, most: number): number {
    if (Number.isInteger(value) && value >= least && value <= most) return this.#place(size);
    throw misfit(value, `a whole number from ${least} to ${most}`);
  }

  #placeFloat(value: number, size: number, most: number): number {
    if (typeof value === "number" && Math.abs(value) <= most) return this.#place(size);
    throw misfit(value, `a finite number that fits an f${8 * size}`);
  }

  /** Goes on by `count` bytes, and gives the offset of the first. The block may be another one afterwards. */
  #place(count: number): number {
    this.#makeRoom(count);
    this.#at += count;
    return this.#at - count;
  }

  #makeRoom(count: number): void {
    if (this.#at + count > this.#bytes.length) this.#moveTo(Math.max(BLOCK, 2 * this.currentByteOffset + count));
  }

  /** Takes the message in hand to a new block. */
  #moveTo(size: number): void {
    const written = this.bytesFrom(0);
    this.#bytes = new Uint8Array(size);
    this.#bytes.set(written);
    this.#view = new DataView(this.#bytes.buffer);
    this.#start = 0;
    this.#at = written.length;
  }
}

const misfit = (value: unknown, wanted: string): Error =>
  new Error(`it is ${describe(value).slice(0, 100)}, and not ${wanted}`);
