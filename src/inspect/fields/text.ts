// A snapshot on one line: in full, or as the short preview of a row.

import { safeText } from "../text.js";
import type { Snapshot } from "./snapshot.js";

const MAX_PREVIEW = 160;
const PREVIEW_ENTRIES = 6;
const PREVIEW_DEPTH = 2;

/** The fields of a pointer event that its preview always leaves out. */
const POINTER_DETAILS = /^(pointerId|buttons|pressure|tilt[XY]|movement[XY]|start[XY])$/;
/** The fields that it leaves out when they have these values. */
const POINTER_DEFAULTS = /^((\w+Key|cancelled):false|pointerType:"mouse"|button:(0|-1)|count:1)$/;

function write({ kind, text, entries, omitted }: Snapshot, depth: number, mostEntries: number): string {
  if (kind !== "object" && kind !== "list") return text;
  if (depth === 0 && text) return text;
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

const textAt = ({ entries }: Snapshot, name: string): string | undefined =>
  entries.find(([key]) => key === name)?.[1].text;

// The events of `eventfall/input` are recognised by their fields, so that the inspector's bundle need not include their
// classes.

/** A pointer's event without its details and defaults, which are most of its fields. Any other event stays whole. */
export function relevantFields(fields: Snapshot): Snapshot {
  if (!textAt(fields, "pointerType") || !textAt(fields, "altKey")) return fields;
  const entries = fields.entries.filter(
    ([key, { text }]) => !POINTER_DETAILS.test(key) && !POINTER_DEFAULTS.test(`${key}:${text}`),
  );
  return { ...fields, entries };
}

/** A keyboard event, written as `shortcut` would take it: "Mod+S". */
function shortcutText(fields: Snapshot): string | undefined {
  const quotedKey = textAt(fields, "key");
  if (!quotedKey || !textAt(fields, "apple") || !textAt(fields, "altKey")) return undefined;
  const isTrue = (name: string): boolean => textAt(fields, name) === "true";
  const key = quotedKey.slice(1, -1);
  const [ctrl, meta] = isTrue("apple") ? ["Control", "Mod"] : ["Mod", "Meta"];
  const parts = [
    isTrue("ctrlKey") && key !== "Control" && ctrl,
    isTrue("metaKey") && key !== "Meta" && meta,
    isTrue("altKey") && key !== "Alt" && "Alt",
    isTrue("shiftKey") && key !== "Shift" && "Shift",
    key === " " ? "Space" : key.replace(/^[a-z]$/, (letter) => letter.toUpperCase()),
  ];
  return `"${parts.filter(Boolean).join("+")}"${isTrue("repeat") ? " (repeat)" : ""}`;
}
