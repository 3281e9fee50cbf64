// A snapshot on one line: in full, or as the short preview of a row.

import { safeText } from "../text.js";
import { relevantFields, shortcutText } from "./input-events.js";
import type { Snapshot } from "./snapshot.js";

const MAX_PREVIEW = 160;
const PREVIEW_ENTRIES = 6;
const PREVIEW_DEPTH = 2;

function write({ kind, text, entries, omitted, isEntity }: Snapshot, depth: number, mostEntries: number): string {
  if (kind !== "object" && kind !== "list") return text;
  // In a preview, a field that holds an entity or another object with a name shows only that name.
  const hasName = isEntity || (kind === "object" && text.endsWith(")"));
  const isNameEnough = depth === 0 || (hasName && depth < PREVIEW_DEPTH) || (isEntity && entries.length === 0);
  if (text && isNameEnough) return text;
  const shown = entries.slice(0, depth === 0 ? 0 : mostEntries);
  const parts = shown.map(([key, value]) => (kind === "list" ? "" : `${key}: `) + write(value, depth - 1, mostEntries));
  if (omitted || shown.length < entries.length) parts.push("…");
  const body = kind === "list" ? `[${parts.join(", ")}]` : `{${parts.join(", ")}}`;
  const isWholeArray = kind === "list" && text.startsWith("Array(") && parts.at(-1) !== "…";
  return text && !isWholeArray ? `${text} ${body}` : body;
}

/** All that the snapshot holds. */
export const valueText = (value: Snapshot): string => write(value, Infinity, Infinity);

/** The start of a value. */
export const valuePreview = (value: Snapshot): string =>
  safeText(() => write(value, PREVIEW_DEPTH, PREVIEW_ENTRIES), MAX_PREVIEW);

/** All of an event's fields, without the name of its class: `{x: 120, y: 48}`. */
export const fieldsText = (fields: Snapshot): string => valueText(withoutName(fields));

/** What follows an event's class in a row: `{x: 120, y: 48}`, `"Mod+S"`, or nothing if it has no fields. */
export function fieldsPreview(fields: Snapshot): string {
  const text = shortcutText(fields) ?? valuePreview(withoutName(relevantFields(fields)));
  return text === "{}" ? "" : text;
}

const withoutName = (fields: Snapshot): Snapshot => (fields.kind === "object" ? { ...fields, text: "" } : fields);
