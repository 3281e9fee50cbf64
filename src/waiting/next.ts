import type { Bus } from "../core/bus.js";
import type { BusId, EventClass } from "../core/keys.js";
import { checkBus } from "../core/seam.js";
import { describeMatch, listen, type Match, type MatchOptions } from "./match.js";
import { checkWaitOptions, type WaitOptions, wait } from "./wait.js";

/** Resolves with the first event of `type`, from now on, that passes the condition. It leaves nothing behind. */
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
    (resolve) => listen(bus, type, options, resolve, "next"),
  );
}
