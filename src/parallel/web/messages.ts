// The messages that keep the page's ledger and the worker's in step. Each starts with a mark, which distinguishes it
// from the program's own messages.

import type { ThreadNote } from "../protocol.js";

const MARK = "\0eventfall";
export const READY = "\0eventfall ready";
export const NOTE = "\0eventfall note";
export const UNREADABLE = "\0eventfall unreadable";

/** What a worker tells the page besides its reports. Each is an array, as a string would be read as an update. */
export type WorkerNotice =
  /** The worker has called `serve`. It holds the Web Lock of that name for as long as it lives, if it could get one. */
  | [kind: typeof READY, lock: string | undefined]
  /** A note that is sent by itself before its report, because `postMessage` refused the report with all its notes. */
  | [kind: typeof NOTE, note: ThreadNote]
  /** The worker got a message that it could not deserialize. */
  | [kind: typeof UNREADABLE];

/**
 * Either a batch for the worker, or the worker's report of how far it has got. After a report, the worker begins no
 * more tasks of that batch. A batch comes with the cells of its tasks, and a report with the cells of the new outcomes.
 */
export interface LedgerUpdate {
  /** How many tasks the batch has, or how many of them have ended. */
  readonly count: number;
  /** In a report, how long a task took, or `STILL_RUNNING`. */
  readonly taskMilliseconds: number;
  /** The range of the ledger's cells that comes with the update. */
  readonly start: number;
  readonly end: number;
  /** For a batch, the values that are attached to its tasks. For a report, the notes since the last report. */
  readonly extras: unknown[];
}

/** The page cannot take tasks back from a busy worker, so a worker begins the tasks of a batch for only this long. */
export const BATCH_MILLISECONDS = 5;

/** Marks a report that is sent while a task is still running. Another report follows when that task has ended. */
export const STILL_RUNNING = -1;

/**
 * Up to this many cells are sent as a string. With an array or a buffer, a single task's round trip takes 12 to 21%
 * longer, in Chromium and in Firefox.
 */
const FEW_CELLS = 128;

export function postUpdate(
  to: Pick<Worker, "postMessage">,
  update: LedgerUpdate,
  cells: Float64Array,
  moved: object[] = [],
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
export function readUpdate(message: unknown, cells: Float64Array): LedgerUpdate | undefined {
  if (Array.isArray(message) && message[0] === MARK) {
    const [, update, copy] = message as [string, LedgerUpdate, Float64Array];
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

// Numbers as the code units of a string, which is the quickest thing to post. A small whole number is one unit, and any
// other is `WIDE` and then the four units of its bits.

const WIDE = 0xffff;

const wide = /* @__PURE__ */ new Float64Array(1);
const wideUnits = /* @__PURE__ */ new Uint16Array(wide.buffer);

export class NumberTextWriter {
  readonly #units: number[] = [];

  write(number: number): void {
    const unit = number & 0xffff;
    if (unit !== WIDE && Object.is(unit, number)) this.#units.push(unit);
    else {
      wide[0] = number;
      this.#units.push(WIDE);
      for (const part of wideUnits) this.#units.push(part);
    }
  }

  text(): string {
    return String.fromCharCode(...this.#units);
  }
}

export class NumberTextReader {
  constructor(
    readonly text: string,
    public at: number,
  ) {}

  read(): number {
    const unit = this.text.charCodeAt(this.at++);
    if (unit !== WIDE) return unit;
    for (let part = 0; part < wideUnits.length; part++) wideUnits[part] = this.text.charCodeAt(this.at++);
    return wide[0] as number;
  }
}
