import { className } from "../../core/describe.js";
import type { Catalog } from "../catalog.js";
import { type CatalogEntry, encodeBy } from "../codec.js";
import { codecCycle, pathText, tooDeep, unencodable } from "../faults.js";
import { kindOf, lengthOf, type ViewClass, viewClassOf } from "../realms.js";
import { builtInName, errorKeys } from "../thrown.js";
import {
  ARRAY,
  BARE,
  BUFFER,
  type ClonedNode,
  CODEC,
  ERROR,
  FILE,
  HREF,
  isShared,
  MAP,
  MAX_DEPTH,
  nodeBuffer,
  OBJECT,
  SET,
  SPARSE,
} from "./format.js";
import { isPlatformObject, mustMove } from "./platform.js";

/** What the caller will transfer: nothing, the platform objects that cannot be copied, or all that can be moved. */
export type Moves = "nothing" | "uncopyable" | "all";

/**
 * A copy of `value` as it is now, for `postMessage`. `where` names the value in errors, such as "event". Shared memory
 * is not copied. Platform objects are not copied either, but added to `found`, and so are whole buffers if `moves` is
 * "all".
 */
export function toCloned(value: unknown, catalog: Catalog, where: string, found?: object[], moves?: Moves): unknown {
  if (standsForItself(value)) return value;
  return (
    flatNode(value as object, catalog) ?? new ClonedWriter(catalog, found ?? [], moves ?? "nothing").write(value, where)
  );
}

/** `flatNode` slices its arrays from this one. V8 treats `new Array(length)` as having holes, and clones it slowly. */
const BLANK: readonly unknown[] = /* @__PURE__ */ Array.from(" ".repeat(129));

/** The fast path for most events: an instance whose fields are all primitives. Undefined for any other value. */
function flatNode(value: object, catalog: Catalog): ClonedNode | undefined {
  const entry = catalog.find(value);
  if (!entry || entry.codec || value instanceof Error) return undefined;
  const keys = Object.keys(value);
  const length = 1 + 2 * keys.length;
  if (length > BLANK.length) return undefined;
  const node: ClonedNode = BLANK.slice(0, length);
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

class ClonedWriter {
  /** The keys from the top-level value down to the value that is being written. */
  readonly #path: (string | number)[] = [];
  readonly #copies = new Map<object, unknown>();

  constructor(
    readonly catalog: Catalog,
    readonly found: object[],
    readonly moves: Moves,
  ) {}

  write(value: unknown, key: string | number): unknown {
    if (standsForItself(value)) return value;
    this.#path.push(key);
    if (typeof value !== "object")
      throw unencodable(this.fieldPath(), `is a ${typeof value}`, "Send data in its place");
    const known = this.#copies.get(value as object);
    if (Array.isArray(known) && known[0] === CODEC && known.length === 2) throw codecCycle(this.fieldPath(), known[1]);
    const copy = known ?? this.#copy(value as object);
    this.#path.pop();
    return copy;
  }

  #copy(value: object): unknown {
    if (this.#path.length > MAX_DEPTH) throw tooDeep(this.#path[0] as string, MAX_DEPTH);
    const entry = this.catalog.find(value);
    if (entry?.codec) {
      const node = this.#remember<ClonedNode>(value, [CODEC, entry.name]);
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
    return this.#remember(value, this.#leaf(value, prototype));
  }

  #remember<Copy>(value: object, copy: Copy): Copy {
    this.#copies.set(value, copy);
    return copy;
  }

  #fields(value: object, node: ClonedNode, keys: readonly string[]): ClonedNode {
    this.#remember(value, node);
    for (const key of keys) node.push(key, this.write((value as Record<string, unknown>)[key], key));
    return node;
  }

  #error(error: Error, entry: CatalogEntry | undefined): ClonedNode {
    return this.#fields(error, [ERROR, entry?.name, builtInName(error)], errorKeys(error));
  }

  #array(array: readonly unknown[]): ClonedNode {
    let dense = 0;
    while (dense < array.length && (array[dense] !== undefined || dense in array)) dense++;
    if (dense < array.length) {
      const node = this.#remember<ClonedNode>(array, [SPARSE, array.length]);
      for (const index of Object.keys(array).map(Number))
        if (Number.isInteger(index) && index >= 0) node.push(index, this.write(array[index], index));
      return node;
    }
    const node = this.#remember<ClonedNode>(array, [ARRAY]);
    for (let index = 0; index < dense; index++) node.push(this.write(array[index], index));
    return node;
  }

  #map(map: Map<unknown, unknown>): ClonedNode {
    const node = this.#remember<ClonedNode>(map, [MAP]);
    for (const [key, value] of map)
      node.push(this.write(key, "keys()"), this.write(value, typeof key === "string" ? key : "values()"));
    return node;
  }

  #set(set: Set<unknown>): ClonedNode {
    const node = this.#remember<ClonedNode>(set, [SET]);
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
    } else if (isPlatformObject(value, prototype)) return this.#platformObject(value);
    if (prototype !== globalThis.File?.prototype) throw this.catalog.refusal(value, this.fieldPath());
    const file = value as File;
    return [FILE, this.#platformObject(new Blob([file], { type: file.type })), file.name, file.lastModified];
  }

  #platformObject(value: object): object {
    if (this.moves === "nothing" && mustMove(value))
      throw unencodable(this.fieldPath(), `(${className(value)}) can only be moved`, "Give the action transfer: true");
    this.found.push(value);
    return value;
  }

  #buffer(buffer: ArrayBuffer): ArrayBuffer {
    if (this.moves !== "all" || buffer.byteLength === 0) return this.#bytes(buffer, 0);
    this.found.push(buffer);
    return buffer;
  }

  /** For a view on part of a buffer, only that part is copied. The rest may be large, or hold unrelated data. */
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
      throw unencodable(this.fieldPath(), "was transferred earlier", "Transfer a buffer only once");
    }
  }

  fieldPath(): string {
    return pathText(this.#path[0] as string, this.#path.slice(1));
  }
}
