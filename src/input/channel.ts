import type { Ancestry, Outlet } from "../routing/outlet.js";
import type { StepRunner } from "./step-runner.js";

/** Where a router's events go. */
export interface Channel {
  readonly outlet: Outlet;
  readonly steps: StepRunner;
}

/** Sends an event that is part of no `Act`. Returns whether it was consumed, as all that send do. */
export function send({ outlet, steps }: Channel, event: object, nodes: Ancestry, bubbles = true): boolean {
  return nodes.length > 0 && steps.attempt(() => outlet.deliver(event, nodes, bubbles)) === true;
}
