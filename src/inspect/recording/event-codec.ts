import { Catalog, type Events } from "../../catalog/catalog.js";
import { TextList } from "../../catalog/text/list.js";
import type { Meter } from "../../catalog/text/meter.js";
import { isRecord, type Names } from "../../catalog/text/rules.js";
import { TextCodec } from "../../catalog/text/text-codec.js";
import { EventfallError } from "../../core/errors.js";
import type { BusId } from "../../core/keys.js";
import type { Path } from "../../core/seam.js";
import type { Start, StoredError, StoredId } from "./format.js";
import { type IdNames, Naming, restoreId } from "./ids.js";

/** For checking a recording, when the IDs that its events will make do not exist yet. */
const ANY_NAME: Names = { nameOf: () => undefined, find: () => ({}) };

/** Goes from events and IDs to what a recording holds of them, and back. */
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

  /** The fields of a `Start`. */
  start(event: object, id: BusId, path: Path | undefined, meter: Meter): string {
    if (!path) return `"event":${this.event(event, meter)},"id":${storedJson(this.naming.store(id), meter)}`;
    const ids = new TextList();
    for (const each of path.ids) ids.add(storedJson(this.naming.store(each), meter));
    const written = `{"kind":"${path.kind}","ids":[${ids.text()}],"bubbles":${!!path.bubbles}}`;
    return `"event":${this.event(event, meter)},"path":${written}`;
  }

  /** The event and the IDs of `start`, which is used up. */
  restore(start: Start): { event: object; ids: BusId[] } {
    return restore(start, this.#codec, this.naming);
  }

  /** Throws what `restore` would, as far as can be told before a replay. */
  check(start: Start): void {
    restore(start, this.#checkingCodec, this.#checkingNames);
  }
}

function restore({ event: encoded, id, path }: Start, codec: TextCodec, names: Names): { event: object; ids: BusId[] } {
  const event = codec.decode(encoded, "event");
  if (typeof event !== "object" || !event)
    throw new EventfallError("ERR_BAD_RECORDING", "Its event is not an object. Mend the line, or record again.");
  return { event, ids: (path?.ids ?? [id ?? null]).map((each) => restoreId(each, names)) };
}

/** An ID or an error as JSON. Each field of either is a string. */
export function storedJson(stored: StoredId | StoredError, meter: Meter): string {
  if (typeof stored === "string") return meter.quote(stored);
  if (typeof stored === "number" || stored === null) return meter.count(String(stored));
  const fields = Object.entries(stored).map(([key, text]) => meter.count(`"${key}":`) + meter.quote(text));
  return `{${fields.join(",")}}`;
}

/** Whatever was thrown. It never throws itself, and leaves out the names of classes, which minifying changes. */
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
