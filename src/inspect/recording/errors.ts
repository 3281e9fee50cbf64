import { EventfallError } from "../../core/errors.js";

/** A recording could not be made or read. */
export class RecordingError extends EventfallError {
  override name = "RecordingError";
  /** When reading failed: the number of the faulty line, from 1. */
  declare line?: number;
  /** When recording failed: a complete recording of everything before the fault. */
  declare readonly recording?: string;
}

/** A fault in a line of a recording. */
export function lineError(line: number, code: string, message: string, options?: ErrorOptions): RecordingError {
  return Object.assign(new RecordingError(code, `Line ${line} of the recording: ${message}`, options), { line });
}

export const codeOf = (error: unknown, otherwise: string): string =>
  error instanceof EventfallError ? error.code : otherwise;
