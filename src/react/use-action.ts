import { useEffect, useInsertionEffect, useRef } from "react";
import type { Bus } from "../core/bus.js";
import { checkFunction, checkRegisterId } from "../core/checks.js";
import type { ClassAction, ClassId, ClassOptions } from "../core/class-types.js";
import { mistake } from "../core/errors.js";
import type { BusId, EventClass, RegisterId } from "../core/keys.js";
import type { ActionOrOptions, IdOrAction, OptionsAt } from "../core/last-overloads.js";
import { checkBus, withoutInstance } from "../core/seam.js";
import type { ActionOptions, AnyFunction, Handler } from "../core/types.js";
import { checkOptions, warnOfAsyncCondition, warnOfSecondId } from "../core/warnings.js";
import { LEEWAY_NEEDED } from "../input/keys/shortcut-mark.js";
import { useShown } from "./use-shown.js";

const OPTIONS: readonly string[] = ["id", "condition", "conditionArgs", "priority", "once", "signal", "name"];

type Options = ActionOptions & { id?: BusId };

/**
 * One EventAction of a component. It stays registered while `keys` are unchanged, and calls the closures of the latest
 * render.
 */
interface Registration {
  readonly keys: readonly unknown[];
  newest: Newest;
  /** Defined while the EventAction is on the bus. */
  unsubscribe?: () => void;
  /** Whether React has shown the component since this registration was made. */
  wasShown?: boolean;
  /** Whether an action with `once` has run. It must not be registered again when React reruns the effects. */
  isSpent?: boolean;
}

/** What each render may change without registering again. */
interface Newest {
  readonly action: Handler;
  readonly condition: Handler | undefined;
  readonly conditionArgs: readonly unknown[];
}

/** As `bus.on` at every ID that is an instance of the class `id`, while the component is mounted. */
export function useAction<E extends object, Id extends BusId, K extends object, C extends unknown[] = [], CLength = 0>(
  bus: Bus<Id>,
  type: EventClass<E>,
  id: ClassId<K, NoInfer<Id>>,
  action: ClassAction<E, K>,
  options?: ClassOptions<E, K, C, CLength>,
): void;
/** As `bus.on` at every ID that is an instance of the class `options.id`, while the component is mounted. */
export function useAction<E extends object, Id extends BusId, K extends object, C extends unknown[] = [], CLength = 0>(
  bus: Bus<Id>,
  type: EventClass<E>,
  action: ClassAction<E, K>,
  options: ClassOptions<E, K, C, CLength> & { id: ClassId<K, NoInfer<Id>> },
): void;
/** As `bus.on`, while the component is mounted. It calls the newest `action`, without registering again. */
export function useAction<E extends object, Id extends BusId, C extends unknown[] = []>(
  bus: Bus<Id>,
  type: EventClass<E>,
  action: (event: NoInfer<E>) => unknown,
  options?: ActionOptions<E, C> & { id?: RegisterId<NoInfer<Id>> },
): void;
/** As `bus.on` under `id`, while the component is mounted. It calls the newest `action`, without registering again. */
export function useAction<E extends object, Id extends BusId, C extends unknown[] = []>(
  bus: Bus<Id>,
  type: EventClass<E>,
  id: RegisterId<NoInfer<Id>>,
  action: (event: NoInfer<E>) => unknown,
  options?: ActionOptions<E, C>,
): void;
/** As `bus.on`, with or without an ID before the action. */
export function useAction<
  E extends object,
  Id extends BusId,
  C extends unknown[] = [],
  Second = AnyFunction,
  Given = unknown,
  CLength = 0,
>(
  bus: Bus<Id>,
  type: EventClass<E>,
  idOrAction: IdOrAction<Second, NoInfer<E>, NoInfer<Id>, Given>,
  actionOrOptions: ActionOrOptions<Second, E, NoInfer<Id>, C, Given, CLength>,
  options?: [Second] extends [AnyFunction] ? never : OptionsAt<Second, E, C, CLength>,
): void;
export function useAction(bus: Bus, type: EventClass, ...rest: unknown[]): void {
  const hasId = typeof rest[0] !== "function" || typeof rest[1] === "function";
  const [action, options = {}] = (hasId ? rest.slice(1) : rest) as [Handler, Options?];
  checkBus(bus);
  checkFunction(action, "action");
  checkOptions(options, "useAction()", OPTIONS);
  if (hasId && options.id !== undefined && options.id !== rest[0]) warnOfSecondId();
  useRegistration(bus, type, hasId ? (rest[0] as BusId) : options.id, action, options);
}

function useRegistration(bus: Bus, type: EventClass, id: BusId | undefined, action: Handler, options: Options): void {
  const { condition, conditionArgs = [], priority, once, signal, name } = options;
  if (id !== undefined) checkRegisterId(id);
  if (condition !== undefined) checkFunction(condition, "condition");
  if (!Array.isArray(conditionArgs)) mistake("conditionArgs", "an array", conditionArgs);
  // `routeKeyboard` looks for `shortcut` among the registered conditions, so it is registered without a wrapper. Its
  // arguments are plain data, and are compared as JSON.
  const isShortcut = condition !== undefined && LEEWAY_NEEDED in condition;
  const conditionKey = isShortcut ? JSON.stringify(conditionArgs) : condition !== undefined;
  const keys = [bus, type, id, priority, once, signal, name, conditionKey];
  const newest: Newest = { action, condition, conditionArgs };

  const committed = useRef<Registration | undefined>(undefined);
  const registration: Registration =
    committed.current && areSame(committed.current.keys, keys) ? committed.current : { keys, newest };

  // The closures are stored in an effect, because React may discard a render. An insertion effect runs before any
  // effect that could publish.
  useInsertionEffect(() => {
    registration.newest = newest;
    committed.current = registration;
  });

  // Under a class, the bus passes the instance after the event. The bus cannot see that this function stands for a
  // pool's or a queue's action, which must not be sent the instance.
  function callNewest(event: object, ...instance: unknown[]): unknown {
    if (once) registration.isSpent = true;
    const { action } = registration.newest;
    return withoutInstance.has(action) ? action(event) : action(event, ...instance);
  }
  function start(): void {
    if (registration.isSpent) return;
    registration.unsubscribe ??= bus.register({
      type,
      id,
      action: callNewest,
      ...(condition && !isShortcut ? { condition: standIn(condition, registration) } : { condition, conditionArgs }),
      priority,
      once,
      signal,
      name: name ?? (action.name || "useAction"),
    });
  }
  // A change of anything else that `start` reads makes a new registration.
  useLifetime(registration, start);
}

/** Registers before any other effect of the commit runs, and unregisters when a `useEffect` would be cleaned up. */
function useLifetime(registration: Registration, start: () => void): void {
  function stop(): void {
    registration.unsubscribe?.();
    registration.unsubscribe = undefined;
  }
  function show(): void {
    registration.wasShown = true;
    start();
  }

  // Insertion effects run before all other effects. They also run in a hidden <Activity>, which must get no events, so
  // the action is removed again in a microtask unless the component has been shown.
  useInsertionEffect(() => {
    start();
    void Promise.resolve().then(() => registration.wasShown || stop());
    return stop;
  }, [registration]);
  // StrictMode and <Activity> clean up and rerun layout effects and `useEffect`s, but not insertion effects. This
  // registers again before any `useEffect` reruns.
  useShown((isShown) => isShown && show(), [registration]);
  useEffect(() => {
    show();
    return stop;
  }, [registration]);
}

/** A condition that calls the condition of the latest render. Graphs and traces show it under the name of `first`. */
function standIn(first: Handler, registration: Registration): Handler {
  if (Object.prototype.toString.call(first) === "[object AsyncFunction]") warnOfAsyncCondition();
  const askNewest = (event: object, ...instance: unknown[]): unknown => {
    const { condition, conditionArgs } = registration.newest;
    return condition?.call(undefined, event, ...(conditionArgs.length > 0 ? conditionArgs : instance));
  };
  // An inline function gets the name of its property, "condition", which tells the reader nothing.
  const hasName = first.name !== "" && first.name !== "condition";
  return Object.defineProperty(askNewest, "name", { value: hasName ? first.name : "(anonymous)" });
}

const areSame = (a: readonly unknown[], b: readonly unknown[]): boolean =>
  a.length === b.length && a.every((item, index) => Object.is(item, b[index]));
