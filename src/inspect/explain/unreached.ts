import type { Bus } from "../../core/bus.js";
import type { BusId } from "../../core/keys.js";
import { routeKind, targetOf, type Walk } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import type { Transcript } from "../follow/history.js";
import { distinct, FOLD, fold, groupBy } from "../grouping.js";
import { inherits, isClassId, matchesId } from "../lineage.js";
import { actionName, actionPhrase, idName, idsText, typeName, withoutSerials } from "../names.js";
import { andMore, andOthersAlike } from "../text.js";
import { coverageOf, TOO_LATE } from "./coverage.js";

const MAX_LINES = 40;
const NOT_CAPTURED = "it is of the capture phase, and no Tree's dispatch went along there";

/** One line for each of `candidates` that is registered for the event's class but was not reached, with the reason. */
export function unreached(bus: Bus, candidates: readonly StoredAction[], transcript: Transcript): string[] {
  const { delivery } = transcript;
  const { prototype, broadcast } = delivery;
  const turns = broadcast ? broadcast.whole?.turns : transcript.turns;
  if (!turns) return ["This is known only for recent broadcasts."];
  const name = typeName(prototype);
  const met = new Set(turns.map(({ stored }) => stored));
  // An action may have sent an event of another class on. Where that one went says nothing of this one.
  const ownTurns = turns.filter(({ visit }) => visit.prototype === prototype);
  const metByOwn = new Set(ownTurns.flatMap(({ stored }) => stored ?? []));
  const { capturing, bubbling, walks } = coverageOf(delivery, distinct(ownTurns.map(({ visit }) => visit)));
  const matches = ({ type }: StoredAction): boolean => inherits(prototype, type.prototype);
  const routes = distinct([...metByOwn, ...candidates]).filter((stored) => matches(stored) && routeKind(bus, stored));
  const routesByTarget = groupBy(routes, targetOf);
  // Under a modal layer a router does not look for a target, so no node is more blocked than another.
  const modal = walks.find(({ leftOut }) => leftOut?.isAboveScene)?.leftOut?.modal;
  const blocked = modal === undefined ? undefined : `the modal layer ${idName(modal)} blocks all that is below it`;

  function reason(stored: StoredAction): string {
    const { id, capture } = stored;
    if (!matches(stored)) return `it is for another class that is also named ${name}`;
    if (capture) return capturing.get(id) ?? blocked ?? NOT_CAPTURED;
    return bubbling.get(id) ?? routeReason(id) ?? blocked ?? offTheWay(id, walks);
  }

  function routeReason(id: BusId): string | undefined {
    const leading = isClassId(id) ? routes.filter((route) => matchesId(id, targetOf(route))) : routesByTarget.get(id);
    if (!leading?.length) return undefined;
    const from = (some: StoredAction[]): string => idsText(distinct(some.map((route) => route.id)));
    const refused = leading.filter((route) => metByOwn.has(route));
    if (refused.length) return `the route from ${from(refused)} was not taken`;
    const late = leading.filter((route) => (route.capture ? capturing : bubbling).get(route.id) === TOO_LATE);
    if (late.length) return `the route from ${from(late)} was registered after the event had come by`;
    return `the event never got to the route from ${from(leading)}`;
  }

  const missed = candidates
    .filter((stored) => !met.has(stored) && !routeKind(bus, stored))
    .filter((stored) => matches(stored) || typeName(stored.type.prototype) === name)
    .map((stored) => ({ stored, why: reason(stored) }));
  const lines = fold(missed, ({ stored, why }) => withoutSerials(`${actionName(stored)}\n${why}`), FOLD).map(
    ([{ stored, why }, ...others]) =>
      `${actionPhrase(bus, stored)} at ${idName(stored.id)}${andOthersAlike(others.length)}: ${why}.`,
  );
  return lines.length > MAX_LINES ? [...lines.slice(0, MAX_LINES), `${andMore(lines.length - MAX_LINES)}.`] : lines;
}

/** The reason for an ID that is on none of the delivery's walks, and that no route leads to. */
function offTheWay(id: BusId, walks: readonly Walk[]): string {
  if (isClassId(id)) return `the event came to no ${typeName(id.prototype)}`;
  const has = (kind: Walk["kind"]): boolean => walks.some((walk) => walk.kind === kind);
  const isAimed = has("tree") || walks.some(({ leftOut }) => leftOut?.isAboveScene);
  const stackIsKnown = walks.some(({ leftOut }) => leftOut);
  const facts = [
    has("broadcast") && "it is neither the top node of the broadcast nor below it",
    isAimed && "it is neither the target nor above it",
    !isAimed && has("layers") && (stackIsKnown ? "it is not in the stack of layers" : "the dispatch left it out"),
  ].filter(Boolean);
  if (facts.length === 0) return "no route leads there, and no action sent the event there";
  return `${facts.join(", ")}, and no route leads there`;
}
