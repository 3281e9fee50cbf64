import type { Bus } from "../../core/bus.js";
import { ANY, type BusId } from "../../core/keys.js";
import { routeKind, targetOf } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import type { FollowedDelivery, Turn } from "../follow/notes.js";
import { distinct, FOLD, fold, groupBy } from "../grouping.js";
import { inherits } from "../lineage.js";
import { actionName, actionPhrase, idName, idsText, typeName, withoutSerials } from "../names.js";
import { andMore, andOthersAlike } from "../text.js";

const MAX_LINES = 40;

const OFF_THE_WALK = {
  tree: "it is neither the target nor above it",
  broadcast: "it is neither the top node of the broadcast nor below it",
  layers: "a modal layer blocks it, or it is not in the stack of layers",
} as const;

/** One line for each of `candidates` that is registered for the event's class but was not reached, with the reason. */
export function unreached(
  bus: Bus,
  candidates: readonly StoredAction[],
  { prototype }: FollowedDelivery,
  turns: readonly Turn[],
): string[] {
  const name = typeName(prototype);
  const met = new Set(turns.map(({ stored }) => stored));
  const visits = distinct(turns.map(({ visit }) => visit)).filter((visit) => visit.prototype === prototype);
  const visited = new Set<BusId>(visits.flatMap(({ id, capturing }) => (capturing ? [] : [id, ANY])));
  const walks = distinct(visits.flatMap(({ walk }) => walk ?? []));
  const onWalk = new Set(walks.flatMap(({ ids }) => [...ids, ANY]));
  const onTree = new Set(walks.flatMap(({ kind, ids }) => (kind === "tree" ? [...ids, ANY] : [])));
  const matches = ({ type }: StoredAction): boolean => inherits(prototype, type.prototype);
  const routesTo = groupBy(
    candidates.filter((stored) => matches(stored) && routeKind(bus, stored)),
    targetOf,
  );

  function reason(stored: StoredAction): string {
    const { id, capture } = stored;
    if (!matches(stored)) return `it is for another class that is also named ${name}`;
    if (capture && !onTree.has(id)) return "it is of the capture phase, and no Tree's dispatch went along there";
    if (visited.has(id)) return "it was registered after the event had come by";
    if (onWalk.has(id)) return "the dispatch ended before it got there";
    const routes = routesTo.get(id);
    if (!routes && walks[0]) return `${OFF_THE_WALK[walks[0].kind]}, and no route leads there`;
    if (!routes) return "no route leads there, and no action sent the event there";
    const refused = routes.filter((route) => met.has(route));
    const sources = idsText(distinct((refused.length ? refused : routes).map((route) => route.id)));
    return refused.length
      ? `the route from ${sources} was not taken`
      : `the event never got to the route from ${sources}`;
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
