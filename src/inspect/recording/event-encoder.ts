import { Catalog, type Events } from "../../catalog/catalog.js";
import { badData } from "../../catalog/faults.js";
import type { Meter } from "../../catalog/text/meter.js";
import { TextWriter } from "../../catalog/text/write.js";
import type { BusId } from "../../core/keys.js";
import { Broadcast, type Path } from "../../core/seam.js";
import { isRecord } from "../../support/json.js";
import type { Start, StoredError, StoredId } from "./format.js";
import { type IdNames, Naming } from "./ids.js";

/** What a recording holds of a path. */
export type PathFields = Pick<Path, "kind" | "ids" | "bubbles" | "above">;

/** Converts events and IDs to their recorded form. It uses no TextCodec, so that a recorder bundles no decoder. */
export class EventEncoder {
  readonly catalog: Catalog;
  readonly naming: Naming;

  constructor(events: Events, ids: IdNames | undefined) {
    this.catalog = new Catalog(events);
    this.naming = new Naming(ids);
  }

  event(event: object, meter: Meter): string {
    // A stack differs from machine to machine, so it could never be compared.
    const rules = { catalog: this.catalog, names: this.naming, stacks: false, badData };
    return new TextWriter(rules, meter, "event").write(event);
  }

  /** The fields of a `Start` as JSON, without braces, for a line or a "publish" step. */
  startFields(event: object, id: BusId, path: PathFields | undefined, meter: Meter): string {
    if (!path) return `"event":${this.event(event, meter)},"id":${storedJson(this.naming.store(id), meter)}`;
    const layers = path.above ? `,"layers":${this.#idList(path.above.ids, meter)}` : "";
    const levels = path instanceof Broadcast ? meter.count(`,"levels":[${path.levels}]`) : "";
    const ids = this.#idList(path.ids, meter);
    const written = `{"kind":"${path.kind}","ids":${ids},"bubbles":${!!path.bubbles}${layers}${levels}}`;
    return `"event":${this.event(event, meter)},"path":${written}`;
  }

  /** The `Start` that a recording would hold for this publish. */
  start(event: object, id: BusId, path: Path | undefined, meter: Meter): Start {
    return JSON.parse(`{${this.startFields(event, id, path, meter)}}`);
  }

  #idList(ids: readonly BusId[], meter: Meter): string {
    return `[${ids.map((id) => storedJson(this.naming.store(id), meter)).join(",")}]`;
  }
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
