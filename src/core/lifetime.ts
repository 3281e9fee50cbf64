/// <reference lib="esnext.disposable" preserve="true" />

import { CancelledError } from "./errors.js";

/**
 * Ends a registration or another resource, when it is called or at the end of a `using` block. A second call does
 * nothing.
 */
export type Unsubscribe = (() => void) & Disposable;

/** Where the engine has no `Symbol.dispose`, this is the symbol that compiled `using` blocks look for. */
export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? (Symbol.for("Symbol.dispose") as never);

/** Lets `using` call `end`. */
export function disposable(end: () => void): Unsubscribe {
  (end as Unsubscribe)[DISPOSE] = end;
  return end as Unsubscribe;
}

const waitersBySignal = new WeakMap<AbortSignal, Set<() => void>>();

/**
 * Calls all the callbacks that wait on a signal. They share this one listener, because the time that an EventTarget takes
 * to add or remove a listener grows with the number that it has.
 */
function callWaiters(this: AbortSignal): void {
  for (const waiter of waitersBySignal.get(this) as Set<() => void>) {
    try {
      waiter();
    } catch (error) {
      // As with separate listeners, the others still run, and the error is reported as uncaught.
      queueMicrotask(() => {
        throw error;
      });
    }
  }
}

/** Calls `callback` when `signal` aborts. Returns a function that cancels this. */
export function onAbort(signal: AbortSignal, callback: () => void): () => void {
  const waiters = waitersBySignal.get(signal) ?? new Set();
  waitersBySignal.set(signal, waiters.add(callback));
  signal.addEventListener("abort", callWaiters);
  return () => offAbort(signal, callback);
}

export function offAbort(signal: AbortSignal, callback: () => void): void {
  const waiters = waitersBySignal.get(signal) as Set<() => void>;
  waiters.delete(callback);
  if (!waiters.size) signal.removeEventListener("abort", callWaiters);
}

/** What a wait rejects with once `signal` has aborted. Some signals, such as React Native's, have no `reason`. */
export function abortReason(signal: AbortSignal): unknown {
  return signal.reason === undefined ? new CancelledError("The signal was aborted.") : signal.reason;
}

/** As `signal.throwIfAborted()`, which React Native's signals do not have. */
export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw abortReason(signal);
}

/**
 * The three ways to end a resource: a call, `using` and `signal`. `release` runs once, even if it throws.
 * With a signal that is already aborted it runs at once.
 */
export function lifetime(release: () => void, signal?: AbortSignal): Unsubscribe {
  let pending: (() => void) | undefined = release;
  let leaveSignal: (() => void) | undefined;
  const end = disposable(() => {
    const run = pending;
    leaveSignal?.();
    pending = leaveSignal = undefined;
    run?.();
  });
  if (signal?.aborted) end();
  else if (signal) leaveSignal = onAbort(signal, end);
  return end;
}
