import type { ANY, BusId, EventClass, RegisterId, ROOT } from "./keys.js";

/** Makes `conditionArgs` or `actionArgs` a required field if the function has parameters after the event. */
type Needs<Field extends string, Args extends unknown[]> = NoInfer<[] extends Args ? unknown : Record<Field, unknown>>;

// The parts of the options have names, so that a type error shows a name and not all of their fields.

type Condition<E extends object, C extends unknown[]> = {
  /** Called as `condition(event, ...conditionArgs)`. The event passes when the result is truthy. */
  condition?: (event: NoInfer<E>, ...args: C) => unknown;
  conditionArgs?: readonly [...C];
};

export type Settings = {
  /** Higher runs first; equals run in the order of registration. The default is 0. */
  priority?: number;
  /** Removes the EventAction when its condition first passes. */
  once?: boolean;
  /** Ends this registration on abort. */
  signal?: AbortSignal;
  /** What graphs, traces and warnings call the action. The default is the function's name. */
  name?: string;
};

/** A condition and its arguments. */
export type ConditionOptions<E extends object, C extends unknown[]> = Condition<E, C> & Needs<"conditionArgs", C>;

/** The options of `bus.on`. */
export type ActionOptions<E extends object = object, C extends unknown[] = []> = ConditionOptions<E, C> & Settings;

export type AnyFunction = (...args: never[]) => unknown;

/** What to do with the events of one class under one ID. */
export type EventAction<
  E extends object = object,
  Id extends BusId = BusId,
  C extends unknown[] = [],
  A extends unknown[] = [],
> = ActionOptions<E, C> & {
  /** The class to match. Instances of its subclasses match too. */
  type: EventClass<E>;
  /** The ID to match: `ROOT` when left out, or `ANY` for every ID. */
  id?: RegisterId<Id>;
  /** Called as `action(event, ...actionArgs)`. */
  action: (event: NoInfer<E>, ...args: A) => unknown;
  actionArgs?: readonly [...A];
} & Needs<"actionArgs", A>;

export type Handler = (event: object, ...args: unknown[]) => unknown;

/** An EventAction as the bus holds it, with every default filled in. `register` and `unregister` accept it. */
export interface StoredAction<Id extends BusId = BusId> {
  readonly type: EventClass;
  readonly id: Id | typeof ROOT | typeof ANY;
  readonly condition: Handler | undefined;
  readonly conditionArgs: readonly unknown[];
  readonly action: Handler;
  readonly actionArgs: readonly unknown[];
  readonly priority: number;
  readonly once: boolean;
  readonly name: string | undefined;
  /** True for what `tree.capture` registered. */
  readonly capture: boolean;
}

/** Where an error came from: the second argument of `onError`. */
export interface ErrorContext<Id extends BusId = BusId> {
  /** The event that was being delivered. */
  event: object;
  /** The ID that was being visited. */
  id: Id | typeof ROOT;
  /** The EventAction whose condition or action failed. */
  eventAction: StoredAction<Id>;
}

export type ErrorHandler<Id extends BusId = BusId> = (error: unknown, context: ErrorContext<Id>) => void;

/** Picks EventActions by their exact keys. A key that is left out means all. */
export interface KeyFilter<Id extends BusId = BusId> {
  type?: EventClass;
  id?: RegisterId<Id> | EventClass;
}
