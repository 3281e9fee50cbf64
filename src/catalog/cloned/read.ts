import { describe } from "../../core/describe.js";
import type { Catalog } from "../catalog.js";
import { type CatalogEntry, decodeBy } from "../codec.js";
import { badData, tooDeep } from "../faults.js";
import { adopt } from "../realms.js";
import { blankError, defineField, setErrorField } from "../thrown.js";
import {
  ARRAY,
  BARE,
  BUFFER,
  type ClonedNode,
  CODEC,
  ERROR,
  FILE,
  HREF,
  MAP,
  MAX_DEPTH,
  nodeBuffer,
  OBJECT,
  SET,
  SPARSE,
} from "./format.js";
import { isPlatformKind } from "./platform.js";

/**
 * Rebuilds the value that `toCloned` copied. `data` may be untrusted: this creates only built-in and catalog classes,
 * runs none of their constructors or setters, and takes time in proportion to the size of `data`.
 */
export function fromCloned(data: unknown, catalog: Catalog): unknown {
  return typeof data === "object" ? new ClonedReader(catalog).read(data) : data;
}

const FIELD_PATH = "what arrived";

function malformed(what: string): never {
  throw badData(FIELD_PATH, `it has ${what}`);
}

/** A placeholder for an instance whose `decode` has not been called yet. */
const UNFINISHED = {};

class ClonedReader {
  #depth = 0;
  /** Most events are flat, so the first node is remembered without a Map. */
  #first: ClonedNode | undefined;
  #firstValue: object | undefined;
  #values: Map<object, object> | undefined;

  constructor(readonly catalog: Catalog) {}

  read(data: unknown): unknown {
    if (typeof data !== "object" || data === null) return data;
    if (!Array.isArray(data)) return this.#leaf(data);
    const known = data === this.#first ? this.#firstValue : this.#values?.get(data);
    if (known === UNFINISHED) malformed("a cycle through a class with a decode function");
    if (known) return known;
    if (++this.#depth > MAX_DEPTH) throw tooDeep(FIELD_PATH, MAX_DEPTH);
    const value = this.#node(data);
    this.#depth--;
    return value;
  }

  fieldPath(): string {
    return FIELD_PATH;
  }

  #leaf(data: object): object {
    const leaf = this.#values?.get(data) ?? adopt(data) ?? (isPlatformKind(data) ? data : malformed(describe(data)));
    if (leaf !== data) this.#values = (this.#values ?? new Map()).set(data, leaf);
    return leaf;
  }

  #node(node: ClonedNode): object {
    const tag = node[0];
    if (typeof tag === "string") return this.#fields(node, Object.create(this.#entry(tag, false).type.prototype));
    switch (tag) {
      case OBJECT:
        return this.#fields(node, {});
      case BARE:
        return this.#fields(node, Object.create(null));
      case ARRAY: {
        const array = this.#remember<unknown[]>(node, []);
        for (let at = 1; at < node.length; at++) array.push(this.#item(node, at));
        return array;
      }
      case SPARSE:
        return this.#sparse(node);
      case MAP: {
        const map = this.#remember(node, new Map());
        for (let at = 1; at < node.length; at += 2) map.set(this.#item(node, at), this.#item(node, at + 1));
        return map;
      }
      case SET: {
        const set = this.#remember(node, new Set());
        for (let at = 1; at < node.length; at++) set.add(this.#item(node, at));
        return set;
      }
      case CODEC:
        return this.#decoded(node);
      case ERROR:
        return this.#error(node);
      case BUFFER: {
        const bytes = node[1];
        if (!(bytes instanceof Uint8Array)) malformed("a Buffer with no bytes");
        return this.#remember(node, nodeBuffer()?.from(bytes.buffer, bytes.byteOffset, bytes.length) ?? bytes);
      }
      case HREF:
        return this.#remember(node, toUrl(node[1]));
      case FILE: {
        const [, blob, name, lastModified] = node as [tag: number, Blob, string, number];
        if (!(blob instanceof Blob) || typeof name !== "string" || typeof lastModified !== "number")
          malformed("a File that is not valid");
        return this.#remember(node, new File([blob], name, { type: blob.type, lastModified }));
      }
      default:
        return malformed("an array that starts with no tag");
    }
  }

  #remember<Value extends object>(node: ClonedNode, value: Value): Value {
    this.#first ??= node;
    if (this.#first === node) this.#firstValue = value;
    else {
      this.#values ??= new Map();
      this.#values.set(node, value);
    }
    return value;
  }

  /** Reads one item of a node. A hole is refused, since a message of a few bytes can declare billions of holes. */
  #item(node: ClonedNode, at: number): unknown {
    const data = node[at];
    return data !== undefined || at in node ? this.read(data) : malformed("a missing value");
  }

  #fields(node: ClonedNode, target: object): object {
    this.#remember(node, target);
    for (let at = 1; at < node.length; at += 2) defineField(target, keyAt(node, at), this.#item(node, at + 1));
    return target;
  }

  #sparse(node: ClonedNode): unknown[] {
    const length = node[1];
    if (!isBelow(length, 2 ** 32)) malformed("an array with no length");
    const array = this.#remember<unknown[]>(node, []);
    // Setting the maximum length first makes the engine store the array as a dictionary, so holes take no memory.
    array.length = 2 ** 32 - 1;
    for (let at = 2; at < node.length; at += 2) {
      const index = node[at];
      if (!isBelow(index, length)) malformed("an index outside its array");
      array[index] = this.#item(node, at + 1);
    }
    array.length = length;
    return array;
  }

  #decoded(node: ClonedNode): object {
    const entry = this.#entry(node[1], true);
    this.#remember(node, UNFINISHED);
    return this.#remember(node, decodeBy(entry, this.#item(node, 2), this));
  }

  #error(node: ClonedNode): Error {
    const entry = typeof node[1] === "string" ? this.catalog.named(node[1]) : undefined;
    const error = this.#remember(node, blankError(node[2], entry));
    for (let at = 3; at < node.length; at += 2) setErrorField(error, keyAt(node, at), this.#item(node, at + 1));
    return error;
  }

  #entry(name: unknown, hasCodec: boolean): CatalogEntry {
    return typeof name === "string" ? this.catalog.expect(name, hasCodec, this) : malformed("a class with no name");
  }
}

const isBelow = (value: unknown, limit: number): value is number =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) < limit;

function toUrl(href: unknown): URL {
  try {
    return new URL(typeof href === "string" ? href : "");
  } catch {
    return malformed("a URL that is not valid");
  }
}

function keyAt(node: ClonedNode, at: number): string {
  const key = node[at];
  return typeof key === "string" ? key : malformed("a field with no name");
}
