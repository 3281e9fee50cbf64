import { checkFunction, checkObject, checkPublishId, checkSignal, type GivenAction, toStored } from "./checks.js";
import { CONSUMED, Dispatcher, handOut, LOOPING } from "./dispatcher.js";
import { type Entry, inRunningOrder, isLive } from "./entry.js";
import { MistakeError, mistake, throwAll } from "./errors.js";
import type { Compiler } from "./hooks.js";
import { ANY, type BusId, type EventClass, type Instance, type PublishId, type RegisterId, ROOT } from "./keys.js";
import { lifetime, type Unsubscribe } from "./lifetime.js";

import type { ActionOptions, ErrorHandler, EventAction, KeyFilter, StoredAction } from "./types.js";

/** The key of a bus's dispatcher. The layers above the core reach it through `dispatcherOf`. */
export const DISPATCHER: unique symbol = Symbol();

/** The type of `compile`, from `eventfall/compile`. What it takes and gives is internal. */
export type Compile = (bus: never) => object;

export interface BusOptions<Id extends BusId = BusId> {
  /** Takes each error of a condition or an action. Without it, `publish` throws them when the delivery is over. */
  onError?: ErrorHandler<Id>;
  /** How many hops and publishes may be nested before a `LoopError`. The default is 256. */
  maxDepth?: number;
  /** Pass `compile` from `eventfall/compile` to have code generated for hot IDs. */
  compile?: Compile;
}

/** Delivers events to the EventActions of their class and ID. `Id` limits which IDs compile. */
export class Bus<Id extends BusId = BusId> {
  /** Internal. */
  declare readonly [DISPATCHER]: Dispatcher;

  constructor(options: BusOptions<Id> = {}) {
    checkObject(options, "options");
    const { onError, maxDepth = 256, compile } = options;
    if (onError) checkFunction(onError, "onError");
    if (compile) checkFunction(compile, "compile");
    if (!(maxDepth >= 0)) mistake("maxDepth", "a number from 0", maxDepth);
    this[DISPATCHER] = new Dispatcher(maxDepth, onError as ErrorHandler | undefined);
    this.republish = this[DISPATCHER].republish;
    this[DISPATCHER].registry.compiler = compile?.(this as never) as Compiler | undefined;
  }

  /** The ID that is being visited, or undefined outside a delivery. */
  get currentId(): Id | typeof ROOT | undefined {
    return this[DISPATCHER].currentId as Id | undefined;
  }

  /** The ID at which this delivery began, or undefined outside one. */
  get originId(): Id | typeof ROOT | undefined {
    return this[DISPATCHER].originId as Id | undefined;
  }

  /** Adds an EventAction. One that is already there is shared, and stays until all its registrations have ended. */
  register<E extends object, C extends unknown[] = [], A extends unknown[] = []>(
    eventAction: EventAction<E, Id, C, A>,
  ): Unsubscribe;
  register(given: GivenAction): Unsubscribe {
    return this.#add(toStored(given), given.signal);
  }

  /** Registers `action` for events of `type` under `options.id`, or else under `ROOT`. */
  on<E extends object, C extends unknown[] = []>(
    type: EventClass<E>,
    action: (event: NoInfer<E>) => unknown,
    options?: ActionOptions<E, C> & { id?: RegisterId<Id> },
  ): Unsubscribe;
  /** Registers `action` for events of `type` under `id`. */
  on<E extends object, C extends unknown[] = []>(
    type: EventClass<E>,
    id: RegisterId<Id>,
    action: (event: NoInfer<E>) => unknown,
    options?: ActionOptions<E, C>,
  ): Unsubscribe;
  on(type: unknown, id: unknown, action?: unknown, options: unknown = {}): Unsubscribe {
    if (typeof id === "function" && typeof action !== "function")
      return this.on(type as EventClass, (action as GivenAction | undefined)?.id as Id, id as never, action as never);
    return this.#add(toStored(options as GivenAction, { type, id, action }), (options as GivenAction).signal);
  }

  /** Removes the EventAction that is the same as this one, however often it was registered. False if there is none. */
  unregister<E extends object, C extends unknown[] = [], A extends unknown[] = []>(
    eventAction: EventAction<E, Id, C, A>,
  ): boolean;
  unregister(given: GivenAction): boolean {
    return this[DISPATCHER].registry.remove(toStored(given));
  }

  /** Delivers `event` under `id`, and returns whether it was consumed. */
  publish(event: Instance, id: PublishId<Id> = ROOT): boolean {
    return this[DISPATCHER].publish(event, id);
  }

  /** Delivers as `publish` does, then waits for every promise that the actions returned. `results` holds their values. */
  publishAsync(event: Instance, id: PublishId<Id> = ROOT): Promise<{ consumed: boolean; results: unknown[] }> {
    const errors: unknown[] = [];
    const promises: PromiseLike<unknown>[] = [];
    const consumed = this[DISPATCHER].deliver(event, id, this[DISPATCHER].find(event, id), {
      errors,
      promises,
      awaited: true,
    });
    return Promise.allSettled(promises).then((outcomes) => {
      const results = outcomes.map((each) => ("value" in each ? each.value : errors.push(each.reason)));
      throwAll(errors);
      return { consumed, results };
    });
  }

  /** Continues this delivery at `newId`, or starts one, and returns whether it is now consumed. Can be an action. */
  declare readonly republish: (event: object, newId: PublishId<Id>) => boolean;

  /** A hop that a consume does not get past. Returns whether that branch was consumed. Can be an action. */
  readonly branch = (event: object, newId: PublishId<Id>): boolean => {
    const { stop } = this[DISPATCHER];
    const consumed = this[DISPATCHER].republish(event, newId) && stop === 0;
    if (consumed) this[DISPATCHER].stop &= LOOPING;
    return consumed;
  };

  /** Skips all that is left of this delivery. Can be an action. */
  readonly consume = (): void => {
    if (this[DISPATCHER].depth === 0) throw new MistakeError("Call consume() in a delivery, before any await.");
    this[DISPATCHER].stop |= CONSUMED;
  };

  /** How many EventActions have exactly these keys. */
  count(filter?: KeyFilter<Id>): number {
    return this[DISPATCHER].registry.select(filter).reduce((sum, slot) => sum + slot.size, 0);
  }

  /** Removes the EventActions that have exactly these keys. */
  clear(filter?: KeyFilter<Id>): void {
    for (const slot of this[DISPATCHER].registry.select(filter)) {
      for (const entry of slot.entries) this[DISPATCHER].registry.remove(entry.stored);
    }
  }

  /** A copy of each EventAction, by priority and then in the order of registration. */
  actions(): Iterable<StoredAction<Id>> {
    return this[DISPATCHER].registry
      .select()
      .flatMap((slot): Entry[] => slot.entries.filter(isLive))
      .sort(inRunningOrder)
      .map((entry) => handOut(entry.stored as StoredAction) as StoredAction<Id>);
  }

  #add(stored: StoredAction, signal: unknown): Unsubscribe {
    checkSignal(signal);
    if (stored.action === this.republish || stored.action === this.branch) {
      checkPublishId(stored.actionArgs[0], "newId");
      if (stored.id === ANY && !stored.condition)
        mistake("condition", "a function for a route on ANY", stored.condition);
    }
    if (signal?.aborted) return lifetime(() => {});
    const unsubscribe = this[DISPATCHER].registry.add(stored, signal);
    this[DISPATCHER].observer?.registered(stored);
    return unsubscribe;
  }
}
