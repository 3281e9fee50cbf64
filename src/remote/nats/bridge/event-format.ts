// An event as a line of a bridge's message: `[id, <the event in the text encoding>]`.

import type { Catalog } from "../../../catalog/catalog.js";
import { TextCodec } from "../../../catalog/text/text-codec.js";
import { idFromJson, idToJson, type RemoteId } from "../../ids.js";
import { badMessage } from "../../wire.js";
import { MAX_BYTES, parseLine } from "../message-format.js";

export class EventFormat {
  readonly #codec: TextCodec;

  constructor(catalog: Catalog) {
    this.#codec = new TextCodec(catalog, { maxLength: MAX_BYTES });
  }

  write(event: object, id: RemoteId | null): string {
    return `[${idToJson(id, this.#codec)},${this.#codec.stringify(event, "event")}]`;
  }

  /** Decodes a line. The caller must still check that the results are a valid ID and an event. */
  read(line: string): { id: unknown; event: unknown } {
    const pair = parseLine(line, "a line");
    if (!Array.isArray(pair) || pair.length !== 2) throw badMessage("a line is not [id, event]");
    return { id: idFromJson(pair[0], this.#codec), event: this.#codec.decode(pair[1], "event") };
  }
}
