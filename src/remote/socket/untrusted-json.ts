// JSON from a side that is not trusted, before the text codec makes a value of it.

import type { Catalog } from "../../catalog/catalog.js";
import { isRecord } from "../../support/json.js";
import { quote } from "../../support/printable.js";

/** The most errors in one message. An Error takes a hundred times as long to create as another object. */
const MAX_ERRORS = 1000;

/** Parses `text`, and refuses what the text codec would accept but is unsafe from an untrusted side. */
export function parseUntrusted(text: string, catalog: Catalog): unknown {
  const json: unknown = JSON.parse(text);
  let errors = 0;
  for (const unseen = [json]; unseen.length > 0; ) {
    const part = unseen.pop();
    // JSON.parse can give -0 or Infinity. If the event were forwarded, each of these would get an annotation with its
    // whole path, so a small event could grow past another client's `maxBytes`.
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

/**
 * Refuses a field that would shadow a getter or a method. A client could otherwise override a computed `price`, say.
 */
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
