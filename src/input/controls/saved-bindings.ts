// Version 1 of saved bindings, which docs/formats.md describes. Every later release must read it as it is here.

import { describe } from "../../core/describe.js";
import { EventfallError, mistake } from "../../core/errors.js";
import { type Binding, readBindings } from "./bindings.js";

const FORMAT = "eventfall-bindings";
const VERSION = 1;
const MAX_LENGTH = 1_000_000;

/** By control, the bindings that a player has changed. */
export type Changes = Map<string, readonly Binding[]>;

export function writeSaved(changes: Changes): string {
  return JSON.stringify({ format: FORMAT, version: VERSION, bindings: Object.fromEntries(changes) });
}

/** No text, as `localStorage` gives before the first save, is no change. */
export function readSaved(text: unknown): Changes {
  if (text === undefined || text === null) return new Map();
  if (typeof text !== "string") mistake("saved", "the text of controls.save()", text);
  if (text.length > MAX_LENGTH) refuse(`they are longer than ${MAX_LENGTH} characters.`);
  // This drops a byte-order mark too.
  const trimmed = text.trim();
  if (trimmed === "") return new Map();

  const { format, version, bindings } = Object(parse(trimmed));
  if (format !== FORMAT || !Number.isInteger(version) || version < 1) refuse("they are no text of controls.save().");
  if (version > VERSION) {
    const message = `The saved bindings are of version ${version}, and this release reads ${VERSION}. Upgrade eventfall.`;
    throw new EventfallError("ERR_UNKNOWN_VERSION", message);
  }
  if (typeof bindings !== "object" || !bindings || Array.isArray(bindings)) refuse('they have no "bindings".');
  return new Map(
    Object.entries(bindings).map(([name, given]) => [
      name,
      readBindings(given, (why) => refuse(`the control ${describe(name)} ${why}`)),
    ]),
  );
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return refuse("they are not JSON, or were cut short.");
  }
}

function refuse(why: string): never {
  const message = `The saved bindings are damaged: ${why} Leave out saved to start from the defaults.`;
  throw new EventfallError("ERR_BAD_BINDINGS", message);
}
