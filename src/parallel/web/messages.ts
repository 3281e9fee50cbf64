// The messages that keep a page's ledger and its worker's in step. Each is an array that starts with its kind, by which
// it is also told from any message of the program's own.

import type { Note } from "../protocol.js";

export const READY = "eventfall ready";
export const BATCH = "eventfall batch";
export const REPORT = "eventfall report";

/** The worker has called `serve`. It holds the Web Lock of that name for as long as it lives, if it could get one. */
export type ReadyMessage = [kind: typeof READY, lock: string | undefined];

export type BatchMessage = [kind: typeof BATCH, count: number, tasks: SentCells, attached: unknown[]];

/** How far the worker has got. It begins no more of the batch after a report. */
export type ReportMessage = [
  kind: typeof REPORT,
  ended: number,
  /** The cells that have been written since the last report. */
  outcomes: SentCells,
  notes: Note[],
  /** Given in the last report of a batch, which is the answer. Until then the task after those that ended is running. */
  taskMilliseconds: number | undefined,
];

type SentCells = Float64Array | number[];

/** Up to this many cells, a plain array is quicker to clone than a buffer. */
const FEW_CELLS = 64;

export function cellsToSend(cells: Float64Array, start: number, end: number): SentCells {
  if (end - start > FEW_CELLS) return cells.slice(start, end);
  const few: number[] = [];
  for (let at = start; at < end; at++) few.push(cells[at] as number);
  return few;
}

export const kindOf = (message: unknown): unknown => (Array.isArray(message) ? message[0] : undefined);
