import { describe } from "./describe.js";
import type { ErrorCode } from "./error-code.js";

/** An error of eventfall's own. Tell them apart by `code`. */
export class EventfallError extends Error {
  override name = "EventfallError";

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** The options for an error with this cause. If the cause is undefined, the error gets no `cause` field. */
export const withCause = (cause: unknown): ErrorOptions | undefined => (cause === undefined ? undefined : { cause });

/** A wrong use of the API. It is thrown at the call, with nothing changed. */
export class MistakeError extends TypeError {
  readonly code = "ERR_MISTAKE" satisfies ErrorCode;
}

/** Throws a `MistakeError`, such as "priority must be a number, but it is NaN." */
export function mistake(argument: string, wanted: string, value: unknown): never {
  throw new MistakeError(`${argument} must be ${wanted}, but it is ${describe(value)}.`);
}

/** Something did not end within its `timeout`. */
export class TimeoutError extends EventfallError {
  override name = "TimeoutError";

  constructor(message: string) {
    super("ERR_TIMEOUT", message);
  }
}

/** The reason of a cancelled task or a forgotten node. The program asked for that end, so `onError` is not told of it. */
export class CancelledError extends EventfallError {
  override name = "AbortError";

  constructor(message: string, options?: ErrorOptions) {
    super("ERR_CANCELLED", message, options);
  }
}

/** Hops and publishes were nested more than `maxDepth` deep, or until the stack was full. The message shows the loop. */
export class LoopError extends Error {
  override name = "LoopError";
  readonly code = "ERR_LOOP" satisfies ErrorCode;
}

/** Throws a single error as it is, and several as an `AggregateError`. */
export function throwAll(errors: readonly unknown[]): void {
  if (errors.length > 1) throw aggregate(errors as readonly (CodedError | undefined)[]);
  if (errors.length) throw errors[0];
}

type CodedError = Error & { code?: unknown };

/** How the message of each such `AggregateError` ends. A replay recognises the error by it. */
export const SEE_ERRORS = "See .errors.";

/** The most characters that an `AggregateError` repeats of its errors' messages. */
const MAX_SUMMARY = 1000;

/** One error for several. It repeats each different message, and has their `code` if they all have the same. */
function aggregate(errors: readonly (CodedError | undefined)[]): AggregateError {
  try {
    const summary = [...new Set(errors.map((error) => error?.message || describe(error)))].join("; ");
    const code = errors[0]?.code;
    const all = new AggregateError(errors, `${errors.length} errors (${summary.slice(0, MAX_SUMMARY)}). ${SEE_ERRORS}`);
    return code !== undefined && errors.every((error) => error?.code === code) ? Object.assign(all, { code }) : all;
  } catch {
    // Any value can be thrown, even one that throws when it is read. The errors must not be lost for that.
    return new AggregateError(errors, SEE_ERRORS);
  }
}
