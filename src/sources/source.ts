import type { Bus } from "../core/bus.js";
import { checkObject, checkPublishId, checkSignal } from "../core/checks.js";
import { mistake } from "../core/errors.js";
import { type BusId, type PublishId, ROOT } from "../core/keys.js";
import { checkBus } from "../core/seam.js";
import { checkOptions } from "../core/warnings.js";

/** The options of whatever publishes on its own. */
export interface SourceOptions<Id extends BusId = BusId> {
  /** The ID to publish under. The default is `ROOT`. */
  id?: PublishId<NoInfer<Id>>;
  /** Ends the source on abort. */
  signal?: AbortSignal;
}

/** Checks what every source takes, now and not at its first event, and fills in the ID. `others` are its own options. */
export function checkSource<Id extends BusId>(
  bus: Bus<Id>,
  options: SourceOptions<Id>,
  taker: string,
  ...others: string[]
): { id: PublishId<Id>; signal: AbortSignal | undefined } {
  checkBus(bus);
  checkOptions(options, taker, ["id", "signal", ...others]);
  const { id = ROOT, signal } = options;
  checkPublishId(id);
  checkSignal(signal);
  return { id, signal };
}

/** What makes an event of some arguments: a class to construct with them, or a function to call. */
export type Maker<Args extends unknown[]> = (new (...args: Args) => object) | ((...args: Args) => object);

/** A Maker as a plain function. A class is not constructed around what is already an instance of it. */
export function toFunction(maker: unknown, argument: string): (...args: unknown[]) => object {
  if (typeof maker !== "function") mistake(argument, "a class, or a function that returns an event", maker);
  if (!maker.prototype) return maker as (...args: unknown[]) => object;
  // A `function` has a prototype too. Under `new` it still gives the event that it returns.
  const type = maker as new (...args: unknown[]) => object;
  return (...args) => (args[0] instanceof type ? args[0] : new type(...args));
}

/** The entries of an object whose keys are an emitter's names, which may be symbols. */
export function entriesByName(events: unknown): [name: string | symbol, value: unknown][] {
  checkObject(events, "events");
  const own: Record<string | symbol, unknown> = { ...events };
  const names = Reflect.ownKeys(own);
  if (names.length === 0 || Array.isArray(events)) {
    mistake("events", "an object of one name or more, such as { hit: Hit }", events);
  }
  return names.map((name) => [name, own[name]]);
}
