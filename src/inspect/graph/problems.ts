import { distinct, fold } from "../grouping.js";
import { eventAt, idName, idsText, typeName } from "../names.js";
import { andOthersAlike, countText } from "../text.js";
import type { Move } from "./loops.js";
import { leadsNowhere, type Station } from "./stations.js";

/** Something in a graph that is likely a mistake. */
export interface FlowProblem {
  /**
   * "loop" is a chain of hops that returns to its start. "nowhere" is a route to an ID with no EventAction for its
   * events.
   */
  kind: "loop" | "nowhere";
  message: string;
}

const MAX_MOVES = 12;

export function findProblems(stations: readonly Station[], cycles: readonly Move[][], foldAt: number): FlowProblem[] {
  return [...loops(cycles, foldAt), ...deadEnds(stations, foldAt)];
}

function loops(cycles: readonly Move[][], foldAt: number): FlowProblem[] {
  // A loop made only of a superclass's EventActions is reported once, for that superclass.
  const own = cycles.filter((cycle) => cycle.some(({ from, step }) => step.stored.type.prototype === from.prototype));
  const isCertain = (cycle: Move[]): boolean =>
    cycle.every(({ step: { isRoute, stored } }) => isRoute && !stored.condition && !stored.once);
  const keyOf = (cycle: Move[]): string =>
    `${typeName((cycle[0] as Move).from.prototype)} ${cycle.length} ${isCertain(cycle)}`;
  return fold(own, keyOf, foldAt).map(([cycle, ...others]) => {
    const { from } = cycle[0] as Move;
    const stops = cycle.map(({ from, to }) => (to.prototype === from.prototype ? idName(to.id) : eventAt(to)));
    if (stops.length > MAX_MOVES) stops.splice(MAX_MOVES - 2, stops.length - MAX_MOVES + 1, "…");
    const way = [eventAt(from), ...stops].join(" → ");
    const fate = isCertain(cycle)
      ? "No condition guards it, so an event that is not consumed ends in a LoopError."
      : "It ends in a LoopError unless a condition or an action stops it.";
    return { kind: "loop", message: `Loop: ${way}${andOthersAlike(others.length)}. ${fate}` };
  });
}

function deadEnds(stations: readonly Station[], foldAt: number): FlowProblem[] {
  const routes = stations.flatMap((from) =>
    from.steps.flatMap(({ isRoute, links: [link] }) =>
      isRoute && link && leadsNowhere(link.lack) ? { from, link } : [],
    ),
  );
  return fold(routes, ({ from }) => from.prototype, foldAt).map((group) => {
    const type = typeName(group[0].from.prototype);
    const sources = idsText(distinct(group.map(({ from }) => from.id)));
    const targets = idsText(distinct(group.map(({ link }) => link.id)));
    const [what, lead] = group.length > 1 ? [`${countText(group.length)} routes`, "lead"] : ["The route", "leads"];
    const lack =
      group[0].link.lack === "any" ? "only EventActions under ANY match" : `nothing is registered for ${type}`;
    return {
      kind: "nowhere",
      message: `${what} of ${type} from ${sources} to ${targets} ${lead} nowhere: ${lack} there.`,
    };
  });
}
