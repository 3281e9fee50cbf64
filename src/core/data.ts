import { checkObject } from "./checks.js";

/** Exists only in the types. A spread leaves out a private member, so `{ ...hit }` does not pass for a `Hit`. */
declare class DataInstance {
  private readonly "made with new": true;
}

type Arguments<Fields> = [keyof Fields] extends [never]
  ? [fields?: Record<string, never>]
  : Record<never, never> extends Fields
    ? [fields?: Fields]
    : [fields: Fields];

/**
 * A base class for an event that only holds fields. The constructor copies the fields that it is given.
 *
 * ```ts
 * class Hit extends Data<{ damage: number }> {}
 * bus.publish(new Hit({ damage: 3 }));
 * ```
 */
export const Data = class Data {
  constructor(fields?: object) {
    if (fields === undefined) return;
    checkObject(fields, "fields");
    // JSON.parse can make a key named __proto__, and assigning that would change the prototype. If the field is defined
    // first, the assignment only sets the field.
    if (Object.hasOwn(fields, "__proto__")) {
      Object.defineProperty(this, "__proto__", { writable: true, enumerable: true, configurable: true });
    }
    Object.assign(this, fields);
  }
} as new <Fields extends object = Record<never, never>>(
  ...fields: Arguments<Fields>
) => Readonly<Fields> & DataInstance;
