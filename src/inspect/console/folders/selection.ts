// Selects the EventActions that a command draws. Each takes about a kilobyte in a graph, so only the relevant ones are
// selected.

import type { Bus } from "../../../core/bus.js";
import { ANY, type BusId } from "../../../core/keys.js";
import { eachKey, registeredFor, registeredOn } from "../../../core/seam.js";
import type { StoredAction } from "../../../core/types.js";
import { areRelated, classesOfId, inherits } from "../../lineage.js";

/** The most EventActions that one command draws. */
export const MAX_DRAWN = 50_000;

function countRelated(bus: Bus, prototype: object, id?: BusId): number {
  let count = 0;
  eachKey(bus, id, (type) => {
    if (areRelated(type.prototype, prototype)) count++;
  });
  return count;
}

/** The EventActions of a class, its superclasses and its subclasses. Undefined if they are too many. */
export function selectClass(bus: Bus, prototype: object): StoredAction[] | undefined {
  if (countRelated(bus, prototype) > MAX_DRAWN) return undefined;
  return registeredFor(bus, (type) => areRelated(type.prototype, prototype));
}

/** Like `selectClass`, but only at `start` and at the IDs that routes reach from there in up to `maxHops` hops. */
export function selectReachable(
  bus: Bus,
  prototype: object,
  start: BusId,
  maxHops: number,
): StoredAction[] | undefined {
  const hopsTo = new Map<BusId, number>([[start, 0]]);
  // Include the actions under ANY and under the classes of each target, since they decide whether a route is reported
  // as leading nowhere.
  if (start !== ANY) hopsTo.set(ANY, maxHops);
  let count = 0;
  for (const [id, hops] of hopsTo) {
    count += countRelated(bus, prototype, id);
    if (count > MAX_DRAWN) return undefined;
    if (hops === maxHops) continue;
    for (const target of idsUnder(bus, prototype, id)) {
      if (!hopsTo.has(target)) hopsTo.set(target, hops + 1);
      for (const { constructor: type } of classesOfId(target)) if (!hopsTo.has(type)) hopsTo.set(type, maxHops);
    }
  }
  return [...hopsTo.keys()].flatMap((id) =>
    registeredOn(bus, { id }).filter(({ type }) => areRelated(type.prototype, prototype)),
  );
}

/**
 * The IDs that a folder contains. The folder of a class (no `id`) contains each ID that has EventActions for that class.
 * The folder of an ID contains the targets of its routes.
 */
export function idsUnder(bus: Bus, prototype: object, id: BusId | undefined): Set<BusId> {
  const ids = new Set<BusId>();
  eachKey(bus, id, (type, registeredId, target) => {
    const found = id === undefined ? registeredId : target;
    if (found !== undefined && inherits(prototype, type.prototype)) ids.add(found);
  });
  return ids;
}
