// What became of a turn, in words. An explanation and a log say it the same way.

import type { Bus } from "../../core/bus.js";
import { routeKind, targetOf } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import type { FollowedDelivery, Turn } from "../follow/notes.js";
import { actionName, actionText, conditionText, errorText, idName, typeName } from "../names.js";

/** An EventAction as the subject of a sentence. */
export function actionPhrase(bus: Bus, stored: StoredAction): string {
  const kind = routeKind(bus, stored);
  if (!kind) return actionText(stored);
  return `the ${kind} ${stored.name === undefined ? "" : `${actionName(stored)} `}to ${idName(targetOf(stored))}`;
}

export const whoAndWhere = (bus: Bus, { stored, visit }: Turn): string =>
  `${actionPhrase(bus, stored as StoredAction)} at ${idName(visit.id)}`;

export const eventAt = ({ prototype, id }: Pick<FollowedDelivery, "prototype" | "id">): string =>
  `${typeName(prototype)} at ${idName(id)}`;

const stopOf = (turn: Turn): string => (turn.stop === "loop" ? "had run into a loop" : "had consumed the event");

export function turnText(bus: Bus, turn: Turn): string {
  const { stored, outcome, skippedBy } = turn;
  if (!stored) return "no EventAction matches";
  const who = actionPhrase(bus, stored);
  const isRoute = routeKind(bus, stored) !== undefined;
  const didNot = `${who} ${isRoute ? "was not taken" : "did not run"}`;
  const condition = conditionText(stored);
  const since = condition && `, as ${condition} was true`;
  const stopped = turn.endedWalk ? ", and stopped propagation" : "";
  switch (outcome) {
    case "ran":
      return `${who} ${isRoute ? "was taken" : "ran"}${since}${turn.promised ? ", and returned a promise" : ""}${stopped}`;
    case "consumed":
      if (turn.stop === "condition") return `${didNot}, as its condition ${condition} consumed the event`;
      return `${who} ran${since}${since && ","} and consumed the event`;
    case "false":
      return `${didNot}, as ${condition} was false${stopped}`;
    case "threw":
      return `${who}${condition && `, or its condition ${condition},`} threw ${errorText(turn.error)}`;
    case "looped":
      return `${who} went past maxDepth, which ended the delivery with a LoopError`;
    case "skipped":
      return `${didNot}, as ${whoAndWhere(bus, skippedBy as Turn)} ${stopOf(skippedBy as Turn)}`;
    case "removed":
      return `${didNot}, as it was removed before its turn`;
    default:
      return `${who} is still running`;
  }
}
