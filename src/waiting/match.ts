import type { Bus } from "../core/bus.js";
import type { ClassCondition, ClassId } from "../core/class-types.js";
import { describeId } from "../core/describe.js";
import { type BusId, type EventClass, type RegisterId, ROOT } from "../core/keys.js";
import type { Unsubscribe } from "../core/lifetime.js";
import type { ConditionOptions } from "../core/types.js";

/** Which events of a class are wanted. */
export type MatchOptions<E extends object, Id extends BusId, C extends unknown[]> = ConditionOptions<E, C> & {
  /** The ID to match: `ROOT` when left out, or `ANY` for every ID. */
  id?: RegisterId<NoInfer<Id>>;
};

/** Which events are wanted at the instances of a class. */
export type ClassMatch<E extends object, Id, K extends object, C extends unknown[], CLength> = ClassCondition<
  E,
  K,
  C,
  CLength
> & {
  id: ClassId<K, Id>;
};

/** The events of a class under an ID, as messages show them. */
export const describeMatch = (type: EventClass, id: BusId = ROOT): string =>
  `${type.name || "(anonymous)"} at ${describeId(id)}`;

/** MatchOptions, once the caller's types have been checked. */
export interface Match {
  id?: BusId;
  condition?: (event: never, ...args: never) => unknown;
  conditionArgs?: readonly unknown[];
}

/** Registers `action` for the events that `match` describes. Graphs and traces show it as `name`. */
export function registerMatch(
  bus: Bus,
  type: EventClass,
  match: Match,
  action: (event: object) => void,
  name: string,
): Unsubscribe {
  const { id, condition, conditionArgs } = match as MatchOptions<object, BusId, []>;
  return bus.register({ type, id, condition, conditionArgs, action, name });
}
