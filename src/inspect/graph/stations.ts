// The graph before anything is folded: for each class, the IDs at which its events meet an EventAction.
// A superclass's EventActions count again for each subclass, and the work grows in proportion to that total.

import type { Bus } from "../../core/bus.js";
import { ANY, type BusId } from "../../core/keys.js";
import { routeKind, targetOf } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import { groupBy } from "../grouping.js";
import { inherits, lineageOf } from "../lineage.js";
import { serialOf, type TracedHop, type TracedHops } from "./hops.js";
import { sentBy, Wiring } from "./wiring.js";

/** A node of the graph: one event class at one ID. */
export interface Station {
  readonly prototype: object;
  readonly id: BusId;
  /** The EventActions here in running order, including those registered for superclasses. */
  readonly steps: StationStep[];
}

/** One EventAction at a station. */
export interface StationStep {
  readonly stored: StoredAction;
  readonly isRoute: boolean;
  /** A route has exactly one link. Any other action has the links that a trace saw it take. */
  readonly links: GraphLink[];
}

/**
 * What matches at an ID that has no EventAction of its own for an event. The last two make a route there a problem.
 * - "class": an action under the ID's class.
 * - "condition": an action under `ANY` that has a condition.
 * - "subclasses": only actions for subclasses of the event.
 * - "any": only actions under `ANY` that have no condition.
 * - "nothing": no action at all.
 */
export type Lack = "class" | "condition" | "subclasses" | "any" | "nothing";

export const leadsNowhere = (lack: Lack | undefined): lack is "any" | "nothing" => lack === "any" || lack === "nothing";

export interface GraphLink {
  readonly kind: "route" | "branch" | TracedHop["kind"];
  readonly along: TracedHop["along"];
  /** The class that it sends. */
  readonly prototype: object;
  readonly id: BusId;
  /** How often a trace saw it taken. */
  count: number;
  to: Station | undefined;
  /** Why there is no `to`. A walk through a tree needs no reason, since it visits other nodes too. */
  lack: Lack | undefined;
}

/** The stations of one class. */
export interface Section {
  readonly prototype: object;
  readonly stations: Map<BusId, Station>;
}

export function linksOf(station: Station): GraphLink[] {
  const all: GraphLink[] = [];
  for (const { links } of station.steps) for (const link of links) all.push(link);
  return all;
}

/** `registered` may be only some of the bus's EventActions, in the order of registration. */
export function* findStations(
  bus: Bus,
  hops: TracedHops,
  registered: readonly StoredAction[],
): Generator<void, Section[]> {
  const wiring = new Wiring(bus, hops, registered);
  const sections = new Map<object, Section>();
  for (const prototype of wiring.prototypes) {
    yield;
    sections.set(prototype, sectionOf(bus, wiring, prototype));
  }
  yield;
  for (const section of sections.values()) connect(wiring, section, sections);
  return [...sections.values()];
}

/**
 * The stations of one class: the IDs with EventActions for exactly this class, and the IDs that lead to or from those
 * through a superclass's EventActions.
 */
function sectionOf(bus: Bus, wiring: Wiring, prototype: object): Section {
  const classes = wiring.classesOf(prototype);
  const ids = new Set(wiring.idsOf(prototype));
  // A superclass's EventActions under ANY are shown only in that superclass's tree.
  for (const id of ids) for (const source of wiring.sourcesOf(classes, id)) if (source !== ANY) ids.add(source);
  const ranked: { rank: number; station: Station }[] = [];
  for (const id of ids) {
    const found = wiring.at(classes, id);
    if (!found) continue;
    const station = { prototype, id, steps: found.actions.map((stored) => stepOf(bus, wiring, stored, prototype)) };
    ranked.push({ rank: found.rank, station });
    for (const link of linksOf(station)) if (link.prototype === prototype) ids.add(link.id);
  }
  ranked.sort((a, b) => a.rank - b.rank);
  return { prototype, stations: new Map(ranked.map(({ station }) => [station.id, station])) };
}

function connect(wiring: Wiring, { prototype, stations }: Section, sections: Map<object, Section>): void {
  for (const { steps } of stations.values()) {
    let kept = 0;
    for (const step of steps) {
      for (const link of step.links) resolve(wiring, link, sections);
      // A superclass's route that leads to nothing for this class is shown only in that superclass's tree.
      const isIdle = step.isRoute && step.stored.type.prototype !== prototype && !isServed(step.links[0] as GraphLink);
      if (!isIdle) steps[kept++] = step;
    }
    steps.length = kept;
  }
}

const isServed = ({ to, lack }: GraphLink): boolean => to !== undefined || lack === "class";

function resolve(wiring: Wiring, link: GraphLink, sections: Map<object, Section>): void {
  const classes = lineageOf(link.prototype);
  // Only a Tree's dispatch reaches the capture phase.
  if (link.along === "tree" || wiring.isHeard(classes, link.id))
    for (const each of classes) link.to ??= sections.get(each)?.stations.get(link.id);
  if (!link.to && link.along !== "tree" && link.along !== "broadcast") link.lack = lackAt(wiring, link);
}

function lackAt(wiring: Wiring, { prototype, id }: GraphLink): Lack {
  const classes = lineageOf(prototype);
  const idClasses = wiring.classIdsOf(id);
  if (idClasses.some((type) => wiring.isHeard(classes, type))) return "class";
  if (classes.some((each) => wiring.choosersUnderAny.has(each))) return "condition";
  if ([id, ...idClasses].some((each) => wiring.isSubclassHeard(prototype, each))) return "subclasses";
  if ([...wiring.choosersUnderAny].some((each) => inherits(each, prototype))) return "subclasses";
  return wiring.isHeard(classes, ANY) ? "any" : "nothing";
}

function stepOf(bus: Bus, wiring: Wiring, stored: StoredAction, prototype: object): StationStep {
  const unresolved = { to: undefined, lack: undefined };
  const kind = routeKind(bus, stored);
  if (kind) {
    const link = { kind, along: undefined, prototype, id: targetOf(stored), count: 0, ...unresolved };
    return { stored, isRoute: true, links: [link] };
  }
  const hops = wiring.hopsOf(stored, prototype);
  const keyOf = (hop: TracedHop): string => `${hop.kind} ${hop.along} ${serialOf(sentBy(hop, prototype))}`;
  const links: GraphLink[] = [];
  for (const toOneId of groupBy(hops, ({ id }) => id).values()) {
    for (const same of groupBy(toOneId, keyOf).values()) {
      const [hop] = same;
      const count = same.reduce((sum, each) => sum + each.count, 0);
      links.push({
        kind: hop.kind,
        along: hop.along,
        prototype: sentBy(hop, prototype),
        id: hop.id,
        count,
        ...unresolved,
      });
    }
  }
  return { stored, isRoute: false, links };
}
