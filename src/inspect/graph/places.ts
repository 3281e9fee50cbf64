// The graph before anything is folded: for each class, the IDs at which its events meet an EventAction.

import type { Bus } from "../../core/bus.js";
import { ANY, type BusId } from "../../core/keys.js";
import { registeredOn, routeKind, targetOf } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import { addTo, distinct, groupBy, type Some } from "../grouping.js";
import { inherits } from "../names.js";
import type { Hop, Hops } from "./hops.js";

/** One class at one ID. */
export interface Place {
  readonly prototype: object;
  readonly id: BusId;
  /** In running order, with those of superclasses. */
  readonly steps: Step[];
}

/** One EventAction at a place. */
export interface Step {
  readonly stored: StoredAction;
  readonly isRoute: boolean;
  /** A route has one. Any other action has those that a trace saw. */
  readonly links: Link[];
}

export interface Link {
  readonly kind: "route" | "branch" | Hop["kind"];
  /** The class that it sends. */
  readonly prototype: object;
  readonly id: BusId;
  /** How often a trace saw it taken. */
  count: number;
  to: Place | undefined;
  /** What is at the ID when there is no place: nothing, or only what is registered for subclasses, or under `ANY`. */
  lack: "nothing" | "subclasses" | "any" | undefined;
}

/** The places of one class. */
export interface Section {
  readonly prototype: object;
  readonly places: Map<BusId, Place>;
}

export function linksOf(place: Place): Link[] {
  const all: Link[] = [];
  for (const { links } of place.steps) for (const link of links) all.push(link);
  return all;
}

export function* findPlaces(bus: Bus, hops: Hops): Generator<void, Section[]> {
  const finder = new Finder(bus, hops);
  const sections = new Map<object, Section>();
  for (const prototype of finder.prototypes) {
    yield;
    sections.set(prototype, finder.section(prototype));
  }
  yield;
  for (const section of sections.values()) finder.connect(section, sections);
  return [...sections.values()];
}

class Finder {
  /** The classes, in the order in which they were first registered. */
  readonly prototypes: object[];
  readonly #bus: Bus;
  readonly #hops: Hops;
  readonly #rank: Map<StoredAction, number>;
  readonly #byClass: Map<object, Some<StoredAction>>;
  readonly #byId: Map<BusId, Some<StoredAction>>;

  constructor(bus: Bus, hops: Hops) {
    const all = registeredOn(bus);
    const inPriority = all.toSorted((a, b) => b.priority - a.priority || 0);
    const inOrder = [...inPriority.filter(({ capture }) => capture), ...inPriority.filter(({ capture }) => !capture)];
    this.prototypes = distinct(all.map(({ type }) => type.prototype));
    this.#bus = bus;
    this.#hops = hops;
    this.#rank = new Map(inOrder.map((stored, index) => [stored, index]));
    this.#byClass = groupBy(inOrder, ({ type }) => type.prototype);
    this.#byId = groupBy(
      all.filter(({ capture }) => !capture),
      ({ id }) => id,
    );
  }

  /** The IDs with EventActions of exactly this class, and what its superclasses add on the ways to and from those. */
  section(prototype: object): Section {
    const matching = [...this.#byClass]
      .flatMap(([ancestor, all]) => (inherits(prototype, ancestor) ? all : []))
      .filter(({ id, type }) => id !== ANY || type.prototype === prototype)
      .sort((a, b) => (this.#rank.get(a) as number) - (this.#rank.get(b) as number));
    const places = new Map<BusId, Place>();
    const sources = new Map<BusId, Some<Place>>();
    for (const [id, all] of groupBy(matching, (stored) => stored.id)) {
      const place = { prototype, id, steps: all.map((stored) => this.#step(stored, prototype)) };
      places.set(id, place);
      for (const link of linksOf(place)) if (link.prototype === prototype) addTo(sources, link.id, place);
    }
    const kept = new Set(
      [...places.values()].filter(({ steps }) => steps.some(({ stored }) => stored.type.prototype === prototype)),
    );
    for (const place of kept) for (const source of sources.get(place.id) ?? []) kept.add(source);
    for (const place of kept) {
      for (const link of linksOf(place)) {
        const next = link.prototype === prototype && places.get(link.id);
        if (next) kept.add(next);
      }
    }
    return { prototype, places: new Map([...places].filter(([, place]) => kept.has(place))) };
  }

  connect({ prototype, places }: Section, sections: Map<object, Section>): void {
    for (const { steps } of places.values()) {
      let kept = 0;
      for (const step of steps) {
        for (const link of step.links) this.#resolve(link, sections);
        // A superclass's route that is of no use to this class is shown with that superclass alone.
        const isIdle = step.isRoute && step.stored.type.prototype !== prototype && !step.links[0]?.to;
        if (!isIdle) steps[kept++] = step;
      }
      steps.length = kept;
    }
  }

  #resolve(link: Link, sections: Map<object, Section>): void {
    const matches = ({ type }: StoredAction): boolean => inherits(link.prototype, type.prototype);
    const there: StoredAction[] = this.#byId.get(link.id) ?? [];
    // Only a Tree's dispatch reaches the capture phase.
    if (link.kind === "dispatch" || there.some(matches)) {
      for (let each = link.prototype; each && !link.to; each = Object.getPrototypeOf(each)) {
        link.to = sections.get(each)?.places.get(link.id);
      }
      link.to ??= sections.get(Object.prototype)?.places.get(link.id);
    }
    if (link.to) return;
    if (there.some(({ type }) => inherits(type.prototype, link.prototype))) link.lack = "subclasses";
    else link.lack = this.#byId.get(ANY)?.some(matches) ? "any" : "nothing";
  }

  #step(stored: StoredAction, prototype: object): Step {
    const unresolved = { to: undefined, lack: undefined };
    const kind = routeKind(this.#bus, stored);
    if (kind)
      return { stored, isRoute: true, links: [{ kind, prototype, id: targetOf(stored), count: 0, ...unresolved }] };
    const links: Link[] = [];
    const hops = this.#hops.of(stored);
    if (!hops.length) return { stored, isRoute: false, links };
    const byId = new Map<BusId, Some<Link>>();
    for (const { kind, from, sent, id, count } of hops) {
      if (!inherits(from, prototype)) continue;
      const link = {
        kind,
        prototype: sent === from && kind !== "publish" ? prototype : sent,
        id,
        count,
        ...unresolved,
      };
      const same = byId.get(id)?.find((each) => each.kind === kind && each.prototype === link.prototype);
      if (same) same.count += count;
      else {
        links.push(link);
        addTo(byId, id, link);
      }
    }
    return { stored, isRoute: false, links };
  }
}
