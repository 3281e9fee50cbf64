// Shortens the previews of the events of `eventfall/input`. They are recognised by their fields, so that the inspector's
// bundle need not include their classes. The compiler checks each field's name against the class.

import type { KeyInput } from "../../input/events/key.js";
import type { Click, DragEnd } from "../../input/events/pointer.js";
import type { Snapshot } from "./snapshot.js";

type PointerFields = Click & DragEnd;

/** The fields of a pointer event that its preview always leaves out. */
const POINTER_DETAILS: readonly string[] = [
  "pointerId",
  "buttons",
  "pressure",
  "tiltX",
  "tiltY",
  "movementX",
  "movementY",
  "startX",
  "startY",
] satisfies (keyof PointerFields)[];

/** The fields that it leaves out when they have one of these values. */
const POINTER_DEFAULTS: { [Key in keyof PointerFields]?: PointerFields[Key][] } = {
  altKey: [false],
  ctrlKey: [false],
  metaKey: [false],
  shiftKey: [false],
  cancelled: [false],
  pointerType: ["mouse"],
  button: [0, -1],
  count: [1],
};

const DEFAULT_TEXTS = new Map(
  Object.entries(POINTER_DEFAULTS).map(([key, values]) => [key, values.map((value) => JSON.stringify(value))]),
);

const textAt = ({ entries }: Snapshot, name: keyof PointerFields | keyof KeyInput): string | undefined =>
  entries.find(([key]) => key === name)?.[1].text;

/** A pointer's event without its details and defaults, which are most of its fields. Any other event stays whole. */
export function relevantFields(fields: Snapshot): Snapshot {
  if (!textAt(fields, "pointerType") || !textAt(fields, "altKey")) return fields;
  const entries = fields.entries.filter(
    ([key, { text }]) => !POINTER_DETAILS.includes(key) && !DEFAULT_TEXTS.get(key)?.includes(text),
  );
  return { ...fields, entries };
}

/** A keyboard event, written as `shortcut` would take it: "Mod+S". */
export function shortcutText(fields: Snapshot): string | undefined {
  const quotedKey = textAt(fields, "key");
  if (!quotedKey || !textAt(fields, "apple") || !textAt(fields, "altKey")) return undefined;
  const isTrue = (name: keyof KeyInput): boolean => textAt(fields, name) === "true";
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
