import { Catalog, type Events } from "../../catalog/catalog.js";
import { TextList } from "../../catalog/text/list.js";
import type { Meter } from "../../catalog/text/meter.js";
import { isRecord, type Names } from "../../catalog/text/rules.js";
import { TextCodec } from "../../catalog/text/text-codec.js";
import { EventfallError } from "../../core/errors.js";
import type { BusId } from "../../core/keys.js";
import type { Path } from "../../core/seam.js";
import type { EncodedStart } from "./encoded-delivery.js";
import type { Start, StoredError, StoredId } from "./format.js";
import { type IdNames, Naming, restoreId } from "./ids.js";

/**
 * Accepts every name. It is used to check a recording before the replay has created the objects that the names refer
 * to.
 */
const ANY_NAME: Names = { nameOf: () => undefined, find: () => ({}) };

/** Converts events and IDs to their recorded form, and back. */
export class EventCodec {
  readonly catalog: Catalog;
  readonly naming: Naming;
  readonly #codec: TextCodec;
  readonly #checkingNames: Names;
  readonly #checkingCodec: TextCodec;

  constructor(events: Events, ids: IdNames | undefined) {
    const catalog = new Catalog(events);
    this.catalog = catalog;
    this.naming = new Naming(ids);
    // A stack differs from machine to machine, so it could never be compared.
    this.#codec = new TextCodec(catalog, { stacks: false, names: this.naming });
    this.#checkingNames = this.naming.isFixed ? this.naming : ANY_NAME;
    this.#checkingCodec = new TextCodec(catalog, { names: this.#checkingNames });
  }

  event(event: object, meter: Meter): string {
    return this.#codec.write(event, meter, "event");
  }

  start(event: object, id: BusId, path: Path | undefined, meter: Meter): EncodedStart {
    if (!path) return { event: this.event(event, meter), id: storedJson(this.naming.store(id), meter) };
    const layers = path.above ? `,"layers":${this.#idList(path.above.ids, meter)}` : "";
    const written = `{"kind":"${path.kind}","ids":${this.#idList(path.ids, meter)},"bubbles":${!!path.bubbles}${layers}}`;
    return { event: this.event(event, meter), path: written };
  }

  #idList(ids: readonly BusId[], meter: Meter): string {
    const list = new TextList();
    for (const id of ids) list.add(storedJson(this.naming.store(id), meter));
    return `[${list.text()}]`;
  }

  /** Rebuilds the event and the IDs of `start`. This changes `start` in place. */
  restore(start: Start): Restored {
    return restore(start, this.#codec, this.naming);
  }

  /** Throws the errors of `restore` that can be detected before the replay begins. */
  check(start: Start): void {
    restore(start, this.#checkingCodec, this.#checkingNames);
  }
}

/** A `Start`, with a real event and real IDs. */
export interface Restored {
  event: object;
  ids: BusId[];
  layers: BusId[] | undefined;
}

function restore({ event: encoded, id, path }: Start, codec: TextCodec, names: Names): Restored {
  const event = codec.decode(encoded, "event");
  if (typeof event !== "object" || !event)
    throw new EventfallError("ERR_BAD_RECORDING", "Its event is not an object. Mend the line, or record again.");
  const restoreAll = (ids: StoredId[]): BusId[] => ids.map((each) => restoreId(each, names));
  return { event, ids: restoreAll(path?.ids ?? [id ?? null]), layers: path?.layers && restoreAll(path.layers) };
}

/** Writes an ID or an error as JSON. In their object forms, every field is a string. */
export function storedJson(stored: StoredId | StoredError, meter: Meter): string {
  if (typeof stored === "string") return meter.quote(stored);
  if (typeof stored === "number" || stored === null) return meter.count(String(stored));
  const fields = Object.entries(stored).map(([key, text]) => meter.count(`"${key}":`) + meter.quote(text));
  return `{${fields.join(",")}}`;
}

/** The recorded form of any thrown value. It never throws, and leaves out class names, since minifying changes them. */
export function storeError(thrown: unknown): StoredError {
  try {
    if (!isRecord(thrown)) return { message: typeof thrown === "function" ? "a function" : String(thrown) };
    const { name, code, message } = thrown;
    return {
      ...(typeof name === "string" && { name }),
      ...((typeof code === "string" || typeof code === "number") && { code: String(code) }),
      message: typeof message === "string" ? message : "an object",
    };
  } catch {
    return { message: "an object" };
  }
}
