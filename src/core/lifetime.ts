/// <reference lib="esnext.disposable" preserve="true" />

/** Ends what returned it, when called or at the end of a `using` block. A second call does nothing. */
export type Unsubscribe = (() => void) & Disposable;

/** Where the engine has no `Symbol.dispose`, this is the symbol that compiled `using` blocks look for. */
export const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? (Symbol.for("Symbol.dispose") as never);

/** Lets `using` call `end`. */
export function disposable(end: () => void): Unsubscribe {
  (end as Unsubscribe)[DISPOSE] = end;
  return end as Unsubscribe;
}

interface Waiters extends Set<() => void> {
  handleEvent(): void;
}

// One listener per signal, since an EventTarget takes linear time to add or remove one.
const waitersBySignal = new WeakMap<AbortSignal, Waiters>();

/** Calls `callback` when `signal` aborts. The result takes it off the signal again. Both take constant time. */
export function onAbort(signal: AbortSignal, callback: () => void): () => void {
  const waiters = waitersBySignal.get(signal) ?? (new Set() as Waiters);
  waiters.handleEvent = callWaiters;
  waitersBySignal.set(signal, waiters.add(callback));
  if (waiters.size === 1) signal.addEventListener("abort", waiters);
  return () => {
    waiters.delete(callback);
    if (!waiters.size) signal.removeEventListener("abort", waiters);
  };
}

function callWaiters(this: Waiters): void {
  for (const waiter of this) waiter();
}

/**
 * The three ways to end a resource: a call, `using` and `signal`. `release` runs once, and must not throw.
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
