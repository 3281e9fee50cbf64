// Checks that an event has a list or an object wherever its layout has one. typed-binary does not check this: it writes
// a string as a list of characters, and a number as an object whose optional fields are all absent. A ByteWriter cannot
// check it either, since it sees only the values inside lists and objects.

import { misfit } from "./byte-writer.js";

/** The fields in which typed-binary's schemas keep the schemas of their parts. */
interface Parts {
  /** The item schema of a `dynamicArrayOf`. */
  elementType?: Parts;
  /** The item schema of an `arrayOf`. */
  elementSchema?: Parts;
  /** The item schemas of a `tupleOf`. */
  schemas?: Parts[];
  /** The field schemas of an `object`. */
  properties?: Record<string, Parts>;
  /** In a `generic` or a `genericEnum`: the fields that all subtypes share, and the fields of each subtype. */
  _baseObject?: Parts;
  subTypeMap?: Record<string, Parts>;
  /** The schema inside an `optional`. */
  innerSchema?: Parts;
  /** The schema inside a `keyed`. */
  innerType?: Parts;
}

/** These do not keep their content in named fields, so an object schema would silently leave it out. */
const COLLECTIONS: readonly unknown[] = [Array, Map, Set];

/** Throws if `value`, which `schema` has just written, has another kind of value where a list or an object belongs. */
export function checkKinds(schema: object, value: unknown): void {
  const { elementType, elementSchema, schemas, properties, _baseObject, subTypeMap, innerSchema, innerType } =
    schema as Parts;
  const item = elementType ?? elementSchema;
  if ((item || schemas) && typeof value !== "object") throw misfit(value, "a list");
  if (properties && !hasFields(value)) throw misfit(value, "an object");
  if (item) for (const each of value as unknown[]) checkKinds(item, each);
  else if (schemas) checkFields(schemas, value);
  else if (properties) checkFields(properties, value);
  else if (_baseObject && subTypeMap) {
    checkKinds(_baseObject, value);
    checkKinds(subTypeMap[(value as { type: string }).type] as Parts, value);
  } else if (innerType) checkKinds(innerType, value);
  else if (innerSchema && value !== undefined && value !== null) checkKinds(innerSchema, value);
}

const hasFields = (value: unknown): boolean =>
  Object(value) === value && !COLLECTIONS.includes((value as object).constructor);

const hasParts = (schema: Parts): unknown =>
  schema.properties ??
  schema.elementType ??
  schema.elementSchema ??
  schema.schemas ??
  schema.subTypeMap ??
  schema.innerSchema ??
  schema.innerType;

/** Simple fields are skipped. The ByteWriter has checked them, and reading one again would run its getter twice. */
function checkFields(schemas: object, fields: unknown): void {
  for (const key in schemas) {
    const schema = (schemas as Record<string, Parts>)[key] as Parts;
    if (hasParts(schema)) checkKinds(schema, (fields as Record<string, unknown>)[key]);
  }
}
