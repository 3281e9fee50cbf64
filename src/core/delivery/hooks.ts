// The interfaces through which walks, observers and the compiler take part in a delivery. The dispatcher knows only these
// types, so an application that does not use one of the three does not bundle its code.

import type { BusId } from "../keys.js";
import type { Entry } from "../storage/entry.js";
import type { Table } from "../storage/table.js";

/** The errors and promises that one delivery collects. It is made on demand, and also serves to identify the delivery. */
export interface Delivery {
  readonly errors: unknown[];
  /** Where present, takes the promises that actions return, in the order of the calls. */
  readonly promises?: PromiseLike<unknown>[];
  /** The publisher deals with all errors and rejections: they are neither thrown nor given to `onError`. */
  readonly awaited?: boolean;
  /** For observers: the kind of link that the event arrived over, such as "socketBridge()". */
  readonly link?: string;
}

/** A list of IDs that one delivery goes along. */
export interface Path {
  /** For a tree, `ids` go from the target up. For layers and for a broadcast, they go from the top down. */
  readonly kind: "tree" | "layers" | "broadcast";
  readonly ids: readonly BusId[];
  /** The ID that is being visited. */
  readonly current: BusId | undefined;
  /** When false, only the first ID is visited after the capture phase. */
  readonly bubbles: boolean;
  /** The layers that the delivery goes through first, if it has any. */
  readonly above?: Path | undefined;
  /** Goes through the layers above, and then makes one hop that visits the IDs. */
  walk(event: object): void;
  /** Visits the IDs. Only `Dispatcher.hop` calls this. `table` is that of the event's class. */
  visitAll(event: object, table: Table): void;
}

/** How one EventAction's turn ended: its condition was false, or its action ran, or one of the two threw. */
export type TurnResult = "false" | "ran" | "threw";

/** `value` is what the action returned, or what was thrown. */
export type EndTurn = (outcome: TurnResult, value: unknown) => void;

/** `delivery`, `visit` and `turn` are called when one begins. The function that they return is called when it ends. */
export interface Watch {
  added(entry: Entry, count: number): void;
  delivery(event: object, id: BusId, path: Path | undefined): () => void;
  visit(event: object, id: BusId, table: Table, place: number, idClass: Table | undefined): (() => void) | undefined;
  turn(event: object, entry: Entry): EndTurn | undefined;
  /** Whether the visits and turns of the delivery in progress may go unreported. */
  ignoresVisits(): boolean;
}

/** Is called in place of each outermost delivery of an observed bus. Returns whether the event was consumed. */
export type Gate = (event: object, id: BusId, given: Delivery | undefined, path: Path | undefined) => boolean;

/** What the core asks of `eventfall/compile`. */
export interface Compiler {
  /** Makes the first visit of a publish, with generated code if the event's class is hot. */
  visitFirst(event: object, id: BusId, prototype: object | null): void;
  /** Runs this visit with generated code and returns true, or returns false if there is no code for it. */
  visit(event: object, table: Table, place: number): boolean;
  /** `table` gained or lost an EventAction under `id`, so all code that relies on that is stale. */
  changed(table: Table, id: BusId, place: number): void;
  /** All code is stale. */
  reset(): void;
}
