// Describes a schema as text, so that both sides of a socket can compare theirs. typed-binary has no API for this, and
// a minifier renames its classes. So a schema is described by the first method that it calls on its input, and by the
// values of its fields.

import { MistakeError } from "../../core/errors.js";
import { isLayout } from "../codec.js";
import type { AnySchema, BufferView, ISerialInput } from "./typed-binary.js";

export interface SchemaShape {
  /** Differs between schemas that would read the same bytes differently. */
  readonly text: string;
  /** Whether the schema contains itself, so that its data may be nested to any depth. */
  readonly isRecursive: boolean;
  readonly hasTypedArrays: boolean;
}

const isSchema = (value: unknown): value is AnySchema => isLayout(value);

/** `argument` names the schema in errors. */
export function shapeOf(schema: AnySchema, argument: string): SchemaShape {
  const enclosing: object[] = [];
  let isRecursive = false;
  let hasTypedArrays = false;

  function spell(value: unknown): string {
    if (typeof value === "function") return "";
    if (typeof value !== "object" || value === null) return JSON.stringify(String(value));
    if (enclosing.includes(value)) {
      isRecursive = true;
      return `^${enclosing.indexOf(value)}`;
    }
    enclosing.push(value);
    const text = isSchema(value) ? spellSchema(value) : spellFields(value);
    enclosing.pop();
    return text;
  }

  function spellFields(fields: object): string {
    if (Array.isArray(fields)) return `[${fields.map(spell)}]`;
    return `{${Object.entries(fields).map(([name, value]) => `${JSON.stringify(name)}:${spell(value)}`)}}`;
  }

  function spellSchema(part: AnySchema): string {
    const read = firstRead(part);
    if (read?.startsWith("readSlice")) hasTypedArrays = true;
    if (read === "readFloat16" && !("getFloat16" in DataView.prototype))
      throw new MistakeError(`${argument} has an f16, which this JavaScript engine cannot read. Use an f32.`);
    // Otherwise a four-byte length could make the reader create four billion items.
    if ("elementType" in part && isSchema(part.elementType) && !firstRead(part.elementType))
      throw new MistakeError(`${argument} has a list whose items take no bytes. Send its length as a number.`);
    // The Set removes duplicates, since a schema keeps each of its parts in two fields.
    return `${read}(${Array.from(new Set(Object.values(part)), spell)})`;
  }

  const text = spell(schema);
  return { text, isRecursive, hasTypedArrays };
}

/** The method of its input that a schema calls first, or undefined if it needs none. */
function firstRead(schema: AnySchema): string | undefined {
  let read = "nothing yet";
  const refuser =
    (method: string | symbol) =>
    (array?: BufferView): never => {
      read = String(method) + (ArrayBuffer.isView(array) ? array.constructor.name : "");
      throw new Error("This input is empty.");
    };
  try {
    schema.read(new Proxy({} as ISerialInput, { get: (_, method) => refuser(method) }));
    return undefined;
  } catch {
    return read;
  }
}
