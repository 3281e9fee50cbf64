// Version 1 of saved bindings, which docs/reference/formats.md describes. Every later release must read it as it is here.

import { describe } from "../../core/describe.js";
import { EventfallError, mistake } from "../../core/errors.js";
import { type Binding, readBindings } from "./bindings.js";

const FORMAT = "eventfall-bindings";
const VERSION = 1;
const MAX_LENGTH = 1_000_000;

/** The name of each control that a player has changed, with its bindings. */
type SavedChanges = readonly (readonly [string, unknown])[];

export function writeSaved(changes: SavedChanges): string {
  return JSON.stringify({ format: FORMAT, version: VERSION, bindings: Object.fromEntries(changes) });
}

/** Null, which `localStorage` returns before the first save, and empty text both mean that there are no changes. */
export function readSaved(text: unknown): SavedChanges {
  if (text === undefined || text === null) return [];
  if (typeof text !== "string") mistake("saved", "the text of controls.save()", text);
  if (text.length > MAX_LENGTH) throwDamaged(`they are longer than ${MAX_LENGTH} characters.`);
  if (text.slice(0, 4).includes("\0")) throwDamaged("they are UTF-16 that was read as UTF-8. Save the file as UTF-8.");
  // This drops a byte-order mark too.
  const trimmed = text.trim();
  if (trimmed === "") return [];

  const { format, version, bindings } = Object(parse(trimmed));
  if (format !== FORMAT || !Number.isInteger(version) || version < 1)
    throwDamaged("they are no text of controls.save().");
  if (version > VERSION) {
    const message = `The saved bindings are of version ${version}, and this release reads ${VERSION}. Upgrade eventfall.`;
    throw new EventfallError("ERR_UNKNOWN_VERSION", message);
  }
  if (typeof bindings !== "object" || !bindings || Array.isArray(bindings)) throwDamaged('they have no "bindings".');
  return Object.entries(bindings);
}

/** Checks what was saved for one control. */
export const readSavedBindings = (name: string, entry: unknown): Binding[] =>
  readBindings(entry, (why) => throwDamaged(`the control ${describe(name)} ${why}`));

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return throwDamaged("they are not JSON, or were cut short.");
  }
}

function throwDamaged(why: string): never {
  const message = `The saved bindings are damaged: ${why} Leave out saved to start from the defaults.`;
  throw new EventfallError("ERR_BAD_BINDINGS", message);
}
