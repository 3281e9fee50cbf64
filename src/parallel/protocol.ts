// What the main thread and a pool's threads say to each other. A task is one call of a pool's action, and tasks travel
// in batches, since a message costs far more than a small task does.
//
// 1. The main thread writes a batch in a thread's ledger. Values that do not fit there are sent in a message.
// 2. The thread runs the tasks in order. It writes each outcome in the ledger, or sends it as a note.
// 3. The thread answers. The tasks that it has not begun by then go back to the queue.

import type { Catalog } from "../catalog/catalog.js";
import { canMove } from "../catalog/cloned/platform.js";
import { toCloned } from "../catalog/cloned/write.js";
import { reasonOf } from "../catalog/codec.js";
import { unencodable } from "../catalog/faults.js";
import type { Thrown } from "../catalog/thrown.js";
import { type BusId, ROOT } from "../core/keys.js";

/**
 * Names a function that threads run. It is an array, because cells can hold no other object. For a Web Worker, `module`
 * is empty.
 */
export type ActionTarget = readonly [module: string, name: string, transfer: boolean];

/** An object or a symbol cannot leave the main thread. If a task has such an ID, this value is sent in its place. */
export const OWN_ID = true;

/** An ID as it travels. `null` is `ROOT`, and a task has `undefined` if it began outside a delivery. */
export type SentId = string | number | bigint | null | typeof OWN_ID | undefined;

export function toSentId(id: BusId | undefined): SentId {
  if (id === ROOT) return null;
  return typeof id === "object" || typeof id === "symbol" ? OWN_ID : id;
}

/**
 * Each task puts four values in the ledger: its `ActionTarget`, its `SentId`, its event, and its list of arguments.
 *
 * If a task has the same target as the task before it in the batch, its target is written as undefined.
 */
export const VALUES_PER_TASK = 4;

export const RETURNED = 0;
export const THREW = 1;
export const PROGRESS = 2;

/**
 * `thrown` describes what was thrown, in a form that can always be sent. `cloned` is the value itself, if it can be
 * cloned.
 */
export type TaskFailure = [kind: typeof THREW, thrown: Thrown, cloned?: unknown];

/** How a task ended. */
export type TaskOutcome = [kind: typeof RETURNED, result: unknown, ...idsAndEvents: unknown[]] | TaskFailure;

/** An event that a task gave to `mainBus.progress`. */
export type TaskProgress = [kind: typeof PROGRESS, id: SentId, event: unknown];

/** What a thread sends in a message, and not through the ledger. Notes arrive in the order of sending. */
export type ThreadNote = TaskOutcome | TaskProgress;

/**
 * Like `toCloned`, but also copies platform objects now, because the value is posted later. With `transfer`, whole
 * buffers and transferable objects are moved, so their owner loses them. The snapshot's platform objects and moved
 * buffers are added to `carried`.
 */
export function toSnapshot(
  value: unknown,
  catalog: Catalog,
  where: string,
  transfer: boolean,
  carried: object[],
): unknown {
  const found: object[] = [];
  const data = toCloned(value, catalog, where, found, transfer ? "all" : "nothing");
  if (found.length === 0) return data;
  try {
    const [snapshot, taken] = structuredClone([data, found] as const, {
      transfer: transfer ? toTransferList(found) : [],
    });
    for (const each of taken) carried.push(each);
    return snapshot;
  } catch (cause) {
    throw refusedByPlatform(where, cause);
  }
}

/** The objects in `carried` belong to a snapshot and to no user's code, so all that can be moved are moved. */
export const toTransferList = (carried: readonly object[] | undefined): object[] => carried?.filter(canMove) ?? [];

export const refusedByPlatform = (what: string, cause: unknown): Error =>
  unencodable(what, `was refused by the platform (${reasonOf(cause)})`, "Send a copy of its data", { cause });
