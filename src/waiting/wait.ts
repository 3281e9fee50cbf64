import { checkSignal } from "../core/checks.js";
import { TimeoutError } from "../core/errors.js";
import { checkOptions } from "../core/warnings.js";
import { abortableWait, type BeginWait } from "../support/abortable-wait.js";
import { checkMilliseconds, startTimer } from "../support/time.js";

/** The ways to end a wait when no event comes. */
export interface WaitOptions {
  /** Rejects with a `TimeoutError` after this many milliseconds. The default is to wait for ever. */
  timeout?: number;
  /** Rejects with the signal's reason on abort. */
  signal?: AbortSignal;
}

/** `caller` names the function in warnings, and `others` are the options that it has besides `timeout` and `signal`. */
export function checkWaitOptions(options: WaitOptions, caller: string, ...others: string[]): void {
  checkOptions(options, caller, ["timeout", "signal", ...others]);
  if (options.timeout !== undefined) checkMilliseconds(options.timeout, "timeout");
  checkSignal(options.signal);
}

export const NO_EVENT_ADVICE: string =
  "Check the ID, the condition and whether an action consumes it first, or raise timeout.";

/** An abortable wait that rejects with a `TimeoutError` after `timeout`. The error's message ends with `advice`. */
export function wait<T>(
  { timeout, signal }: WaitOptions,
  describeWanted: () => string,
  begin: BeginWait<T>,
  advice: string = NO_EVENT_ADVICE,
): Promise<T> {
  if (timeout === undefined) return abortableWait(signal, begin);
  return abortableWait(signal, (resolve, reject) => {
    const stopListening = begin(resolve, reject);
    const cancelTimer = startTimer(timeout, () => {
      reject(new TimeoutError(`No ${describeWanted()} came within ${timeout} ms. ${advice}`));
    });
    return () => {
      stopListening();
      cancelTimer();
    };
  });
}
