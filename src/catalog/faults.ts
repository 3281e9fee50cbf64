// The errors that cloned data and text have in common.

import { EventfallError, withCause } from "../core/errors.js";
import { quote } from "../support/printable.js";

/** The path to a part of a value, such as `event.path[2].x`. */
export function pathText(where: string, keys: readonly (string | number)[]): string {
  const step = (key: string | number): string => {
    if (typeof key === "number") return `[${key}]`;
    return /^[A-Za-z_$][\w$]{0,79}(\(\))?$/.test(key) ? `.${key}` : `[${quote(key)}]`;
  };
  return where + keys.map(step).join("");
}

/** A reader or a writer that can say where in a value it is. `fieldPath` is called only to build an error. */
export interface Cursor {
  fieldPath(): string;
}

export const unencodable = (fieldPath: string, what: string, advice: string, options?: ErrorOptions): EventfallError =>
  new EventfallError("ERR_UNENCODABLE", `${fieldPath} ${what}, so it cannot be encoded. ${advice}.`, options);

export const codecCycle = (fieldPath: string, name: string): EventfallError =>
  unencodable(fieldPath, `leads back to the ${name} that holds it`, "Break the cycle in its encode");

export const tooDeep = (where: string, limit: number): EventfallError =>
  new EventfallError("ERR_TOO_DEEP", `In ${where}, objects are nested more than ${limit} deep. Make it flatter.`);

export const badData = (fieldPath: string, why: string, cause?: unknown): EventfallError =>
  new EventfallError(
    "ERR_BAD_DATA",
    `Cannot read ${fieldPath}: ${why}. Give it as eventfall wrote it.`,
    withCause(cause),
  );
