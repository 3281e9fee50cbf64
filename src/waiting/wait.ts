import { checkSignal } from "../core/checks.js";
import { TimeoutError } from "../core/errors.js";
import { onAbort } from "../core/lifetime.js";
import { checkOptions } from "../core/warnings.js";
import { checkMilliseconds, startTimer } from "../support/time.js";

/** What ends a wait that no event ends. */
export interface WaitOptions {
  /** Rejects with a `TimeoutError` after this many milliseconds. The default is to wait for ever. */
  timeout?: number;
  /** Rejects with the signal's reason on abort. */
  signal?: AbortSignal;
}

/** `others` are the further options that `taker` has. */
export function checkWaitOptions(options: WaitOptions, taker: string, ...others: string[]): void {
  checkOptions(options, taker, ["timeout", "signal", ...others]);
  if (options.timeout !== undefined) checkMilliseconds(options.timeout, "timeout");
  checkSignal(options.signal);
}

export const CURE_FOR_NO_EVENT: string =
  "Check the ID, the condition and whether an action consumes it first, or raise timeout.";

/**
 * A promise that an event, the timeout or the signal settles. `begin` starts listening and returns how to stop. Whichever
 * comes first stops the other two in the same step, so no event is ever handed to a wait that is over.
 */
export function wait<T>(
  { timeout, signal }: WaitOptions,
  describeWanted: () => string,
  begin: (resolve: (value: T) => void, reject: (reason: unknown) => void) => () => void,
  cure: string = CURE_FOR_NO_EVENT,
): Promise<T> {
  let resolve: (value: T) => void;
  let reject: (reason: unknown) => void;
  let cancelTimer: (() => void) | undefined;
  let leaveSignal: (() => void) | undefined;
  const promise = new Promise<T>((...settlers) => {
    [resolve, reject] = settlers;
  });
  const release = (): void => {
    stopListening();
    cancelTimer?.();
    leaveSignal?.();
  };
  const succeed = (value: T): void => {
    release();
    resolve(value);
  };
  const fail = (reason: unknown): void => {
    release();
    reject(reason);
  };

  // Outside the promise, so that a mistake is thrown at the call.
  const stopListening = begin(succeed, fail);
  if (signal?.aborted) {
    fail(signal.reason);
    return promise;
  }
  if (signal) leaveSignal = onAbort(signal, () => fail(signal.reason));
  if (timeout !== undefined) {
    cancelTimer = startTimer(timeout, () => {
      fail(new TimeoutError(`No ${describeWanted()} came within ${timeout} ms. ${cure}`));
    });
  }
  return promise;
}
