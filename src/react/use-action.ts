import { useEffect, useInsertionEffect, useRef } from "react";
import type { Bus } from "../core/bus.js";
import { checkFunction } from "../core/checks.js";
import { mistake } from "../core/errors.js";
import type { BusId, EventClass, RegisterId } from "../core/keys.js";
import { checkBus } from "../core/seam.js";
import type { ActionOptions, Handler } from "../core/types.js";
import { checkOptions, warnOfAsyncCondition } from "../core/warnings.js";
import { shortcut } from "../input/keys/shortcut.js";

const OPTIONS: readonly string[] = ["id", "condition", "conditionArgs", "priority", "once", "signal", "name"];

type Options = ActionOptions & { id?: BusId };

/** One EventAction of a component. It lasts for as long as its keys are the same, and calls the newest closures. */
interface Registration {
  readonly keys: readonly unknown[];
  newest: Newest;
}

/** What each render may change without registering again. */
interface Newest {
  readonly action: Handler;
  readonly condition: Handler | undefined;
  readonly conditionArgs: readonly unknown[];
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
  const { condition, conditionArgs = [], priority, once, signal, name } = options;
  if (condition !== undefined) checkFunction(condition, "condition");
  if (!Array.isArray(conditionArgs)) mistake("conditionArgs", "an array", conditionArgs);
  // The keyboard reads the shortcuts that are on the bus, so one is registered as it is. Its arguments are plain data.
  const isShortcut = (condition as unknown) === shortcut;
  const conditionKey = isShortcut ? JSON.stringify(conditionArgs) : condition !== undefined;
  const keys = [bus, type, id, priority, once, signal, name, conditionKey];
  const newest: Newest = { action, condition, conditionArgs };

  const committed = useRef<Registration | undefined>(undefined);
  const registration: Registration =
    committed.current && areSame(committed.current.keys, keys) ? committed.current : { keys, newest };

  // Not while rendering, since React may throw a render away. This runs before any effect that could publish.
  useInsertionEffect(() => {
    registration.newest = newest;
    committed.current = registration;
  });

  // A change of anything else that this reads makes a new registration.
  useEffect(
    () =>
      bus.register({
        type,
        id,
        action: (event: object): unknown => registration.newest.action.call(undefined, event),
        ...(condition && !isShortcut ? { condition: standIn(condition, registration) } : { condition, conditionArgs }),
        priority,
        once,
        signal,
        name: name ?? (action.name || "useAction"),
      }),
    [registration],
  );
}

/** A condition that asks the newest one of `registration`. Graphs and traces show it by the name of `first`. */
function standIn(first: Handler, registration: Registration): Handler {
  if (Object.prototype.toString.call(first) === "[object AsyncFunction]") warnOfAsyncCondition();
  const askNewest = (event: object): unknown => {
    const { condition, conditionArgs } = registration.newest;
    return condition?.call(undefined, event, ...conditionArgs);
  };
  // A function that was written in place is named after its property.
  const hasName = first.name !== "" && first.name !== "condition";
  return Object.defineProperty(askNewest, "name", { value: hasName ? first.name : "(anonymous)" });
}

const areSame = (a: readonly unknown[], b: readonly unknown[]): boolean =>
  a.length === b.length && a.every((item, index) => Object.is(item, b[index]));
