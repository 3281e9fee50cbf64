import type { Bus } from "../core/bus.js";
import { checkPublishId, checkSignal } from "../core/checks.js";
import { mistake } from "../core/errors.js";
import { type BusId, type PublishId, ROOT } from "../core/keys.js";
import { checkSameCopy, isBus } from "../core/seam.js";
import { checkOptions } from "../core/warnings.js";
import type { Layers } from "../routing/layers.js";
import { OUTLET, type Outlet } from "../routing/outlet.js";
import type { Tree } from "../routing/tree.js";

/** What input can be sent to. `Id` is a bus's IDs, or a tree's nodes. Layers choose their own IDs. */
// biome-ignore lint/suspicious/noExplicitAny: Layers is invariant in its IDs, which do not matter here.
export type Receiver<Id extends BusId> = Bus<Id> | Tree<Id> | Layers<any>;

/** The options that every source of input has. */
export interface InputOptions {
  /** Whether consuming an event prevents the browser's default action. The default is true. */
  preventDefault?: boolean;
  /** Stops listening on abort. */
  signal?: AbortSignal;
}

/** The options of a source of input that has no hit test. */
export interface AimedOptions<Id, Native> extends InputOptions {
  /**
   * The ID for a bus (`ROOT` by default) or the target for a tree. A function is asked for each native event, and
   * returns null or undefined to pass it over.
   */
  id?: PublishId<Id> | ((event: Native) => PublishId<Id> | null | undefined);
}

export function outletOf<Id extends BusId>(receiver: Receiver<Id>): Outlet {
  if (typeof receiver === "object" && receiver) {
    if (OUTLET in receiver) return receiver[OUTLET];
    if (isBus(receiver))
      return {
        bus: receiver,
        ancestry: (id) => [id],
        deliver: (event, nodes) => receiver.publish(event, nodes[0] as Id),
      };
  }
  checkSameCopy(receiver, "receiver");
  checkSameCopy(receiver, "receiver", OUTLET);
  return mistake("receiver", "a Bus, a Tree or Layers", receiver);
}

/** Whether events must be given a target. Only a tree has nodes to forget. */
export const isTree = (outlet: Outlet): boolean => outlet.onForget !== undefined;

/** `others` are the further options that `taker` has. */
export function checkInputOptions(options: InputOptions, taker: string, ...others: string[]): void {
  checkOptions(options, taker, ["preventDefault", "signal", ...others]);
  checkSignal(options.signal);
}

/** Checks `id`, and gives a function from a native event to its ID, or to undefined for one that is passed over. */
export function aimOf<Native>(
  outlet: Outlet,
  id: AimedOptions<BusId, Native>["id"],
): (event: Native) => BusId | undefined {
  if (typeof id === "function") return (event) => id(event) ?? undefined;
  if (id !== undefined) checkPublishId(id);
  else if (isTree(outlet)) mistake("id", "the tree's target node, or a function that gives it", id);
  return () => id ?? ROOT;
}
