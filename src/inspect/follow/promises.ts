// Watches the promise that an action returned. Adding a `then` marks a rejection as handled, so a rejection that would
// otherwise have been unhandled is thrown again.

import type { Bus } from "../../core/bus.js";
import { gathersPromises, hasErrorHandler } from "../../core/seam.js";
import type { Handler } from "../../core/types.js";
import { handledPromises, poolActions } from "../../support/offloaded-actions.js";
import { snapshotOf } from "../fields/snapshot.js";
import { errorText } from "../names.js";
import type { PromiseNote } from "./notes.js";

/** Whether the bus or the publisher handles the promises of the delivery in progress. */
const busHandlesPromises = (bus: Bus): boolean => hasErrorHandler(bus) || gathersPromises(bus);

/**
 * Whether the promise that `action` has just returned can be watched without changing the program's behaviour. A
 * promise that the action got from elsewhere may already have a handler that we cannot see. Throwing its rejection
 * again would then report a handled error as unhandled.
 */
export const isSafeToWatch = (bus: Bus, action: Handler): boolean =>
  busHandlesPromises(bus) || poolActions.has(action) || Reflect.get(action, Symbol.toStringTag) === "AsyncFunction";

/** Call this as the action's turn ends. However many tools watch one promise, its rejection is thrown again only once. */
export function observePromise(
  bus: Bus,
  promise: Promise<unknown>,
  onResolved: (result: unknown) => void,
  onRejected: (error: unknown) => void,
): void {
  if (busHandlesPromises(bus)) handledPromises.add(promise);
  promise.then(onResolved, (error) => {
    onRejected(error);
    if (handledPromises.has(promise)) return;
    handledPromises.add(promise);
    throw error;
  });
}

/**
 * Returns a promise to observe in place of one that is not safe to watch. It settles in the same way, but its rejection
 * is never thrown again. `report` gets the rejection instead, unless it is known to be handled.
 */
export function withoutRethrow(promise: Promise<unknown>, report: (error: unknown) => void): Promise<unknown> {
  const standIn = promise.catch((error) => {
    if (!handledPromises.has(promise)) report(error);
    throw error;
  });
  handledPromises.add(standIn);
  return standIn;
}

/** A note that is filled in when the promise settles. */
export function notePromise(bus: Bus, promise: Promise<unknown>, onSettled: () => void): PromiseNote {
  const start = performance.now();
  const note: PromiseNote = { state: "pending", duration: 0, result: undefined, error: "" };
  function settle(outcome: Partial<PromiseNote>): void {
    Object.assign(note, outcome, { duration: performance.now() - start });
    onSettled();
  }
  observePromise(
    bus,
    promise,
    (result) => settle({ state: "resolved", result: result === undefined ? undefined : snapshotOf(result) }),
    (thrown) => {
      const error = errorText(thrown);
      // Both a cancelled pool task and an aborted fetch reject with an AbortError.
      settle({ state: error.startsWith("AbortError:") ? "cancelled" : "rejected", error });
    },
  );
  return note;
}
