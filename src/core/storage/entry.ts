import type { BusId, EventClass } from "../keys.js";
import type { Handler, StoredAction } from "../types.js";

/** One EventAction as the bus keeps it. What a turn reads comes first, so that it shares a cache line. */
export interface Entry {
  /** How many registrations of this EventAction are still in force. It is 0 once the entry is removed. */
  holds: number;
  /** The registry's clock when it was registered. Of two entries with one priority, the lower runs first. */
  order: number;
  /** The next to run of the same class and ID. A removed entry keeps it, so that a visit in progress can go on. */
  next: Entry | undefined;
  condition: Handler | undefined;
  readonly conditionArity: number;
  conditionArgs: PackedArgs;
  readonly once: boolean;
  route: Route | undefined;
  action: Handler;
  readonly actionArity: number;
  actionArgs: PackedArgs;

  readonly priority: number;
  type: EventClass;
  id: BusId;
  readonly capture: boolean;
  previous: Entry | undefined;
  /** Its neighbours among all entries of its ID. */
  nextOfId: Entry | undefined;
  previousOfId: Entry | undefined;
  extras: Extras | undefined;
}

/** Where a route leads. With this, following it takes no call of `republish` and no look-up of the ID. */
export interface Route {
  readonly target: BusId;
  readonly isBranch: boolean;
  /** The target's place, for as long as the registry's clock stands at `clock`. */
  place: number;
  clock: number;
}

/** Fields that few entries need. Keeping them apart saves memory for all the others. */
interface Extras {
  readonly name?: string;
  /** The Unsubscribes that listen to a signal. They must stop listening when `clear` or `unregister` removes the entry. */
  signalled?: Set<() => void>;
  /** What observers are shown. It is the same object each time. */
  shown?: StoredAction;
}

/** A list of arguments: undefined for none, the argument itself for one, or else an array. The arity says which it is. */
export type PackedArgs = unknown;

/** The one argument of a function under a class that was given none. A turn passes the instance in its place. */
export const INSTANCE: object = {};

export function pack(args: readonly unknown[]): PackedArgs {
  return args.length > 1 ? [...args] : args[0];
}

function unpack(arity: number, args: PackedArgs): unknown[] {
  if (arity === 0 || args === INSTANCE) return [];
  return arity === 1 ? [args] : [...(args as unknown[])];
}

export function argumentAt(index: number, arity: number, args: PackedArgs): unknown {
  return arity === 1 ? args : (args as unknown[])[index];
}

/** The EventAction as users see it, in a copy of their own. */
export function copyOf(entry: Entry): StoredAction {
  const { type, id, condition, action, once, priority, capture } = entry;
  const conditionArgs = unpack(entry.conditionArity, entry.conditionArgs);
  const actionArgs = unpack(entry.actionArity, entry.actionArgs);
  return { type, id, condition, conditionArgs, action, actionArgs, once, priority, name: entry.extras?.name, capture };
}

/** Makes a removed entry let go of all that is the user's, since an Unsubscribe may still hold the entry. */
export function empty(entry: Partial<Entry>): void {
  entry.type = entry.id = entry.extras = undefined;
  entry.condition = entry.conditionArgs = entry.action = entry.actionArgs = entry.route = undefined;
  entry.next = entry.previous = entry.nextOfId = entry.previousOfId = undefined;
}

/** Higher priority first, then the order of registration. Two infinite priorities give NaN, which falls through. */
export const inRunningOrder = (a: Entry, b: Entry): number => b.priority - a.priority || a.order - b.order;
