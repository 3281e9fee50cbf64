// JSON from a side that is not trusted, before the text codec makes a value of it.

import type { Catalog } from "../../catalog/catalog.js";
import { quote } from "../../catalog/faults.js";
import { isRecord } from "../../catalog/text/rules.js";

/** An Error takes a hundred times as long to make as another object. */
const MAX_ERRORS = 1000;

/** Parses `text`, and throws at what the codec would read, but a server must not be given. */
export function parseUntrusted(text: string, catalog: Catalog): unknown {
  const json: unknown = JSON.parse(text);
  let errors = 0;
  for (const unseen = [json]; unseen.length > 0; ) {
    const part = unseen.pop();
    // Sent on, each would get a note with its whole path, and so a small event could pass another client's maxBytes.
    if (typeof part === "number" && (Object.is(part, -0) || !Number.isFinite(part)))
      throw new Error("it has a number that JSON does not write");
    if (typeof part !== "object" || part === null) continue;
    for (const child of Object.values(part)) unseen.push(child);
    if (!isRecord(part)) continue;
    const prototype = typeof part.$class === "string" ? catalog.named(part.$class)?.type.prototype : undefined;
    if (prototype) checkFields(part, prototype);
    if ((part.$error !== undefined || prototype instanceof Error) && ++errors > MAX_ERRORS)
      throw new Error(`it has more than ${MAX_ERRORS} errors`);
  }
  return json;
}

/** A field named `price` would hide the getter by which the server works a price out. */
function checkFields(fields: object, prototype: object): void {
  for (const written of Object.keys(fields)) {
    const key = written.startsWith("$$") ? written.slice(1) : written;
    if (key in prototype && isCode(prototype, key))
      throw new Error(`its field ${quote(key)} hides a getter or a method`);
  }
}

function isCode(prototype: object, key: string): boolean {
  const found = Object.getOwnPropertyDescriptor(prototype, key);
  return found
    ? !("value" in found) || typeof found.value === "function"
    : isCode(Object.getPrototypeOf(prototype), key);
}
