// What the main thread and a pool's threads say to each other. A task is one call of a pool's action, and tasks travel
// in batches, since a message costs far more than a small task does.
//
// 1. The main thread writes a batch in a thread's ledger, and sends it with what the ledger's cells could not take.
// 2. The thread runs the tasks in order. It writes each outcome in the ledger, or sends it as a note.
// 3. The thread answers. The tasks that it has not begun by then go back to the queue.

import type { Catalog } from "../catalog/catalog.js";
import { toCloned } from "../catalog/cloned/write.js";
import type { Thrown } from "../catalog/thrown.js";
import { type BusId, ROOT } from "../core/keys.js";

/** A function that threads run. It is an array, as cells take no other object. A Web Worker's has no module. */
export type Target = readonly [module: string, name: string, transfer: boolean];

/** Stands for an ID that cannot leave the main thread, an object or a symbol. It is always the task's own ID. */
export const OWN_ID = true;

/** An ID as it travels. `null` is `ROOT`, and a task has `undefined` if it began outside a delivery. */
export type SentId = string | number | bigint | null | typeof OWN_ID | undefined;

export function toSentId(id: BusId | undefined): SentId {
  if (id === ROOT) return null;
  return typeof id === "object" || typeof id === "symbol" ? OWN_ID : id;
}

/**
 * How many values each task puts in the ledger: its `Target`, its `SentId`, its event, and its list of arguments. The
 * target is undefined if it is that of the task before, or for a first task, that of the thread's last first task.
 */
export const VALUES_PER_TASK = 4;

export const RETURNED = 0;
export const THREW = 1;
export const PROGRESS = 2;

/** How a task ended. A thrown value comes whole where it can be cloned, and always in the form that cannot fail. */
export type Outcome =
  | [kind: typeof RETURNED, result: unknown, ...idsAndEvents: unknown[]]
  | [kind: typeof THREW, thrown: Thrown, cloned?: unknown];

/** An event that a task gave to `mainBus.progress`. */
export type Progress = [kind: typeof PROGRESS, id: SentId, event: unknown];

/** What a thread sends beside the ledger. Notes arrive in the order of sending. */
export type Note = Outcome | Progress;

/** As `toCloned`, but whole buffers are taken from their owner, now, and added to `moved` in place of a copy. */
export function toMoved(value: unknown, catalog: Catalog, where: string, moved: ArrayBuffer[]): unknown {
  const found = new Set<ArrayBuffer>();
  const data = toCloned(value, catalog, where, found);
  if (found.size === 0) return data;
  const buffers = [...found];
  const [taken, takenBuffers] = structuredClone([data, buffers] as const, { transfer: buffers });
  for (const buffer of takenBuffers) moved.push(buffer);
  return taken;
}
