// What becomes of an error, of a promise that may reject, and of a loop.

import { CancelledError } from "../errors.js";
import type { BusId } from "../keys.js";
import { copyOf, type Entry } from "../storage/entry.js";
import type { DispatcherState } from "./dispatcher-state.js";
import { Loop } from "./loop.js";
import { isStackFull, mayBeOverflow, STACK_CHECK_DEPTH, STACK_CHECK_EVERY } from "./stack.js";

const FILLED_STACK = ". It has filled the stack.";

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof value === "object" && typeof (value as PromiseLike<unknown> | null)?.then === "function";

/**
 * If an action returned a promise, sends its rejection to `onError`, and adds it to those that the delivery collects.
 * `position` is how many had been collected when the action was called, which keeps them in the order of the calls.
 */
export function watchPromise(state: DispatcherState, result: unknown, event: object, entry: Entry, position = 0): void {
  if (!isThenable(result)) return;
  const report = reporterFor(state, event, entry);
  const promise = report ? Promise.resolve(result).catch(report) : result;
  state.delivery?.promises?.splice(position, 0, promise);
}

/** A condition or an action threw. */
export function reportError(state: DispatcherState, error: unknown, event: object, entry: Entry): void {
  try {
    // If the stack is still full here, nested deliveries filled it. An action that overflowed it by its own recursion has
    // freed it again by now, and gets an ordinary error.
    if (state.depth > 1 && mayBeOverflow(error) && isStackFull()) {
      state.loop ??= new Loop(FILLED_STACK);
      return;
    }
    const report = reporterFor(state, event, entry);
    if (report) report(error);
    else state.current().errors.push(error);
  } catch (unhandled) {
    state.current().errors.push(unhandled);
  }
}

/** A function that passes an error of this turn to `onError`. Undefined if the publisher gets the errors instead. */
function reporterFor(state: DispatcherState, event: object, entry: Entry): ((error: unknown) => void) | undefined {
  const { onError } = state;
  if (!onError || state.delivery?.awaited) return undefined;
  const context = { event, id: state.currentId as BusId, eventAction: copyOf(entry) };
  return (error) => (error instanceof CancelledError ? undefined : onError(error, context));
}

/** Ends a deep delivery before the stack is full, since an action that is async or catches would hide the overflow. */
export function checkStack(state: DispatcherState): void {
  if (state.depth < STACK_CHECK_DEPTH) return;
  state.deepCalls = (state.deepCalls + 1) % STACK_CHECK_EVERY;
  if (state.deepCalls === 0 && isStackFull()) state.loop ??= new Loop(FILLED_STACK);
}

/** While a loop is being ended, each visit adds its event and ID to the message. The outermost visit reports the error. */
export function noteLoop(state: DispatcherState, event: object, entry: Entry): void {
  const { loop } = state;
  if (loop === undefined) return;
  loop.way.push([event, state.currentId as BusId]);
  if (state.depth > 1) return;
  const error = loop.toError();
  // `onError` may publish, so the loop is lifted for it. If that publish loops too, the error goes to the publisher.
  state.loop = undefined;
  reportError(state, error, event, entry);
  if (state.loop !== undefined) state.current().errors.push(error);
  state.loop = loop;
}
