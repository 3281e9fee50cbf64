import type { Bus } from "../core/bus.js";
import { checkPublishId, checkSignal } from "../core/checks.js";
import { MistakeError, mistake } from "../core/errors.js";
import { type BusId, type PublishId, ROOT } from "../core/keys.js";
import { checkSameCopy, isBus, Walk } from "../core/seam.js";
import { checkOptions } from "../core/warnings.js";
import type { Layers } from "../routing/layers.js";
import { OUTLET, type Outlet } from "../routing/outlet.js";
import type { Tree } from "../routing/tree.js";
import { SCENE } from "./channel.js";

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

/** The option of `routePointer` and `routeKeyboard` that puts layers above a tree or a bus. */
export interface LayersOption {
  /** Each event goes through these layers first. It goes on to the receiver unless a layer consumed it or is modal. */
  // biome-ignore lint/suspicious/noExplicitAny: as for Receiver.
  layers?: Layers<any>;
}

/** The options of a source of input that has no hit test. */
export interface AimedOptions<Id, Native> extends InputOptions {
  /**
   * The ID for a bus (`ROOT` by default) or the target for a tree. A function is called for each native event, and can
   * return null or undefined to skip it.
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
        deliver: (event, nodes, bubbles, above) =>
          above
            ? new Walk(receiver, "layers", nodes, bubbles, undefined, above).deliver(event)
            : receiver.publish(event, nodes[0] as Id),
      };
  }
  checkSameCopy(receiver, "receiver");
  checkSameCopy(receiver, "receiver", OUTLET);
  return mistake("receiver", "a Bus, a Tree or Layers", receiver);
}

/** Puts a tree or a bus at the bottom of the stack of `layers`, if that option is given. */
export function belowLayers(outlet: Outlet, layers: LayersOption["layers"]): Outlet {
  if (layers === undefined) return outlet;
  const { bus, stack } = layers?.[OUTLET] ?? {};
  if (!stack) return mistake("layers", "what new Layers() made", layers);
  if (outlet.stack) throw new MistakeError("The option layers is for a Tree or a Bus, but the receiver is Layers.");
  if (bus !== outlet.bus) throw new MistakeError("The layers are on another bus than the receiver. Use one bus.");
  return {
    ...outlet,
    stack: {
      ...stack,
      all: () => [...stack.all(), SCENE],
      reached: () => (stack.hasModal() ? stack.reached() : [...stack.reached(), SCENE]),
    },
  };
}

/** Only a tree's outlet has `onForget`. */
export const isTree = (outlet: Outlet): boolean => outlet.onForget !== undefined;

/** `caller` names the function in warnings, and `others` are the options that it has besides the common ones. */
export function checkInputOptions(options: InputOptions, caller: string, ...others: string[]): void {
  checkOptions(options, caller, ["preventDefault", "signal", ...others]);
  checkSignal(options.signal);
}

const isClass = (value: unknown): boolean => typeof value === "function" && /^class[\s{]/.test(String(value));

/** Checks `id`, and returns a function that gives a native event's ID, or undefined if the event is to be skipped. */
export function aimOf<Native>(
  outlet: Outlet,
  id: AimedOptions<BusId, Native>["id"],
): (event: Native) => BusId | undefined {
  if (isClass(id)) mistake("id", "an ID to publish under, or a function that gives one, and not a class", id);
  if (typeof id === "function") return (event) => id(event) ?? undefined;
  if (id !== undefined) checkPublishId(id);
  else if (isTree(outlet)) mistake("id", "the tree's target node, or a function that gives it", id);
  return () => id ?? ROOT;
}
