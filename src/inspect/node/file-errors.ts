import { EventfallError } from "../../core/errors.js";

/** The code of one of Node's errors, such as "EEXIST". */
export const systemCodeOf = (error: unknown): unknown => (error as { code?: unknown }).code;

/** What to throw when a new file could not be made at `path`. */
export function creationError(path: string, cause: unknown): unknown {
  if (systemCodeOf(cause) !== "EEXIST") return cause;
  return new EventfallError("ERR_FILE_EXISTS", `${path} exists. Choose another file, or delete that one.`, { cause });
}
