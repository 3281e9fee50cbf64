import { EventfallError } from "../core/errors.js";

/** A function that runs on another thread or machine. */
export type OffloadedFunction = (event: never, ...args: never[]) => unknown;

/** Such a function, when the caller gives no type for it. */
export type UntypedFunction = (event: object, ...args: unknown[]) => unknown;

/** The action that calls `F`. */
export type OffloadedAction<F extends OffloadedFunction> = (...args: Parameters<F>) => Promise<Awaited<ReturnType<F>>>;

/**
 * The actions of pools. Each call returns a new promise that nothing else holds, so the inspector can safely watch it.
 */
export const poolActions = new WeakSet<object>();

/** Promises that already have a rejection handler. The inspector does not report their rejections as unhandled. */
export const handledPromises = new WeakSet<object>();

/** What the function `name` threw, or an error in place of `null` and `undefined`. */
export const thrownBy = (name: string, thrown: unknown): unknown =>
  thrown ??
  new EventfallError("ERR_THROWN", `${name} threw ${thrown}. Throw an Error that says what went wrong.`, {
    cause: thrown,
  });
