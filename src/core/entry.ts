import type { Handler, StoredAction } from "./types.js";

/** What a turn needs of an EventAction. All of it is undefined once that is removed. */
export interface Turn {
  /**
   * The first call of the turn, which for most turns is the only one: the condition, or else the action. It is kept
   * here, with its one argument if it has one, so that such a turn reads no other object.
   */
  first: Handler | undefined;
  arg: unknown;
  stored: StoredAction | undefined;
}

/**
 * One EventAction in the registry. Removing it empties it, so the lists that a delivery or a cache still holds, and
 * an Unsubscribe that the user keeps, hold nothing of the user's.
 */
export interface Entry extends Turn {
  readonly priority: number;
  /** Its place in the order of registration. */
  readonly order: number;
  /** How many registrations have not ended. */
  size: number;
  /** The Unsubscribes that wait on a signal, which must let go when the EventAction is removed outright. */
  signals: Set<() => void> | undefined;
}

export function newEntry(stored: StoredAction, order: number): Entry {
  const { condition, priority } = stored;
  // `once` must be spent before the action is called, so it gets a condition that always holds.
  const handler = condition ?? (stored.once ? Boolean : stored.action);
  const args = condition ? stored.conditionArgs : stored.actionArgs;
  const arg = args.length === 1 ? args[0] : undefined;
  const first = args.length && arg === undefined ? (event: object) => handler(event, ...args) : handler;
  return { first, arg, stored, priority, order, size: 0, signals: undefined };
}

export const isLive = (entry: Entry): unknown => entry.stored;

/** Higher priority first, then the order of registration. Two infinite priorities give NaN, which falls through. */
export const inRunningOrder = (a: Entry, b: Entry): number => b.priority - a.priority || a.order - b.order;
