// Rebuilds events and IDs from their recorded form.

import type { Catalog } from "../../../catalog/catalog.js";
import type { Names } from "../../../catalog/text/rules.js";
import { TextCodec } from "../../../catalog/text/text-codec.js";
import { EventfallError } from "../../../core/errors.js";
import { type BusId, ROOT } from "../../../core/keys.js";
import type { Start, StoredId } from "../format.js";

/** A `Start`, with a real event and real IDs. */
export interface Restored {
  event: object;
  ids: BusId[];
  layers: BusId[] | undefined;
}

/** Rebuilds the event and the IDs of a `Start`, which it changes in place. */
export function restore({ event: encoded, id, path }: Start, catalog: Catalog, names: Names): Restored {
  const event = new TextCodec(catalog, { names }).decode(encoded, "event");
  if (typeof event !== "object" || !event)
    throw new EventfallError("ERR_BAD_RECORDING", "Its event is not an object. Mend the line, or record again.");
  const restoreAll = (ids: StoredId[]): BusId[] => ids.map((each) => restoreId(each, names));
  return { event, ids: restoreAll(path?.ids ?? [id ?? null]), layers: path?.layers && restoreAll(path.layers) };
}

function restoreId(id: StoredId, names: Names): BusId {
  if (typeof id !== "object") return id;
  if (id === null) return ROOT;
  if ("name" in id) return names.find(id.name);
  return "bigint" in id ? BigInt(id.bigint) : Number(id.number);
}
