import type { BusId } from "../core/keys.js";
import { type LeftOut, Walk } from "../core/seam.js";
import type { Ancestry, Outlet } from "../routing/outlet.js";
import type { StepRunner } from "./step-runner.js";

/** Where a router's events go. */
export interface Channel {
  readonly outlet: Outlet;
  readonly steps: StepRunner;
}

/**
 * With the option `layers`, this ID stands for the tree or bus at the bottom of the stack. The rules for layers then
 * apply to that tree or bus as well.
 */
export const SCENE: unique symbol = Symbol("scene");

/** With the option `layers`, this is the target of an event that hits no node. Only the layers get such an event. */
export const BACKDROP: Ancestry = [Symbol("backdrop")];

export const isBackdrop = (nodes: Ancestry): boolean => nodes[0] === BACKDROP[0];

export const isBelowLayers = ({ stack }: Outlet): boolean => stack?.all().at(-1) === SCENE;

/** The ancestry for an event that hits no node. Without the option `layers` it is empty, so the event is not sent. */
export const noNode = (outlet: Outlet): Ancestry => (isBelowLayers(outlet) ? BACKDROP : []);

export interface SendResult {
  readonly consumed: boolean;
  /** The layers that the event got to. */
  readonly visited: readonly BusId[];
}

/**
 * Delivers an event through `layers`, if the channel has layers, and to `nodes`. The default for `layers` is every
 * layer down to the first modal one.
 */
export function send(
  { outlet, steps }: Channel,
  event: object,
  nodes: Ancestry,
  bubbles = true,
  layers: readonly BusId[] = outlet.stack?.reached() ?? [],
): SendResult {
  if (nodes.length === 0) return { consumed: false, visited: [] };
  const layerIds = layers.filter((layer) => layer !== SCENE);
  const above = layerIds.length > 0 ? new Walk(outlet.bus, "layers", layerIds) : undefined;
  if (above) above.leftOut = leftOutBy(outlet, layers, nodes);
  const goesToNodes = !outlet.stack || (layers.includes(SCENE) && !isBackdrop(nodes));
  const consumed = steps.attempt(() =>
    goesToNodes ? outlet.deliver(event, nodes, bubbles, above) : above?.deliver(event),
  );
  const visited = above?.endedAt === undefined ? layers : layers.slice(0, layers.indexOf(above.endedAt) + 1);
  return { consumed: consumed === true, visited };
}

/** What an event misses that is sent through `layers` to `nodes`. The inspector explains with this. */
function leftOutBy(outlet: Outlet, layers: readonly BusId[], nodes: Ancestry): LeftOut | undefined {
  const { stack } = outlet;
  if (!stack) return undefined;
  const passedOver = stack.reached().filter((layer) => !layers.includes(layer));
  return {
    ...stack.leftOut(),
    passedOver: passedOver.flatMap((layer) => (layer === SCENE ? nodes : [layer])),
    isAboveScene: isBelowLayers(outlet),
  };
}
