import type { BusId } from "./keys.js";
import type { Slot } from "./slot.js";
import type { StoredAction } from "./types.js";

/** What the core asks of `eventfall/compile`. */
export interface Compiler {
  /** The plain loop is about to walk `slot`. The compiler may set `slot.compiled`, for the next visit. */
  walk(slot: Slot): void;
  /** `slot` gained or lost an EventAction, so all code that relies on it is stale. */
  changed(slot: Slot): void;
  /** All code is stale. */
  reset(): void;
}

/** A list of IDs that one delivery goes along. */
export interface Path {
  /** What made it: a tree's path starts at the target, and a stack of layers at the top one. */
  readonly kind: "tree" | "layers";
  readonly ids: readonly BusId[];
  /** Visits the IDs. */
  walk(event: object): void;
}

/** How one EventAction's turn ended: its condition was false, or its action ran, or one of the two threw. */
export type Outcome = "false" | "ran" | "threw";

/**
 * Watches a bus. `delivery`, `visit` and `turn` are called as that thing begins, and what they return is called as it
 * ends, so they nest as the calls do. No method may throw. An observer that is attached during a delivery sees the
 * rest of its visits and turns without the `delivery`.
 */
export interface Observer {
  /** `slot` holds `stored`, which was just registered: for the first time if `isNew`. */
  registered?(stored: StoredAction, slot: Slot, isNew: boolean): void;
  /** A delivery begins: at `id`, or along `path`. The dispatcher's state is already that of the new delivery. */
  delivery?(event: object, id: BusId, path: Path | undefined): ((consumed: boolean) => void) | undefined;
  /** An event reaches an ID. `slot` lists what matches; entries that get no turn were removed, or skipped by a stop. */
  visit?(event: object, id: BusId, slot: Slot | undefined): (() => void) | undefined;
  /** An EventAction gets its turn. `value` is what the action returned, or what was thrown. */
  turn?(stored: StoredAction, event: object): ((outcome: Outcome, value: unknown) => void) | undefined;
}

/** The one hook of the core, through which `observe.ts` serves all observers. */
export interface Hook {
  registered(stored: StoredAction): void;
  /** A delivery begins. The result is called as it ends. */
  delivery(event: object, id: BusId, path: Path | undefined): (() => void) | undefined;
  /** Does the work of a visit, in place of the dispatcher's own loop. */
  visit(event: object, id: BusId, slot: Slot | undefined): void;
}
