// An event as a line of a bridge's message: `[id, <the event in the text encoding>]`. An ID that JSON has a form for
// stands for itself, and any other is in the text encoding too.

import type { Catalog } from "../../catalog/catalog.js";
import { TextCodec } from "../../catalog/text.js";
import { isRecord } from "../../catalog/text-rules.js";
import type { RemoteId } from "../ids.js";
import { badMessage } from "../wire.js";
import { MAX_BYTES } from "./lines.js";

export class EventFormat {
  readonly #codec: TextCodec;

  constructor(catalog: Catalog) {
    this.#codec = new TextCodec(catalog, { maxLength: MAX_BYTES });
  }

  write(event: object, id: RemoteId | null): string {
    const isJson = typeof id === "string" || id === null || Number.isFinite(id);
    return `[${isJson ? JSON.stringify(id) : this.#codec.stringify(id, "id")},${this.#codec.stringify(event, "event")}]`;
  }

  /** Decoded, but not yet known to be an ID and an event. */
  read(line: string): { id: unknown; event: unknown } {
    let pair: unknown;
    try {
      pair = JSON.parse(line);
    } catch {
      throw badMessage("a line is not JSON");
    }
    if (!Array.isArray(pair) || pair.length !== 2) throw badMessage("a line is not [id, event]");
    const id: unknown = isRecord(pair[0]) ? this.#codec.decode(pair[0], "id") : pair[0];
    return { id, event: this.#codec.decode(pair[1], "event") };
  }
}
