import type { Dispatcher } from "../../core/dispatcher.js";
import { MistakeError } from "../../core/errors.js";
import type { Path } from "../../core/hooks.js";
import type { BusId } from "../../core/keys.js";

/** Decides on one outermost delivery. It may call `deliver` now, later or never; its result is that of the publish. */
export type Keeper = (event: object, id: BusId, path: Path | undefined, deliver: () => boolean) => boolean;

/**
 * Puts `keeper` before the outermost deliveries of a bus, until the result is called. It shadows the method on this one
 * dispatcher, since a hook in the core would cost every publish of every bus.
 */
export function gate(dispatcher: Dispatcher, keeper: Keeper): () => void {
  if (Object.hasOwn(dispatcher, "deliver"))
    throw new MistakeError("This bus is in a replay already. Await that one, or use another bus.");
  const { deliver } = dispatcher;
  dispatcher.deliver = (event, id, slot, given, path) => {
    if (dispatcher.depth > 0) return deliver.call(dispatcher, event, id, slot, given, path);
    // What matches is found anew, as it may have changed by then.
    return keeper(event, id, path, () =>
      deliver.call(dispatcher, event, id, path ? undefined : dispatcher.find(event, id, "id"), given, path),
    );
  };
  return () => Reflect.deleteProperty(dispatcher, "deliver");
}
