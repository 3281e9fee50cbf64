// Works out from a delivery's turns where its event has been, and which IDs it was kept from.

import { ANY, type BusId } from "../../core/keys.js";
import type { Broadcast, Walk } from "../../core/seam.js";
import type { FollowedDelivery, Visit } from "../follow/notes.js";
import { distinct, groupBy } from "../grouping.js";
import { classesOfId, isClassId } from "../lineage.js";
import { idName } from "../names.js";

/** A map whose keys are IDs. It can also be asked for `ANY` or for a class, and then answers for the first ID that fits. */
export class IdMap<Value> {
  readonly #byId = new Map<BusId, Value>();
  readonly #byClass = new Map<object, Value>();

  /** An ID that has a value keeps it. */
  add(ids: Iterable<BusId>, value: Value): void {
    for (const id of ids) {
      for (const key of [id, ANY]) if (!this.#byId.has(key)) this.#byId.set(key, value);
      for (const each of classesOfId(id)) if (!this.#byClass.has(each)) this.#byClass.set(each, value);
    }
  }

  get(key: BusId): Value | undefined {
    return isClassId(key) ? this.#byClass.get(key.prototype) : this.#byId.get(key);
  }
}

/**
 * For each ID that the event came to or was headed for, the reason why an EventAction there had no turn. A reason
 * completes the sentence "paint at "canvas": …".
 */
export interface Coverage {
  readonly capturing: IdMap<string>;
  readonly bubbling: IdMap<string>;
  /** All the walks of the delivery, including those that never began. */
  readonly walks: readonly Walk[];
}

export const TOO_LATE = "it was registered after the event had come by";
const PASSED_OVER = "it did not get the start of this press or gesture, or has had its end";
const ENDED = "the dispatch ended before it got there";

/** `visits` are those of the delivery's own event class. */
export function coverageOf({ path, broadcast }: FollowedDelivery, visits: readonly Visit[]): Coverage {
  const byWalk = groupBy(visits, ({ walk }) => walk);
  const walks = distinct([path?.above, path, ...byWalk.keys()]).filter((walk) => walk !== undefined) as Walk[];
  const trees = walks.filter(({ kind }) => kind === "tree");

  const capturing = new IdMap<string>();
  for (const tree of trees) capturing.add(capturedIn(tree, byWalk.get(tree)), TOO_LATE);
  for (const { ids } of trees) capturing.add(ids, ENDED);

  // An ID may have several reasons. Those that say more are added first.
  const bubbling = new IdMap<string>();
  for (const { id, capturing } of visits) if (!capturing) bubbling.add([id], TOO_LATE);
  if (broadcast?.whole) addSkippedNodes(bubbling, broadcast.whole.walk, visits);
  for (const { ids, bubbles } of walks) bubbling.add(bubbles ? ids : ids.slice(0, 1), ENDED);
  for (const { ids } of walks) bubbling.add(ids, "it is above the target, and this event does not bubble");
  for (const { leftOut } of walks) {
    if (!leftOut) continue;
    const { modal, covered, passedOver = [] } = leftOut;
    if (modal !== undefined) bubbling.add(covered, `the modal layer ${idName(modal)} blocks it`);
    bubbling.add(passedOver, PASSED_OVER);
    if (leftOut.isAboveScene) capturing.add(passedOver, PASSED_OVER);
  }
  return { capturing, bubbling, walks };
}

/** The nodes that a tree's capture phase passed. A capture visit at which nothing matches is not among `visits`. */
function capturedIn({ ids }: Walk, visits: readonly Visit[] = []): readonly BusId[] {
  const last = visits.at(-1);
  if (!last) return [];
  return last.capturing ? ids.slice(ids.findIndex((id) => Object.is(id, last.id))) : ids;
}

/** Adds the nodes of a broadcast that it did not visit. */
function addSkippedNodes(reasons: IdMap<string>, { ids, levels }: Broadcast, visits: readonly Visit[]): void {
  const atNodes = visits.filter(({ walk }) => walk?.kind === "broadcast");
  const visitAt = new Map(atNodes.map((visit) => [visit.id, visit]));
  const hasLooped = atNodes[0]?.delivery.stoppedBy !== undefined;
  let stop: { level: number; reason: string } | undefined;
  ids.forEach((id, index) => {
    const level = levels[index] as number;
    if (stop && level <= stop.level) stop = undefined;
    const visit = visitAt.get(id);
    if (visit?.endedSubtree) stop = { level, reason: `the broadcast was stopped above it, at ${idName(id)}` };
    if (visit) return;
    const otherwise = hasLooped ? "the broadcast ended in a loop" : "it was forgotten before the broadcast got there";
    reasons.add([id], stop?.reason ?? otherwise);
  });
}
