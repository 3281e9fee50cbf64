import { useEffect, useInsertionEffect, useRef } from "react";
import type { Bus } from "../core/bus.js";
import { checkFunction } from "../core/checks.js";
import { mistake } from "../core/errors.js";
import type { BusId, EventClass, RegisterId } from "../core/keys.js";
import { checkBus } from "../core/seam.js";
import type { ActionOptions, Handler } from "../core/types.js";
import { checkOptions } from "../core/warnings.js";

const OPTIONS: readonly string[] = ["id", "condition", "conditionArgs", "priority", "once", "signal", "name"];

type Options = ActionOptions & { id?: BusId };

/** One EventAction of a component. It lasts for as long as its keys are the same, and calls the newest closures. */
interface Registration {
  readonly keys: readonly unknown[];
  action: Handler;
  condition: Handler | undefined;
}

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
export function useAction(bus: Bus, type: EventClass, ...rest: unknown[]): void {
  const hasId = typeof rest[0] !== "function";
  const [action, options = {}] = (hasId ? rest.slice(1) : rest) as [Handler, Options?];
  checkBus(bus);
  checkFunction(action, "action");
  checkOptions(options, "useAction()", OPTIONS);
  useRegistration(bus, type, hasId ? (rest[0] as BusId) : options.id, action, options);
}

function useRegistration(bus: Bus, type: EventClass, id: BusId | undefined, action: Handler, options: Options): void {
  const { condition, conditionArgs, priority, once, signal, name } = options;
  if (condition !== undefined) checkFunction(condition, "condition");
  if (conditionArgs !== undefined && !Array.isArray(conditionArgs)) mistake("conditionArgs", "an array", conditionArgs);
  // A condition with arguments is data, which the bus must see as it is: the keyboard reads the shortcuts, for one.
  const isClosure = condition !== undefined && conditionArgs === undefined;
  const conditionKeys = isClosure ? [] : [condition, ...(conditionArgs ?? [])];
  const keys = [bus, type, id, priority, once, signal, name, ...conditionKeys];

  const committed = useRef<Registration | undefined>(undefined);
  const registration: Registration =
    committed.current && areSame(committed.current.keys, keys) ? committed.current : { keys, action, condition };

  // Not while rendering, since React may throw a render away. This runs before any effect that could publish.
  useInsertionEffect(() => {
    committed.current = Object.assign(registration, { action, condition });
  });

  // A change of anything else that this reads makes a new registration.
  useEffect(() => {
    const newestAction = (event: object): unknown => registration.action.call(undefined, event);
    const newestCondition = (event: object): unknown => registration.condition?.call(undefined, event);
    return bus.register({
      type,
      id,
      action: newestAction,
      condition: isClosure ? newestCondition : condition,
      conditionArgs,
      priority,
      once,
      signal,
      name: name ?? (action.name || "useAction"),
    });
  }, [registration]);
}

const areSame = (a: readonly unknown[], b: readonly unknown[]): boolean =>
  a.length === b.length && a.every((item, index) => Object.is(item, b[index]));
