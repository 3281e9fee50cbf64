// TypeScript 7 reports a wrong call against the last overload alone, so it would call a right action a wrong ID. These types
// make one signature of all the forms of a method. It is the last overload, and accepts no call that the others refuse.
//
// `Second` is the type of the second argument, and `Given` is that of the ID. The branches for `never` are there so that
// TypeScript infers those two.

import type { ClassAction, ClassEventAction, ClassId, ClassOptions } from "./class-types.js";
import type { BusId, EventClass, RegisterId } from "./keys.js";
import type { ActionOptions, AnyFunction, EventAction } from "./types.js";

export type IdOrClass<Given, Id> = [Given] extends [never]
  ? Given
  : [Given] extends [EventClass<infer K>]
    ? ClassId<K, Id>
    : Id;

export type ActionAt<Given, E> = [Given] extends [EventClass<infer K>]
  ? ClassAction<E, K>
  : (event: NoInfer<E>) => unknown;

export type OptionsAt<Given, E extends object, C extends unknown[], CLength> = [Given] extends [EventClass<infer K>]
  ? ClassOptions<E, K, C, CLength>
  : ActionOptions<E, C>;

/** The second argument of `on`. Here `Given` is the type of `options.id`. */
export type IdOrAction<Second, E, Id, Given = unknown> = [Second] extends [never]
  ? Second
  : [Second] extends [AnyFunction]
    ? ActionAt<Given, E>
    : IdOrClass<Second, RegisterId<Id>>;

/** The third argument of `on`. */
export type ActionOrOptions<Second, E extends object, Id, C extends unknown[], Given = unknown, CLength = 0> = [
  Second,
] extends [AnyFunction]
  ? OptionsAt<Given, E, C, CLength> & { id?: IdOrClass<Given, RegisterId<Id>> }
  : ActionAt<Second, E>;

/** The argument of `register`. */
export type EventActionAt<
  Given,
  E extends object,
  Id extends BusId,
  C extends unknown[],
  A extends unknown[],
  CLength,
  ALength,
> = [Given] extends [never]
  ? EventAction<E, Id, C, A> & { id?: Given }
  : [Given] extends [EventClass<infer K>]
    ? ClassEventAction<E, Id, K, C, A, CLength, ALength>
    : EventAction<E, Id, C, A>;
