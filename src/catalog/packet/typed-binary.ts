// What eventfall knows of typed-binary. It imports types alone, so a program without layouts needs no typed-binary.

import type { AnySchema, ISerialInput, ISerialOutput } from "typed-binary";

export type { AnySchema, ISerialInput, ISerialOutput };

export type BufferView = ArrayBufferView & ArrayLike<number>;

/** The DataView methods for 16-bit floats, which Node has from version 24 on. */
export interface HalfFloats extends DataView {
  getFloat16(offset: number, isLittleEndian: boolean): number;
  setFloat16(offset: number, value: number, isLittleEndian: boolean): void;
}

export const isFiniteArray = (array: BufferView): boolean => Array.prototype.every.call(array, Number.isFinite);
