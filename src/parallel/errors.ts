// The errors that both pools raise on the main thread.

import { CancelledError, EventfallError, TimeoutError, withCause } from "../core/errors.js";
import type { ActionInfo } from "./task.js";

export const queueFull = (maxQueue: number): Error =>
  new EventfallError(
    "ERR_QUEUE_FULL",
    `The pool's queue is full, with ${maxQueue} tasks. Await pool.room() before publishing, or raise maxQueue.`,
  );

export const closed = (): Error =>
  new EventfallError("ERR_CLOSED", "The pool is closed, and takes no more tasks. Close it later, or make another.");

export const closedByForce = (begun: boolean, cause: unknown): Error =>
  new EventfallError(
    "ERR_CLOSED",
    `The pool was closed by force ${begun ? "after" : "before"} this task began. To let it finish, use a plain close().`,
    withCause(cause),
  );

export const timedOut = ({ name, timeout }: ActionInfo): Error =>
  new TimeoutError(
    `${name} did not end within ${timeout} ms, so its thread was ended. Raise timeout if it needs longer.`,
  );

export const loadTimedOut = ({ module }: ActionInfo, limit: number): Error =>
  new TimeoutError(`${module} did not load within ${limit} ms, so its thread was ended. Check its top-level code.`);

export const outcomeUnknown = ({ name }: ActionInfo, cause: Error): Error =>
  new EventfallError(
    "ERR_OUTCOME_UNKNOWN",
    `The thread that ran ${name} died (${cause.message}), so the task may or may not have done its work. ` +
      "Publish the event again if that is safe.",
    { cause },
  );

export const transferLost = ({ name }: ActionInfo, cause: Error): Error =>
  new EventfallError(
    "ERR_NOT_STARTED",
    `A thread died (${cause.message}) before it began ${name}, and took what was transferred with it. ` +
      "Publish the event again with new data.",
    { cause },
  );

export const cannotStart = ({ module, name }: ActionInfo, tries: number, cause: Error): Error =>
  new EventfallError(
    "ERR_NOT_STARTED",
    `${tries} threads in a row died (${cause.message}) before they could begin ${name}. ` +
      `Check resourceLimits, and the top-level code of ${module} and of eventsModule.`,
    { cause },
  );

export const notRestored = ({ name }: ActionInfo, cause: unknown): Error =>
  new EventfallError(
    "ERR_THREAD_CRASHED",
    `A thread failed to run the call of ${name} that everyThread keeps. See cause, then call it again or cancel its ID.`,
    { cause },
  );

/** `how` ends the sentence "The task was cancelled …". */
export const cancelled = (how: string, cause?: unknown): Error =>
  new CancelledError(`The task was cancelled ${how}. Where you await it, catch the AbortError.`, withCause(cause));

export const cancelledBySignal = (reason: unknown): Error => cancelled("by its action's signal", reason);
