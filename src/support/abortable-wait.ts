import { abortReason, onAbort } from "../core/lifetime.js";

/** Starts listening for what a wait needs, and returns a function that stops listening. It must not settle at once. */
export type BeginWait<T> = (resolve: (value: T) => void, reject: (reason: unknown) => void) => () => void;

/**
 * A promise that `begin` settles, or that rejects when `signal` aborts. Either way, listening stops in the same step,
 * so nothing is handed to a wait that is over.
 */
export function abortableWait<T>(signal: AbortSignal | undefined, begin: BeginWait<T>): Promise<T> {
  let resolve: (value: T) => void;
  let reject: (reason: unknown) => void;
  let leaveSignal: (() => void) | undefined;
  const promise = new Promise<T>((...settlers) => {
    [resolve, reject] = settlers;
  });
  const succeed = (value: T): void => {
    resolve(value);
    stopListening();
    leaveSignal?.();
  };
  const fail = (reason: unknown): void => {
    reject(reason);
    stopListening();
    leaveSignal?.();
  };

  // `begin` is called outside the promise, so that its error for a wrong argument is thrown to the caller.
  const stopListening = begin(succeed, fail);
  if (signal?.aborted) fail(abortReason(signal));
  else if (signal) leaveSignal = onAbort(signal, () => fail(abortReason(signal)));
  return promise;
}
