import { checkFilter, type GivenAction, ON_OPTIONS, REGISTER_OPTIONS, toEntry, toRoute } from "./arguments.js";
import { checkEvent, checkFunction, checkSignal } from "./checks.js";
import type { ClassAction, ClassEventAction, ClassId, ClassOptions } from "./class-types.js";
import { Dispatcher } from "./delivery/dispatcher.js";
import type { Compiler } from "./delivery/hooks.js";
import { type AnyBus, DISPATCHER } from "./dispatcher-key.js";
import { MistakeError, mistake, throwAll } from "./errors.js";
import { type BusId, type EventClass, type Instance, type PublishId, type RegisterId, ROOT } from "./keys.js";
import type { ActionOrOptions, EventActionAt, IdOrAction, OptionsAt } from "./last-overloads.js";
import { lifetime, type Unsubscribe } from "./lifetime.js";
import { copyOf, type Entry, inRunningOrder } from "./storage/entry.js";
import type { ActionOptions, AnyFunction, ErrorHandler, EventAction, KeyFilter, StoredAction } from "./types.js";
import { checkOptions, warnOfSecondId } from "./warnings.js";

/** The type of `compile`, from `eventfall/compile`. Its argument and its result are internal. */
export type Compile = (bus: never) => object;

/** The options of `new Bus`. */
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
    checkOptions(options, "new Bus()", ["onError", "maxDepth", "compile"]);
    const { onError, maxDepth = 256, compile } = options;
    if (onError) checkFunction(onError, "onError");
    if (compile) checkFunction(compile, "compile");
    if (!(maxDepth >= 0)) mistake("maxDepth", "a number from 0", maxDepth);
    this[DISPATCHER] = new Dispatcher(maxDepth, onError as ErrorHandler | undefined);
    this[DISPATCHER].compiler = compile?.(this as never) as Compiler | undefined;
  }

  /** @internal Vue makes no proxy of an object that has a tag. A proxy would lack the private members. */
  get [Symbol.toStringTag](): string {
    return "Bus";
  }

  /** The ID that the event has reached now, or undefined outside a delivery. */
  get currentId(): Id | typeof ROOT | undefined {
    return this[DISPATCHER].currentId as Id | undefined;
  }

  /** The ID at which this delivery began, or undefined outside one. */
  get originId(): Id | typeof ROOT | undefined {
    return this[DISPATCHER].originId as Id | undefined;
  }

  /** Adds an EventAction for every ID that is an instance of the class `id`. */
  register<
    E extends object,
    K extends object,
    C extends unknown[] = [],
    A extends unknown[] = [],
    CLength = 0,
    ALength = 0,
  >(eventAction: ClassEventAction<E, Id, K, C, A, CLength, ALength>): Unsubscribe;
  /** Adds an EventAction. One that is already there is shared, and stays until all its registrations have ended. */
  register<E extends object, C extends unknown[] = [], A extends unknown[] = []>(
    eventAction: EventAction<E, Id, C, A>,
  ): Unsubscribe;
  /** Adds an EventAction, under an ID or under a class. */
  register<
    E extends object,
    C extends unknown[] = [],
    A extends unknown[] = [],
    Given = unknown,
    CLength = 0,
    ALength = 0,
  >(eventAction: EventActionAt<Given, E, Id, C, A, CLength, ALength>): Unsubscribe;
  register(given: GivenAction): Unsubscribe {
    checkThis(this, "register");
    checkOptions(given, "register()", REGISTER_OPTIONS);
    return this.#add(toEntry(given.type, given.id, given.action, given), given.signal);
  }

  /** Registers `action` for events of `type` at every ID that is an instance of the class `id`. */
  on<E extends object, K extends object, C extends unknown[] = [], CLength = 0>(
    type: EventClass<E>,
    id: ClassId<K, Id>,
    action: ClassAction<E, K>,
    options?: ClassOptions<E, K, C, CLength>,
  ): Unsubscribe;
  /** Registers `action` for events of `type` at every ID that is an instance of the class `options.id`. */
  on<E extends object, K extends object, C extends unknown[] = [], CLength = 0>(
    type: EventClass<E>,
    action: ClassAction<E, K>,
    options: ClassOptions<E, K, C, CLength> & { id: ClassId<K, Id> },
  ): Unsubscribe;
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
  /** Registers an action, with or without an ID before it. */
  on<E extends object, C extends unknown[] = [], Second = AnyFunction, Given = unknown, CLength = 0>(
    type: EventClass<E>,
    idOrAction: IdOrAction<Second, NoInfer<E>, Id, Given>,
    actionOrOptions: ActionOrOptions<Second, E, Id, C, Given, CLength>,
    options?: [Second] extends [AnyFunction] ? never : OptionsAt<Second, E, C, CLength>,
  ): Unsubscribe;
  on(type: unknown, idOrAction: unknown, actionOrOptions?: unknown, lastOptions?: unknown): Unsubscribe {
    checkThis(this, "on");
    const hasId = typeof idOrAction !== "function" || typeof actionOrOptions === "function";
    const given = hasId ? lastOptions : actionOrOptions;
    const options = (given === undefined ? {} : given) as GivenAction;
    checkOptions(options, "on()", ON_OPTIONS);
    if (hasId && options.id !== undefined && options.id !== idOrAction) warnOfSecondId();
    const entry = hasId
      ? toEntry(type, idOrAction, actionOrOptions, options)
      : toEntry(type, options.id, idOrAction, options);
    return this.#add(entry, options.signal);
  }

  /** Removes the EventAction under a class that is the same as this one. False if there is none. */
  unregister<
    E extends object,
    K extends object,
    C extends unknown[] = [],
    A extends unknown[] = [],
    CLength = 0,
    ALength = 0,
  >(eventAction: ClassEventAction<E, Id, K, C, A, CLength, ALength>): boolean;
  /** Removes the EventAction that is the same as this one, however often it was registered. False if there is none. */
  unregister<E extends object, C extends unknown[] = [], A extends unknown[] = []>(
    eventAction: EventAction<E, Id, C, A>,
  ): boolean;
  unregister(given: GivenAction): boolean {
    checkThis(this, "unregister");
    checkOptions(given, "unregister()", REGISTER_OPTIONS);
    const { registry } = this[DISPATCHER];
    const entry = registry.find(toEntry(given.type, given.id, given.action, given));
    if (entry) registry.remove(entry);
    return entry !== undefined;
  }

  /** Delivers `event` under `id`, and returns whether it was consumed. */
  publish(event: Instance, id: PublishId<Id> = ROOT): boolean {
    checkThis(this, "publish");
    checkEvent(event);
    return this[DISPATCHER].publish(event, id, Object.getPrototypeOf(event));
  }

  /** Delivers as `publish` does, then waits for every promise that the actions returned. `results` holds their values. */
  publishAsync(event: Instance, id: PublishId<Id> = ROOT): Promise<{ consumed: boolean; results: unknown[] }> {
    checkThis(this, "publishAsync");
    const errors: unknown[] = [];
    const promises: PromiseLike<unknown>[] = [];
    const consumed = this[DISPATCHER].deliver(event, id, { errors, promises, awaited: true });
    return Promise.allSettled(promises).then((outcomes) => {
      const results: unknown[] = [];
      for (const outcome of outcomes) {
        if (outcome.status === "fulfilled") results.push(outcome.value);
        else errors.push(outcome.reason);
      }
      throwAll(errors);
      return { consumed, results };
    });
  }

  /** Continues this delivery at `newId`, or starts one, and returns whether it is now consumed. Can be an action. */
  readonly republish = (event: object, newId: PublishId<Id>): boolean => this[DISPATCHER].republish(event, newId);

  /**
   * Like `republish`, but if the event is consumed at `newId`, the rest of the delivery still runs.
   * Returns whether the event was consumed there. Can be an action.
   */
  readonly branch = (event: object, newId: PublishId<Id>): boolean => this[DISPATCHER].branch(event, newId);

  /** Skips all that is left of this delivery. Can be an action. */
  readonly consume = (): void => {
    if (this[DISPATCHER].depth === 0) throw new MistakeError("Call consume() in a delivery, before any await.");
    this[DISPATCHER].consumed = true;
  };

  /** How many EventActions have exactly these keys. */
  count(filter: KeyFilter<Id> = {}): number {
    checkThis(this, "count");
    checkFilter(filter);
    return this[DISPATCHER].registry.count(filter);
  }

  /** Removes the EventActions that have exactly these keys. */
  clear(filter: KeyFilter<Id> = {}): void {
    checkThis(this, "clear");
    checkFilter(filter);
    this[DISPATCHER].registry.clear(filter);
  }

  /** A copy of each EventAction, by priority and then in the order of registration. */
  actions(): Iterable<StoredAction<Id>> {
    checkThis(this, "actions");
    return this[DISPATCHER].registry.select({}).sort(inRunningOrder).map(copyOf) as StoredAction<Id>[];
  }

  #add(entry: Entry, signal: unknown): Unsubscribe {
    checkSignal(signal);
    entry.route = toRoute(this, entry);
    if (signal?.aborted) return lifetime(() => {});
    return this[DISPATCHER].registry.add(entry, signal);
  }
}

function checkThis(bus: AnyBus | undefined, method: string): void {
  if (bus?.[DISPATCHER] === undefined) throw calledWithoutBus(method);
}

function calledWithoutBus(method: string): MistakeError {
  return new MistakeError(`${method}() was called without its bus. Call bus.${method}(), or bind it to the bus.`);
}
