import type { Catalog } from "../catalog.js";
import { type CatalogEntry, encodeBy } from "../codec.js";
import { codecCycle, placeOf, tooDeep, unencodable } from "../faults.js";
import { kindOf, lengthOf, type ViewClass, viewClassOf } from "../realms.js";
import { builtInName, errorKeys } from "../thrown.js";
import {
  ARRAY,
  BARE,
  BUFFER,
  CODEC,
  ERROR,
  HREF,
  isShared,
  MAP,
  MAX_DEPTH,
  type Node,
  nodeBuffer,
  OBJECT,
  SET,
  SPARSE,
} from "./format.js";

/**
 * A copy of `value` as it is now, which `postMessage` is sure to accept. `where` names the value in errors, such as
 * "event". Shared memory is not copied. Given `moved`, whole buffers are not either: they are added to it, for the
 * caller to transfer.
 */
export function toCloned(value: unknown, catalog: Catalog, where: string, moved?: Set<ArrayBuffer>): unknown {
  if (standsForItself(value)) return value;
  return flatNode(value as object, catalog) ?? new Writer(catalog, moved).write(value, where);
}

/** Flat nodes are cut from this. V8 takes a `new Array(length)` to have holes, and clones it slowly, index by index. */
const BLANK: readonly unknown[] = /* @__PURE__ */ Array.from(" ".repeat(129));

/** The fast path, for most events: an instance whose fields are primitives. Its node has no spare capacity. */
function flatNode(value: object, catalog: Catalog): Node | undefined {
  const entry = catalog.find(value);
  if (!entry || entry.codec || value instanceof Error) return undefined;
  const keys = Object.keys(value);
  const length = 1 + 2 * keys.length;
  if (length > BLANK.length) return undefined;
  const node: Node = BLANK.slice(0, length);
  let at = 0;
  node[at++] = entry.name;
  for (const key of keys) {
    const field = (value as Record<string, unknown>)[key];
    if (!standsForItself(field)) return undefined;
    node[at++] = key;
    node[at++] = field;
  }
  return node;
}

const standsForItself = (value: unknown): boolean =>
  typeof value === "object" ? value === null : typeof value !== "function" && typeof value !== "symbol";

/** Whether it is `Object.prototype`: this realm's, or that of another, such as a frame. */
const isObjectPrototype = (prototype: object): boolean =>
  prototype === Object.prototype || (!Object.getPrototypeOf(prototype) && prototype.constructor?.name === "Object");

/** Under Jest, the buffer of a `new Float64Array()` is not of the global `ArrayBuffer`. */
const isBufferPrototype = (prototype: object): boolean =>
  kindOf(prototype) === "ArrayBuffer" && Object.hasOwn(prototype, Symbol.toStringTag);

class Writer {
  /** The keys that lead to what is being written. */
  readonly #path: (string | number)[] = [];
  readonly #copies = new Map<object, unknown>();

  constructor(
    readonly catalog: Catalog,
    readonly moved: Set<ArrayBuffer> | undefined,
  ) {}

  write(value: unknown, key: string | number): unknown {
    if (standsForItself(value)) return value;
    this.#path.push(key);
    if (typeof value !== "object") throw unencodable(this.place(), `is a ${typeof value}`, "Send data in its place");
    const known = this.#copies.get(value as object);
    if (Array.isArray(known) && known[0] === CODEC && known.length === 2) throw codecCycle(this.place(), known[1]);
    const copy = known ?? this.#copy(value as object);
    this.#path.pop();
    return copy;
  }

  #copy(value: object): unknown {
    if (this.#path.length > MAX_DEPTH) throw tooDeep(this.#path[0] as string, MAX_DEPTH);
    const entry = this.catalog.find(value);
    if (entry?.codec) {
      const node = this.#note<Node>(value, [CODEC, entry.name]);
      node.push(this.write(encodeBy(entry, value, this), "encode()"));
      return node;
    }
    if (value instanceof Error) return this.#error(value, entry);
    if (entry) return this.#fields(value, [entry.name], Object.keys(value));
    const prototype = Object.getPrototypeOf(value);
    if (prototype === null) return this.#fields(value, [BARE], Object.keys(value));
    if (isObjectPrototype(prototype)) return this.#fields(value, [OBJECT], Object.keys(value));
    if (Array.isArray(value) && Array.isArray(prototype)) return this.#array(value);
    if (prototype === Map.prototype) return this.#map(value as Map<unknown, unknown>);
    if (prototype === Set.prototype) return this.#set(value as Set<unknown>);
    return this.#note(value, this.#leaf(value, prototype));
  }

  #note<Copy>(value: object, copy: Copy): Copy {
    this.#copies.set(value, copy);
    return copy;
  }

  #fields(value: object, node: Node, keys: readonly string[]): Node {
    this.#note(value, node);
    for (const key of keys) node.push(key, this.write((value as Record<string, unknown>)[key], key));
    return node;
  }

  #error(error: Error, entry: CatalogEntry | undefined): Node {
    return this.#fields(error, [ERROR, entry?.name, builtInName(error)], errorKeys(error));
  }

  #array(array: readonly unknown[]): Node {
    let dense = 0;
    while (dense < array.length && (array[dense] !== undefined || dense in array)) dense++;
    if (dense < array.length) {
      const node = this.#note<Node>(array, [SPARSE, array.length]);
      for (const index of Object.keys(array).map(Number))
        if (Number.isInteger(index) && index >= 0) node.push(index, this.write(array[index], index));
      return node;
    }
    const node = this.#note<Node>(array, [ARRAY]);
    for (let index = 0; index < dense; index++) node.push(this.write(array[index], index));
    return node;
  }

  #map(map: Map<unknown, unknown>): Node {
    const node = this.#note<Node>(map, [MAP]);
    for (const [key, value] of map)
      node.push(this.write(key, "keys()"), this.write(value, typeof key === "string" ? key : "values()"));
    return node;
  }

  #set(set: Set<unknown>): Node {
    const node = this.#note<Node>(set, [SET]);
    for (const item of set) node.push(this.write(item, "values()"));
    return node;
  }

  #leaf(value: object, prototype: object): unknown {
    if (prototype === Date.prototype) return new Date(value as Date);
    if (prototype === RegExp.prototype) return new RegExp(value as RegExp);
    if (prototype === globalThis.URL?.prototype) return [HREF, (value as URL).href];
    if (isShared(value)) return value;
    if (isBufferPrototype(prototype)) return this.#buffer(value as ArrayBuffer);
    if (ArrayBuffer.isView(value)) {
      if (prototype === nodeBuffer()?.prototype) return [BUFFER, this.#view(value, Uint8Array)];
      const type = viewClassOf(value);
      if (prototype === type.prototype) return this.#view(value, type);
    }
    throw this.catalog.refusal(value, this.place());
  }

  #buffer(buffer: ArrayBuffer): ArrayBuffer {
    if (!this.moved || buffer.byteLength === 0) return this.#bytes(buffer, 0);
    this.moved.add(buffer);
    return buffer;
  }

  /** A view on part of a buffer takes only that part along: the rest may be large, or somebody else's. */
  #view(view: ArrayBufferView, type: ViewClass): ArrayBufferView {
    const { buffer, byteOffset, byteLength } = view;
    const length = lengthOf(view);
    if (byteLength === buffer.byteLength || isShared(buffer))
      return new type(this.write(buffer, "buffer") as ArrayBufferLike, byteOffset, length);
    return new type(this.#bytes(buffer, byteOffset, byteOffset + byteLength), 0, length);
  }

  #bytes(buffer: ArrayBuffer, from: number, to?: number): ArrayBuffer {
    try {
      return buffer.slice(from, to);
    } catch (error) {
      if (buffer.byteLength > 0) throw error;
      throw unencodable(this.place(), "was transferred earlier", "Transfer a buffer only once");
    }
  }

  place(): string {
    return placeOf(this.#path[0] as string, this.#path.slice(1));
  }
}
