// The types of an EventAction that has a class as its ID.
//
// `K` is the type of the instances. `C` and `A` are the types of `conditionArgs` and `actionArgs`. They are inferred from the
// functions too, so they do not tell whether any arguments were passed. Their lengths `CLength` and `ALength` do.

import type { EventClass } from "./keys.js";
import type { Settings } from "./types.js";

/** A class to register under, on a bus whose IDs are `Id`. Some of those IDs must be able to be instances of it. */
export type ClassId<K extends object, Id> = EventClass<K> &
  NoInfer<
    [Extract<K, Id> | Extract<Id & object, K>] extends [never] ? "a class whose instances are IDs of this bus" : unknown
  >;

/** What a function gets after the event: its arguments, or the instance if there are none. */
type ArgsOrInstance<Args extends unknown[], Length, K> = Length extends 0 ? [instance: NoInfer<K>] : Args;

export type ClassCondition<E extends object, K, C extends unknown[], CLength> = {
  /** Called as `condition(event, instance)`, or with `conditionArgs` in place of the instance. */
  condition?: (event: NoInfer<E>, ...args: ArgsOrInstance<C, CLength, K>) => unknown;
  conditionArgs?: readonly [...C] & { length: CLength };
};

export type ClassOptions<E extends object, K, C extends unknown[], CLength> = ClassCondition<E, K, C, CLength> &
  Settings;

export type ClassEventAction<
  E extends object,
  Id,
  K extends object,
  C extends unknown[],
  A extends unknown[],
  CLength,
  ALength,
> = ClassOptions<E, K, C, CLength> & {
  type: EventClass<E>;
  id: ClassId<K, Id>;
  /** Called as `action(event, instance)`, or with `actionArgs` in place of the instance. */
  action: (event: NoInfer<E>, ...args: ArgsOrInstance<A, ALength, K>) => unknown;
  actionArgs?: readonly [...A] & { length: ALength };
};

/**
 * The action of `on`. TypeScript compares overloads with `any` for `K`. The first branch is for that comparison, so that a
 * subclass of `Bus` can override `on` without an overload for classes.
 */
export type ClassAction<E, K> = unknown extends K
  ? (event: NoInfer<E>) => unknown
  : (event: NoInfer<E>, instance: NoInfer<K>) => unknown;
