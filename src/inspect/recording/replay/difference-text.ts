// Describes the parts of a recording for the message of a difference. They are stored JSON, so names.ts cannot be used.

import { pathText } from "../../../catalog/faults.js";
import type { Encoded } from "../../../catalog/text/text-codec.js";
import { isRecord } from "../../../support/json.js";
import { printable } from "../../../support/printable.js";
import { type Start, type StoredError, type StoredId, type StoredStep, storedClassName } from "../format.js";

/** Shortens and escapes text from a recording. JSON is not enough, as it leaves some control characters as they are. */
const shown = (text: string, length = 120): string =>
  printable(text.length > length ? `${text.slice(0, length)}…` : text);

const classText = (event: Encoded): string => shown(storedClassName(event));

function storedIdName(id: StoredId): string {
  if (id === null) return "ROOT";
  if (typeof id !== "object") return shown(JSON.stringify(id));
  if ("name" in id) return `<${shown(JSON.stringify(id.name).slice(1, -1))}>`;
  return "bigint" in id ? `${shown(id.bigint)}n` : id.number;
}

function whereText({ id, path }: Start): string {
  if (!path) return `at ${storedIdName(id ?? null)}`;
  if (path.kind === "broadcast") return `at ${storedIdName(path.ids[0] ?? null)} and all below it`;
  const ids = path.ids.map(storedIdName).join(", ");
  const layers = path.layers ? `through the layers ${path.layers.map(storedIdName).join(", ")} and then ` : "";
  return `${layers}along the ${path.kind} ${ids}${path.bubbles ? "" : " without bubbling"}`;
}

export const startText = (start: Start): string => `${classText(start.event)} ${whereText(start)}`;

/** Like `startText`, with the event's fields. */
export function startWithFields(start: Start): string {
  const fields = JSON.stringify(start.event.json, function (this: unknown, key, value) {
    return key === "$class" && this === start.event.json ? undefined : value;
  });
  return `${classText(start.event)} ${shown(fields)} ${whereText(start)}`;
}

export const storedErrorText = ({ name = "error", code, message }: StoredError): string =>
  `${shown(name)}${code === undefined ? "" : ` ${printable(code)}`} ${shown(JSON.stringify(message), 200)}`;

export function stepText(step: StoredStep): string {
  switch (step.kind) {
    case "hop":
      return `the ${step.capture ? "capture at" : "hop to"} ${storedIdName(step.id)}${step.event ? ` with ${classText(step.event)}` : ""}`;
    case "publish":
      return `the publish of ${startWithFields(step)}`;
    case "consume":
      return `the consume at ${storedIdName(step.id)}`;
    case "error":
      return `the ${storedErrorText(step.error)} thrown at ${storedIdName(step.id)}`;
    case "loop":
      return "a LoopError";
  }
}

/** How many changed fields of one event are named. */
const MAX_FIELDS = 5;

const valueText = (json: unknown): string => (json === undefined ? "absent" : shown(JSON.stringify(json)));

/** How two events of one class differ, if they do. The order of fields does not matter. */
export function eventChanges(before: Encoded, after: Encoded): string | undefined {
  const changes: string[] = [];
  let count = 0;
  const keys: (string | number)[] = [];
  const compareAt = (key: string | number, was: unknown, now: unknown): void => {
    keys.push(key);
    compare(was, now);
    keys.pop();
  };
  const compare = (was: unknown, now: unknown): void => {
    if (Array.isArray(was) && Array.isArray(now) && was.length === now.length) {
      for (let index = 0; index < was.length; index++) compareAt(index, was[index], now[index]);
    } else if (isRecord(was) && isRecord(now)) {
      for (const key of Object.keys(was)) compareAt(key, was[key], Object.hasOwn(now, key) ? now[key] : undefined);
      for (const key of Object.keys(now)) if (!Object.hasOwn(was, key)) compareAt(key, undefined, now[key]);
    } else if (was !== now && ++count <= MAX_FIELDS)
      changes.push(`${pathText("event", keys)} was ${valueText(was)} and is now ${valueText(now)}`);
  };
  compare(before.json, after.json);
  if (count > MAX_FIELDS) changes.push(`and ${count - MAX_FIELDS} more`);
  if (count > 0) return changes.join(", ");
  // Equal JSON may stand for values of different types, such as "1" and 1n.
  compare(before.meta, after.meta);
  if (count === 0) return undefined;
  return `the types in the event were ${valueText(before.meta?.values ?? {})} and are now ${valueText(after.meta?.values ?? {})}`;
}
