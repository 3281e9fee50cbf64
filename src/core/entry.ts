import type { Slot } from "./slot.js";
import type { Handler, StoredAction } from "./types.js";

/**
 * One EventAction in the registry. Removing it empties it, so the lists that a delivery or a cache still holds, and
 * an Unsubscribe that the user keeps, hold nothing of the user's.
 */
export interface Entry {
  /** Undefined once removed. */
  stored: StoredAction | undefined;
  // Copies of what a delivery reads, which saves it a cache miss for each EventAction.
  condition: Handler | undefined;
  conditionArgs: readonly unknown[] | undefined;
  action: Handler | undefined;
  actionArgs: readonly unknown[] | undefined;
  readonly once: boolean;
  readonly priority: number;
  /** Its place in the order of registration. */
  readonly order: number;
  slot: Slot | undefined;
  /** How many registrations have not ended. */
  registrations: number;
  /** The Unsubscribes that wait on a signal, which must let go when the EventAction is removed outright. */
  signalled: Set<() => void> | undefined;
}

export function newEntry(stored: StoredAction, slot: Slot, order: number): Entry {
  const { condition, conditionArgs, action, actionArgs, once, priority } = stored;
  return {
    stored,
    condition,
    conditionArgs,
    action,
    actionArgs,
    once,
    priority,
    order,
    slot,
    registrations: 0,
    signalled: undefined,
  };
}

export function emptyEntry(entry: Entry): void {
  entry.stored = entry.condition = entry.conditionArgs = entry.action = entry.actionArgs = entry.slot = undefined;
}

export const isLive = (entry: Entry): boolean => entry.stored !== undefined;

/** Higher priority first, then the order of registration. Two infinite priorities give NaN, which falls through. */
export const inRunningOrder = (a: Entry, b: Entry): number => b.priority - a.priority || a.order - b.order;
