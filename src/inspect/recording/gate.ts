import type { Delivery, Dispatcher } from "../../core/dispatcher.js";
import { MistakeError } from "../../core/errors.js";
import type { Path } from "../../core/hooks.js";
import type { BusId } from "../../core/keys.js";
import { isAside } from "../aside.js";

/** An outermost delivery that the bus is about to make. */
export interface Arrival {
  readonly event: object;
  readonly id: BusId;
  readonly path: Path | undefined;
  /** Where a publisher such as `publishAsync` gathers errors and promises. */
  readonly given: Delivery | undefined;
  /** Makes it. This may be called now, later or never. */
  deliver(): boolean;
}

/**
 * Puts `admit` in the place of the outermost deliveries of a bus, until the result is called. It shadows the method on
 * this one dispatcher, since a hook in the core would cost every publish of every bus.
 */
export function gate(dispatcher: Dispatcher, admit: (arrival: Arrival) => boolean): () => void {
  if (Object.hasOwn(dispatcher, "deliver"))
    throw new MistakeError("This bus is in a replay already. Await that one, or use another bus.");
  const original = dispatcher.deliver.bind(dispatcher);
  dispatcher.deliver = (event, id, slot, given, path) => {
    if (dispatcher.depth > 0 || isAside(dispatcher)) return original(event, id, slot, given, path);
    // What matches is found anew, as it may have changed by then.
    const deliver = (): boolean => original(event, id, path ? undefined : dispatcher.find(event, id), given, path);
    return admit({ event, id, path, given, deliver });
  };
  return () => Reflect.deleteProperty(dispatcher, "deliver");
}
