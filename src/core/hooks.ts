// What the dispatcher asks of those that take part in a delivery. A bus that has none of them bundles none of them.

import type { Entry } from "./entry.js";
import type { BusId } from "./keys.js";
import type { Table } from "./table.js";

/** What a delivery gathers. Most gather nothing, and never get one of these. Its identity is that of the delivery. */
export interface Delivery {
  readonly errors: unknown[];
  /** Where present, takes the promises that actions return, in the order of the calls. */
  readonly promises?: PromiseLike<unknown>[];
  /** The publisher deals with all errors and rejections: they are neither thrown nor given to `onError`. */
  readonly awaited?: boolean;
}

/** A list of IDs that one delivery goes along. */
export interface Path {
  /** What made it: a tree's path starts at the target, and a stack of layers at the top one. */
  readonly kind: "tree" | "layers";
  readonly ids: readonly BusId[];
  /** When false, only the first ID is visited after the capture phase. */
  readonly bubbles: boolean;
  /** Visits the IDs. */
  walk(event: object): void;
}

/** How one EventAction's turn ended: its condition was false, or its action ran, or one of the two threw. */
export type Outcome = "false" | "ran" | "threw";

/** `value` is what the action returned, or what was thrown. */
export type EndTurn = (outcome: Outcome, value: unknown) => void;

/** Is called as each thing begins. What it returns is called as that thing ends. */
export interface Watch {
  added(entry: Entry, count: number): void;
  delivery(event: object, id: BusId, path: Path | undefined): () => void;
  visit(event: object, id: BusId, table: Table, place: number): (() => void) | undefined;
  turn(event: object, entry: Entry): EndTurn | undefined;
}

/** Stands in for each outermost delivery of a watched bus, and returns whether it was consumed. */
export type Gate = (event: object, id: BusId, given: Delivery | undefined, path: Path | undefined) => boolean;

/** What the core asks of `eventfall/compile`. */
export interface Compiler {
  /** Generated code for the usual publish of a class, if that class is hot. */
  publishFor(table: Table): ((event: object, id: BusId) => boolean) | undefined;
  /** Makes this visit with generated code and returns true, or returns false to leave it to the plain loop. */
  visit(event: object, table: Table, place: number): boolean;
  /** `table` gained or lost an EventAction under `id`, so all code that relies on that is stale. */
  changed(table: Table, id: BusId, place: number): void;
  /** All code is stale. */
  reset(): void;
}
