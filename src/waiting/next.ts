import type { Bus } from "../core/bus.js";
import type { BusId, EventClass } from "../core/keys.js";
import { checkBus } from "../core/seam.js";
import { type ClassMatch, describeMatch, type Match, type MatchOptions, registerMatch } from "./match.js";
import { checkWaitOptions, type WaitOptions, wait } from "./wait.js";

/** `next` for the events at every ID that is an instance of the class `options.id`. */
export function next<E extends object, Id extends BusId, K extends object, C extends unknown[] = [], CLength = 0>(
  bus: Bus<Id>,
  type: EventClass<E>,
  options: ClassMatch<E, Id, K, C, CLength> & WaitOptions,
): Promise<E>;
/** Resolves with the next event of `type` that passes the condition. Its EventAction is removed when the wait ends. */
export function next<E extends object, Id extends BusId, C extends unknown[] = []>(
  bus: Bus<Id>,
  type: EventClass<E>,
  options?: MatchOptions<E, Id, C> & WaitOptions,
): Promise<E>;
export function next(bus: Bus, type: EventClass, options: Match & WaitOptions = {}): Promise<object> {
  checkBus(bus);
  checkWaitOptions(options, "next()", "id", "condition", "conditionArgs");
  return wait(
    options,
    () => describeMatch(type, options.id),
    (resolve) => registerMatch(bus, type, options, resolve, "next"),
  );
}
