// On a socket, a class is identified by its number in the catalog, so both sides must have the same catalog.

import type { Catalog } from "../../catalog/catalog.js";
import { type CatalogEntry, isLayout, whyCodec } from "../../catalog/codec.js";
import { Packet } from "../../catalog/packet/packet.js";
import { EventfallError, MistakeError, mistake } from "../../core/errors.js";
import { hashOf } from "../../support/hash.js";

export interface WireClass {
  readonly number: number;
  readonly entry: CatalogEntry;
  /** Undefined for a class that travels as text. */
  readonly packet: Packet | undefined;
  /** An instance with no fields, to ask `accept` about before an event is decoded. */
  readonly sample: object;
  /** A hash of its name, its layout and whether it has a codec. It catches mistakes, and is not a security check. */
  readonly hash: number;
}

export class WireClasses {
  readonly all: readonly WireClass[];
  readonly #byEntry: Map<CatalogEntry | undefined, WireClass>;
  /**
   * Everything that decides how events are written. It is one flat list, since it is compared for each link of a
   * broadcast.
   */
  #parts: readonly unknown[];

  constructor(readonly catalog: Catalog) {
    checkLayouts(catalog);
    this.all = catalog.classes().map((entry, number) => {
      const layout = catalog.layoutOf(entry);
      const packet = layout && new Packet(entry, layout);
      const hash = hashOf(JSON.stringify([entry.name, !!entry.codec, packet?.shape.text]));
      return { number, entry, packet, sample: Object.create(entry.type.prototype), hash };
    });
    this.#byEntry = new Map(this.all.map((each) => [each.entry, each]));
    this.#parts = this.all.flatMap(({ entry }) => [entry.name, entry.type, entry.codec, catalog.layoutOf(entry)]);
  }

  find(event: object): WireClass | undefined {
    return this.#byEntry.get(this.catalog.find(event));
  }

  /** Whether `other` has the very same classes, codecs and layouts, and so writes every event as these do. */
  equals(other: WireClasses): boolean {
    const theirs = other.#parts;
    if (this.#parts === theirs) return true;
    if (this.#parts.length !== theirs.length || this.#parts.some((part, index) => part !== theirs[index])) return false;
    // Share the other list, so that the next comparison is a single `===`.
    this.#parts = theirs;
    return true;
  }

  /** Throws unless `hashes` are those of these classes. */
  checkSame(hashes: readonly number[]): void {
    if (hashes.length === this.all.length && this.all.every(({ hash }, number) => hash === hashes[number])) return;
    const theirs = new Set(hashes);
    const names = this.all.filter(({ hash }) => !theirs.has(hash)).map(({ entry }) => entry.name);
    const difference =
      names.length > 0
        ? `it lacks ${names.slice(0, 10).join(", ")}, or has another layout or codec for it`
        : `it has ${hashes.length} classes, and this one has ${this.all.length}`;
    throw new EventfallError(
      "ERR_CATALOG_DIFFERS",
      `The other side has another catalog: ${difference}. Give both the same events, or reload a page that is out of date.`,
    );
  }
}

/**
 * Throws if a layout is not valid. Other users of a catalog ignore layouts, since a module may export an unrelated
 * object that has a `type` and a `layout`.
 */
function checkLayouts(catalog: Catalog): void {
  for (const [prototype, { name, layout }] of catalog.layouts) {
    if (!isLayout(layout)) mistake(`events.${name}.layout`, "a typed-binary schema, such as bin.object({})", layout);
    if (catalog.find(Object.create(prototype))) continue;
    throw new MistakeError(`The class of events.${name} ${whyCodec(prototype)}. Add encode and decode to its entry.`);
  }
}
