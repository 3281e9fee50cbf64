// The format of the data that is given to `postMessage`. Primitives, Dates, RegExps, buffers, typed arrays and platform
// objects are sent as they are. Any other object becomes a node: an array that starts with a tag. An object that occurs
// twice becomes one node that occurs twice. A structured clone preserves that, so shared references and cycles need no
// special notation.

import { kindOf } from "../realms.js";

/** A node whose tag is a string, `[name, key, value, …]`, is an instance of the catalog class with that name. */
export type ClonedNode = unknown[];

/** `[OBJECT, key, value, …]` */
export const OBJECT = 0;
/** `[BARE, key, value, …]`: an object with no prototype. */
export const BARE = 1;
/** `[ARRAY, item, …]` */
export const ARRAY = 2;
/** `[SPARSE, length, index, item, …]`: an array with holes. */
export const SPARSE = 3;
/** `[MAP, key, value, …]` */
export const MAP = 4;
/** `[SET, item, …]` */
export const SET = 5;
/** `[CODEC, name, what encode returned]` */
export const CODEC = 6;
/** `[ERROR, name in the catalog or undefined, built-in class, key, value, …]` */
export const ERROR = 7;
/** `[BUFFER, Uint8Array]`: a Buffer of Node's. */
export const BUFFER = 8;
/** `[HREF, text]`: a URL. */
export const HREF = 9;
/** `[FILE, Blob, name, lastModified]`: a File where the platform would clone it as a bare Blob, as Node 20 does. */
export const FILE = 10;

/** How deep objects may be nested. Not far beyond this depth, the platform's structured clone overflows its stack. */
export const MAX_DEPTH = 1000;

export const isShared = (value: unknown): value is SharedArrayBuffer => kindOf(value) === "SharedArrayBuffer";

/** Node's `Buffer`, where there is one. */
export const nodeBuffer = (): { prototype: object; from(...place: unknown[]): object } | undefined =>
  Reflect.get(globalThis, "Buffer");
