import { distinct, fold } from "../grouping.js";
import { eventAt, idName, idsText, typeName } from "../names.js";
import { andOthersAlike, countText } from "../text.js";
import type { Move } from "./loops.js";
import type { Place } from "./places.js";

/** Something in a graph that is likely a mistake. */
export interface FlowProblem {
  /** A way that comes back to where it began, or a route to an ID that has no EventAction for its events. */
  kind: "loop" | "nowhere";
  message: string;
}

const MAX_MOVES = 12;

export function findProblems(places: readonly Place[], rounds: readonly Move[][], least: number): FlowProblem[] {
  return [...loops(rounds, least), ...deadEnds(places, least)];
}

function loops(rounds: readonly Move[][], least: number): FlowProblem[] {
  // A loop made only of a superclass's EventActions is told once, for that superclass.
  const own = rounds.filter((round) => round.some(({ from, step }) => step.stored.type.prototype === from.prototype));
  const isCertain = (round: Move[]): boolean =>
    round.every(({ step: { isRoute, stored } }) => isRoute && !stored.condition && !stored.once);
  const keyOf = (round: Move[]): string =>
    `${typeName((round[0] as Move).from.prototype)} ${round.length} ${isCertain(round)}`;
  return fold(own, keyOf, least).map(([round, ...others]) => {
    const { from } = round[0] as Move;
    const stops = round.map(({ from, to }) => (to.prototype === from.prototype ? idName(to.id) : eventAt(to)));
    if (stops.length > MAX_MOVES) stops.splice(MAX_MOVES - 2, stops.length - MAX_MOVES + 1, "…");
    const way = [eventAt(from), ...stops].join(" → ");
    const fate = isCertain(round)
      ? "No condition guards it, so an event that is not consumed ends in a LoopError."
      : "It ends in a LoopError unless a condition or an action stops it.";
    return { kind: "loop", message: `Loop: ${way}${andOthersAlike(others.length)}. ${fate}` };
  });
}

function deadEnds(places: readonly Place[], least: number): FlowProblem[] {
  const routes = places.flatMap((from) =>
    from.steps.flatMap(({ isRoute, links: [link] }) =>
      isRoute && link && !link.to && link.lack !== "subclasses" ? { from, link } : [],
    ),
  );
  return fold(routes, ({ from }) => from.prototype, least).map((group) => {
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
