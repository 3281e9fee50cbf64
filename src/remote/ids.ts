import type { TextCodec } from "../catalog/text/text-codec.js";
import { describe, describeId } from "../core/describe.js";
import { EventfallError } from "../core/errors.js";
import { type BusId, ROOT } from "../core/keys.js";
import { badMessage } from "./wire.js";

/** An ID that means the same on another bus. So does `ROOT`. */
export type RemoteId = string | number | bigint;

export const isRemoteId = (id: unknown): id is RemoteId | typeof ROOT =>
  typeof id === "string" || typeof id === "number" || typeof id === "bigint" || id === ROOT;

/** An ID as it travels, where null stands for `ROOT`. */
export function toWireId(id: BusId): RemoteId | null {
  if (isRemoteId(id)) return id === ROOT ? null : id;
  throw new EventfallError(
    "ERR_LOCAL_ID",
    `The ID ${describeId(id)} means nothing on another bus. Publish under ROOT, a string, a number or a bigint.`,
  );
}

export function fromWireId(id: unknown): BusId {
  if (id === null) return ROOT;
  if (isRemoteId(id)) return id;
  throw badMessage(`its ID is ${describe(id)}`);
}

/** Strings, finite numbers and null are written as plain JSON. Any other ID is written in the text encoding. */
export function idToJson(id: RemoteId | null, codec: TextCodec): string {
  const isJson = typeof id === "string" || id === null || Number.isFinite(id);
  return isJson ? JSON.stringify(id) : codec.stringify(id, "id");
}

/** The reverse of `idToJson`. The result is not validated: `fromWireId` does that. */
export const idFromJson = (json: unknown, codec: TextCodec): unknown =>
  typeof json === "object" && json !== null ? codec.decode(json, "id") : json;
