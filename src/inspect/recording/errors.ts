import type { ErrorCode } from "../../core/error-code.js";
import { EventfallError, SEE_ERRORS } from "../../core/errors.js";
import { isRecord } from "../../support/json.js";

/** A recording could not be made or read. */
export class RecordingError extends EventfallError {
  override name = "RecordingError";
  /** When reading failed: the number of the faulty line, from 1. */
  declare line?: number;
  /** When recording failed: a complete recording of everything before the fault. */
  declare readonly recording?: string;
}

/** A fault in a line of a recording. */
export function lineError(line: number, code: ErrorCode, message: string, options?: ErrorOptions): RecordingError {
  return Object.assign(new RecordingError(code, `Line ${line} of the recording: ${message}`, options), { line });
}

export const codeOf = (error: unknown, otherwise: ErrorCode): ErrorCode =>
  error instanceof EventfallError ? error.code : otherwise;

/** Whether an error with this name and message is the one in which a bus gathers several errors. */
export const isBusAggregate = (name: unknown, message: unknown): boolean =>
  name === "AggregateError" && typeof message === "string" && message.endsWith(SEE_ERRORS);

/**
 * A JSON reviver or replacer that takes the summary and the code out of a bus's `AggregateError` in an event. Both only
 * repeat its `errors`, and a recording of version 0.3.0 has neither.
 */
export function withoutSummary(_key: string, json: unknown): unknown {
  if (!isRecord(json) || !isBusAggregate(json.$error, json.message)) return json;
  const { code: _, ...fields } = json;
  return { ...fields, message: SEE_ERRORS };
}
