// Platform objects, such as a Blob, an ImageBitmap or a MessagePort. Only the platform can copy or move them, so they
// are put into cloned data as they are.

import { className } from "../../core/describe.js";
import { kindOf } from "../realms.js";

/** These can be copied or moved. Each holds graphics memory, or a decoder's, until it is closed. */
const MEDIA = ["ImageBitmap", "VideoFrame", "AudioData"];

/** These can be moved, but not copied. */
const MOVE_ONLY = [
  "MessagePort",
  "OffscreenCanvas",
  "ReadableStream",
  "WritableStream",
  "TransformStream",
  "MediaSourceHandle",
  "MediaStreamTrack",
  "RTCDataChannel",
  "FileHandle",
];

/**
 * These can usually be copied. The exceptions are a Blob that Node reads from disk, and ImageData whose buffer was
 * moved.
 */
const USUALLY_CLONEABLE = ["Blob", "ImageData"];

/** The platform could clone these too, but the instances inside them would lose their classes. */
const CONTAINERS = ["Object", "Map", "Set", "Error"];

/** The prototypes whose instances the platform has been seen to clone. */
const cloneable = new WeakSet<object>();

/**
 * Node's FileHandle, X509Certificate and others have the tag "Object", so they are recognised by Node's clone hooks.
 */
function hasNodeCloneHook(value: object): boolean {
  const prototype = Object.getPrototypeOf(value);
  if (!prototype) return false;
  const symbols = Object.getOwnPropertySymbols(prototype);
  return symbols.some(({ description }) => description?.startsWith("messaging_")) || hasNodeCloneHook(prototype);
}

/** Whether `value`, which the platform has cloned, is a platform object. */
export const isPlatformKind = (value: object): boolean =>
  !CONTAINERS.includes(kindOf(value)) || hasNodeCloneHook(value);

/** This compares class names and not tags, since Node tags a MessagePort as "EventTarget". */
const isOneOf = (names: string[], value: object): boolean => names.includes(className(value)) && isPlatformKind(value);

export const mustMove = (value: object): boolean => isOneOf(MOVE_ONLY, value);

export const canMove = (value: object): boolean =>
  kindOf(value) === "ArrayBuffer" || isOneOf(MEDIA, value) || mustMove(value);

/**
 * Whether the platform can bring `value` to another thread as an instance of the same class. Platforms differ in what
 * they clone, and some turn the rest into plain objects without an error, so the first instance of a class is tried.
 */
export function isPlatformObject(value: object, prototype: object): boolean {
  if (!isPlatformKind(value)) return false;
  if (cloneable.has(prototype) || canMove(value)) return true;
  try {
    const copy = structuredClone(value);
    if (isPlatformKind(copy) && className(copy) === className(value)) cloneable.add(prototype);
  } catch {
    // Let a Blob or ImageData through, so that `postMessage` reports why it cannot be cloned.
    return isOneOf(USUALLY_CLONEABLE, value);
  }
  return cloneable.has(prototype);
}
