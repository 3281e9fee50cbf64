import { type BufferView, type HalfFloats, type ISerialInput, isFiniteArray } from "./typed-binary.js";

/** Created on first use, since jsdom has no TextDecoder. */
let utf8: InstanceType<typeof TextDecoder> | undefined;

/**
 * The input that a typed-binary schema reads a message from. It throws on anything that a `ByteWriter` would not have
 * written. typed-binary's own reader is not used, because it reads past the end of a Buffer into Node's shared pool,
 * which holds other clients' messages.
 */
export class ByteReader implements ISerialInput {
  readonly endianness = "little";
  currentByteOffset = 0;
  readonly #bytes: Uint8Array;
  readonly #view: DataView;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
    this.#view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  get isAtEnd(): boolean {
    return this.currentByteOffset === this.#bytes.length;
  }

  expectEnd(): void {
    if (!this.isAtEnd) throw new Error("it goes on after its end");
  }

  readBool(): boolean {
    const byte = this.readUint8();
    if (byte > 1) throw new Error(`a boolean is ${byte}`);
    return byte === 1;
  }

  readByte(): number {
    return this.readUint8();
  }

  readInt8(): number {
    return this.#view.getInt8(this.#advance(1));
  }

  readUint8(): number {
    return this.#view.getUint8(this.#advance(1));
  }

  readInt16(): number {
    return this.#view.getInt16(this.#advance(2), true);
  }

  readUint16(): number {
    return this.#view.getUint16(this.#advance(2), true);
  }

  readInt32(): number {
    return this.#view.getInt32(this.#advance(4), true);
  }

  readUint32(): number {
    return this.#view.getUint32(this.#advance(4), true);
  }

  readFloat16(): number {
    return finite((this.#view as HalfFloats).getFloat16(this.#advance(2), true));
  }

  readFloat32(): number {
    return finite(this.#view.getFloat32(this.#advance(4), true));
  }

  readString(): string {
    const end = this.#bytes.indexOf(0, this.currentByteOffset);
    if (end === -1) throw new Error("a string has no end");
    const start = this.#advance(end + 1 - this.currentByteOffset);
    utf8 ??= new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
    return utf8.decode(this.#bytes.subarray(start, end));
  }

  readSlice(target: BufferView, offset: number, byteLength: number): void {
    const start = this.#advance(byteLength);
    new Uint8Array(target.buffer, target.byteOffset + offset).set(this.#bytes.subarray(start, start + byteLength));
    if (!isFiniteArray(target)) throw new Error("a number in an array is not finite");
  }

  seekTo(offset: number): void {
    this.skipBytes(offset - this.currentByteOffset);
  }

  skipBytes(count: number): void {
    this.#advance(count);
  }

  /** Moves past `count` bytes, and returns the offset of the first of them. */
  #advance(count: number): number {
    const start = this.currentByteOffset;
    if (start + count > this.#bytes.length) throw new Error("it is cut short");
    this.currentByteOffset = start + count;
    return start;
  }
}

/** Refuses NaN and infinities. A NaN would slip through range checks, and spread to everything computed from it. */
function finite(value: number): number {
  if (!Number.isFinite(value)) throw new Error(`a number is ${value}`);
  return value;
}
