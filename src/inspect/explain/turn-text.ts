// Describes a turn in words, for both explanations and logs.

import type { Bus } from "../../core/bus.js";
import { routeKind } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import type { FollowedDelivery, PromiseNote, Turn } from "../follow/notes.js";
import { isClassId } from "../lineage.js";
import { actionLabel, actionPhrase, conditionText, errorText, idName } from "../names.js";
import { andOthersAlike, durationText, plural, safeText } from "../text.js";

export const whoAndWhere = (bus: Bus, { stored, visit }: Turn): string =>
  `${actionPhrase(bus, stored as StoredAction)} at ${idName(visit.id)}`;

/** The pool task or the link that an event came from, if it did. */
export function sourceText({ task, link }: FollowedDelivery): string | undefined {
  if (task !== undefined) return `the pool task ${safeText(() => task)}`;
  return link && `a link of ${link}`;
}

/** What has become of a promise, without its result: `resolved after 12 ms`. */
export function promiseText({ state, duration, error }: PromiseNote): string {
  if (state === "pending") return "is pending";
  const after = `after ${durationText(duration)}`;
  return state === "resolved" ? `resolved ${after}` : `was ${state} ${after}, with ${error}`;
}

/** How a turn changed the event, if it did: `armour: points 10 → 7`. */
export function changeText(bus: Bus, { stored, changes, count }: Turn): string | undefined {
  return stored && changes && `${actionLabel(bus, stored)}${count > 1 ? ", the first time" : ""}: ${changes}`;
}

const stopOf = (turn: Turn): string => (turn.stop === "loop" ? "had run into a loop" : "had consumed the event");

export function turnText(bus: Bus, turn: Turn): string {
  const text = outcomeText(bus, turn);
  const others = turn.count - 1;
  if (others < 1) return text;
  const isAtNode = turn.visit.walk?.kind === "broadcast";
  return text + (isAtNode ? `, here and at ${plural(others, "more node")}` : andOthersAlike(others));
}

/** An EventAction with what decides its place among the others at an ID: `armour [any Knight, priority 1]`. */
function rankedPhrase(bus: Bus, stored: StoredAction): string {
  const { id, priority } = stored;
  const tags = [isClassId(id) && idName(id), priority !== 0 && `priority ${priority}`].filter(Boolean);
  return actionPhrase(bus, stored) + (tags.length ? ` [${tags.join(", ")}]` : "");
}

function outcomeText(bus: Bus, turn: Turn): string {
  const { stored, outcome, skippedBy } = turn;
  if (!stored) return "no EventAction matches";
  const who = rankedPhrase(bus, stored);
  const isRoute = routeKind(bus, stored) !== undefined;
  const didNot = `${who} ${isRoute ? "was not taken" : "did not run"}`;
  const condition = conditionText(stored);
  const since = condition && `, as ${condition} was true`;
  const scope = turn.visit.delivery.broadcast ? " for this node and those below it" : "";
  const stopped = turn.endedWalk ? ", and stopped propagation" : "";
  switch (outcome) {
    case "ran":
      return `${who} ${isRoute ? "was taken" : "ran"}${since}${turn.promised ? ", and returned a promise" : ""}${stopped}`;
    case "consumed":
      if (turn.stop === "condition") return `${didNot}, as its condition ${condition} consumed the event`;
      return `${who} ran${since}${since && ","} and consumed the event${scope}`;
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
