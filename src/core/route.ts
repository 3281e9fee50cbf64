import type { BusId } from "./keys.js";

/** The two actions that make a hop. A bus has its own pair. */
interface Hops {
  readonly republish: unknown;
  readonly branch: unknown;
}

export type RouteKind = "route" | "branch";

/** An EventAction is a route when its action is its own bus's `republish` or `branch`. Its first argument is the target. */
export function routeKind(bus: Hops, { action }: { readonly action: unknown }): RouteKind | undefined {
  if (action === bus.republish) return "route";
  return action === bus.branch ? "branch" : undefined;
}

/** Where a route leads. */
export const targetOf = (route: { readonly actionArgs: readonly unknown[] }): BusId => route.actionArgs[0] as BusId;
