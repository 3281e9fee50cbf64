// The format of cloned data. A primitive, a Date, a RegExp, a buffer or a view on one stands for itself. Any other
// object is a node: an array that starts with a tag. An object that occurs twice is one node that occurs twice, which
// a structured clone preserves, so shared references and cycles need no notation.

import { kindOf } from "../realms.js";

/** `[name, key, value, …]`, whose tag is a string, is an instance of the catalog's class of that name. */
export type Node = unknown[];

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

/** How deep objects may be nested. Some way past this, the platform's own clone runs out of stack. */
export const MAX_DEPTH = 1000;

export const isShared = (value: unknown): value is SharedArrayBuffer => kindOf(value) === "SharedArrayBuffer";

/** Node's `Buffer`, where there is one. */
export const nodeBuffer = (): { prototype: object; from(...place: unknown[]): object } | undefined =>
  Reflect.get(globalThis, "Buffer");
