import type { Bus } from "../core/bus.js";
import { checkObject, checkPublishId, checkSignal } from "../core/checks.js";
import { mistake } from "../core/errors.js";
import { type BusId, type PublishId, ROOT } from "../core/keys.js";
import { checkBus } from "../core/seam.js";
import { checkOptions } from "../core/warnings.js";

/** The options that every source has, such as a timer, an emitter or a stream. */
export interface SourceOptions<Id extends BusId = BusId> {
  /** The ID to publish under. The default is `ROOT`. */
  id?: PublishId<NoInfer<Id>>;
  /** Ends the source on abort. */
  signal?: AbortSignal;
}

/** Checks the bus and the common options, and fills in the default ID. `others` are the further options of `caller`. */
export function checkSource<Id extends BusId>(
  bus: Bus<Id>,
  options: SourceOptions<Id>,
  caller: string,
  ...others: string[]
): { id: PublishId<Id>; signal: AbortSignal | undefined } {
  checkBus(bus);
  checkOptions(options, caller, ["id", "signal", ...others]);
  const { id = ROOT, signal } = options;
  checkPublishId(id);
  checkSignal(signal);
  return { id, signal };
}

/** Makes an event from some arguments. It is either a class to construct or a function to call. */
export type Maker<Args extends unknown[]> = (new (...args: Args) => object) | ((...args: Args) => object);

/**
 * Turns a Maker into a plain function. If the first argument is already an instance of the class, it is used as the
 * event.
 */
export function toFunction(maker: unknown, argument: string): (...args: unknown[]) => object {
  if (typeof maker !== "function") mistake(argument, "a class, or a function that returns an event", maker);
  if (!maker.prototype) return maker as (...args: unknown[]) => object;
  // An ordinary `function` has a prototype too, and so is called with `new`. That still gives the object that it
  // returns.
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
