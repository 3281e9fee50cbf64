// The messages that keep a page's ledger and its worker's in step. Each starts with a mark, by which it is told from
// any message of the program's own.

import { NumberTextReader, NumberTextWriter } from "./number-text.js";

const MARK = "\0eventfall";
const READY = "\0eventfall ready";

/** The worker has called `serve`. It holds the Web Lock of that name for as long as it lives, if it could get one. */
type Ready = [kind: typeof READY, lock: string | undefined];

export const readyMessage = (lock: string | undefined): Ready => [READY, lock];

export const isReady = (message: unknown): message is Ready => Array.isArray(message) && message[0] === READY;

/**
 * A batch on its way to the worker, or a report of how far the worker has got, after which it begins no more of that
 * batch. It brings cells along: those of the tasks, or those of the outcomes since the last report.
 */
export interface Update {
  /** How many tasks the batch has, or how many of them have ended. */
  readonly count: number;
  /** In a report, how long a task took, or `STILL_RUNNING`. */
  readonly taskMilliseconds: number;
  /** Where its cells are in the ledger. */
  readonly start: number;
  readonly end: number;
  /** What is attached to the tasks, or the notes since the last report. */
  readonly extras: unknown[];
}

/** Marks a report that is not the last of its batch. The task after those that have ended is running. */
export const STILL_RUNNING = -1;

/** Up to this many cells go as text. To clone an array or a buffer would cost a lone task a fifth of its whole trip. */
const FEW_CELLS = 128;

export function postUpdate(
  to: Pick<Worker, "postMessage">,
  update: Update,
  cells: Float64Array,
  moved: ArrayBuffer[] = [],
): void {
  const { count, taskMilliseconds, start, end, extras } = update;
  if (end - start > FEW_CELLS || extras.length > 0) {
    const copy = cells.slice(start, end);
    to.postMessage([MARK, update, copy], [copy.buffer, ...moved]);
    return;
  }
  const writer = new NumberTextWriter();
  for (const number of [count, taskMilliseconds, start, end]) writer.write(number);
  for (let at = start; at < end; at++) writer.write(cells[at] as number);
  to.postMessage(MARK + writer.text());
}

/** Writes the update's cells into `cells`. Undefined for any other message. */
export function readUpdate(message: unknown, cells: Float64Array): Update | undefined {
  if (Array.isArray(message) && message[0] === MARK) {
    const [, update, copy] = message as [string, Update, Float64Array];
    cells.set(copy, update.start);
    return update;
  }
  if (typeof message !== "string" || !message.startsWith(MARK)) return undefined;
  const reader = new NumberTextReader(message, MARK.length);
  const update = {
    count: reader.read(),
    taskMilliseconds: reader.read(),
    start: reader.read(),
    end: reader.read(),
    extras: [],
  };
  for (let at = update.start; at < update.end; at++) cells[at] = reader.read();
  return update;
}
