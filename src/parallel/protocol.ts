// What the main thread and a pool's threads say to each other. A task is one call of a pool's action, and tasks travel
// in batches, since a message costs far more than a small task does.

import type { MessagePort } from "node:worker_threads";
import type { Catalog } from "../catalog/catalog.js";
import { toCloned } from "../catalog/cloned.js";
import type { Thrown } from "../catalog/thrown.js";
import { type BusId, ROOT } from "../core/keys.js";

/** What each thread is started with. */
export interface Setup {
  readonly eventsModule: string;
  /** The memory of all the pool's boards. */
  readonly memory: SharedArrayBuffer;
  /** Whether the main thread runs under tsx, so that even a JavaScript module may import TypeScript. */
  readonly underTsx: boolean;
}

/** An export that threads run. It is an array, as a tape takes no other object. */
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
 * How many values each task puts on the tape: its `Target` (undefined if that of the task before), its `SentId`, its
 * event, and its list of arguments.
 */
export const VALUES_PER_TASK = 4;

/** A batch, as piscina hands it to a thread: the index of its board, alone if the board holds all of it. */
export type Request =
  | number
  | [
      board: number,
      /** What the tape refers to. */
      attached: unknown[],
      /**
       * Takes the outcomes that the tape cannot. A port is dear to make, so a batch may have none: then the first such
       * outcome ends the batch, and is the response.
       */
      port?: MessagePort,
    ];

export type Response = Outcome | undefined;

export const RETURNED = 0;
export const THREW = 1;

/** How a task ended. A thrown value comes whole where it can be cloned, and always in the form that cannot fail. */
export type Outcome =
  | [kind: typeof RETURNED, result: unknown, ...idsAndEvents: unknown[]]
  | [kind: typeof THREW, thrown: Thrown, cloned?: unknown];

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
