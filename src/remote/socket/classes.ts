// The classes of a catalog as a socket knows them: by number, which both sides must therefore agree on.

import type { Catalog } from "../../catalog/catalog.js";
import type { CatalogEntry } from "../../catalog/codec.js";
import { Packet } from "../../catalog/packet/packet.js";
import { EventfallError } from "../../core/errors.js";

export interface WireClass {
  readonly number: number;
  readonly entry: CatalogEntry;
  /** Undefined for a class that travels as text. */
  readonly packet: Packet | undefined;
  /** An instance with no fields, to ask `accept` about before an event is decoded. */
  readonly sample: object;
  /** A hash of its name, its layout and whether it has a codec. */
  readonly hash: number;
}

export class WireClasses {
  readonly all: readonly WireClass[];
  readonly #byEntry: Map<CatalogEntry | undefined, WireClass>;

  constructor(readonly catalog: Catalog) {
    catalog.checkLayouts();
    this.all = catalog.classes().map((entry, number) => {
      const layout = catalog.layoutOf(entry);
      const packet = layout && new Packet(entry, layout);
      const hash = hashOf(JSON.stringify([entry.name, !!entry.codec, packet?.shape.text]));
      return { number, entry, packet, sample: Object.create(entry.type.prototype), hash };
    });
    this.#byEntry = new Map(this.all.map((each) => [each.entry, each]));
  }

  find(event: object): WireClass | undefined {
    return this.#byEntry.get(this.catalog.find(event));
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

/** FNV-1a, 32 bits. It guards against slips. A side that lies about its catalog gains nothing. */
function hashOf(text: string): number {
  let hash = 0x811c9dc5;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), 0x01000193);
  return hash >>> 0;
}
