// Indexes a bus's EventActions, so that the graph of one class can be built without reading those of unrelated classes.

import type { Bus } from "../../core/bus.js";
import { ANY, type BusId } from "../../core/keys.js";
import { routeKind, targetOf } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import { addTo, distinct, obtain, type Some } from "../grouping.js";
import { classesOfId, isClassId, lineageOf } from "../lineage.js";
import type { TracedHop, TracedHops } from "./hops.js";

/** What is registered for exactly one class at one ID. */
interface Site {
  /** The rank of the EventAction that runs first. */
  readonly rank: number;
  /** Whether a hop to this ID runs anything here, that is, whether some EventAction is not for the capture phase. */
  isHeard: boolean;
  /** The EventActions that are not routes. */
  readonly actions: StoredAction[];
  /** The routes, by their target ID. */
  routes: Map<BusId, Some<StoredAction>> | undefined;
  /** A cache for `#routesInto`: for each class, the routes whose target has EventActions for that class. */
  routesInto: Map<object, StoredAction[]> | undefined;
}

/** The class that a hop sends, as shown in the tree of `prototype`. A hop that passes its event on sends that class. */
export const sentBy = ({ kind, from, sent }: TracedHop, prototype: object): object =>
  sent === from && kind !== "publish" ? prototype : sent;

/** Adds `item` to the list at `byClass.get(prototype).get(key)`, creating what is missing. */
function addUnder<K, T>(byClass: Map<object, Map<K, Some<T>>>, prototype: object, key: K, item: T): void {
  const groups = obtain(byClass, prototype, () => new Map());
  addTo(groups, key, item);
}

export class Wiring {
  /** The classes, in the order in which they were first registered. */
  readonly prototypes: object[];
  /** The classes with an action under `ANY` that has a condition. Unlike a logger, it may be what a route is meant for. */
  readonly choosersUnderAny = new Set<object>();
  /** The classes that are used as IDs, by their prototypes. */
  readonly #classIds = new Map<object, BusId>();
  /** Where each EventAction comes in running order. */
  readonly #ranks = new Map<StoredAction, number>();
  readonly #sites = new Map<object, Map<BusId, Site>>();
  /** By class and ID, the IDs from which a route of that class leads there. */
  readonly #routeSources = new Map<object, Map<BusId, Some<BusId>>>();
  /** The same for traced hops. A hop is listed under every class in whose tree it is shown. */
  readonly #hopSources = new Map<object, Map<BusId, Some<BusId>>>();
  readonly #hops = new Map<object, Map<StoredAction, Some<TracedHop>>>();
  /** For each ID, the classes that have an EventAction there outside the capture phase. */
  readonly #heard = new Map<BusId, Some<object>>();
  /** A cache for `isSubclassHeard`: for each ID, the classes in `#heard` and all their superclasses. */
  readonly #served = new Map<BusId, Set<object>>();

  constructor(bus: Bus, hops: TracedHops, all: readonly StoredAction[]) {
    const inPriority = all.toSorted((a, b) => b.priority - a.priority || 0);
    const inOrder = [...inPriority.filter(({ capture }) => capture), ...inPriority.filter(({ capture }) => !capture)];
    this.prototypes = distinct(all.map(({ type }) => type.prototype));
    for (const stored of inOrder) {
      const site = this.#enter(stored);
      if (routeKind(bus, stored)) this.#addRoute(stored, site);
      else {
        site.actions.push(stored);
        for (const hop of hops.of(stored)) this.#addHop(stored, hop);
      }
    }
  }

  /** The IDs with EventActions of exactly this class. */
  idsOf(prototype: object): Iterable<BusId> {
    return this.#sites.get(prototype)?.keys() ?? [];
  }

  /** The class and its superclasses, leaving out any that has no EventActions. */
  classesOf(prototype: object): object[] {
    return lineageOf(prototype).filter((each) => this.#sites.has(each));
  }

  /**
   * The IDs from which an event of the class `classes[0]` is passed on to `id`. The other `classes` are its
   * superclasses.
   */
  sourcesOf(classes: readonly object[], id: BusId): BusId[] {
    const byRoute = classes.flatMap((each) => this.#routeSources.get(each)?.get(id) ?? []);
    return [...byRoute, ...(this.#hopSources.get(classes[0] as object)?.get(id) ?? [])];
  }

  /**
   * The EventActions that an event of the class `classes[0]` meets at `id`, in running order, and the rank of the
   * first. A superclass's route is included only if it leads to an EventAction for one of `classes`, since one ID may
   * have a route for each of very many subclasses.
   */
  at(classes: readonly object[], id: BusId): { rank: number; actions: StoredAction[] } | undefined {
    let rank = Infinity;
    const actions = new Set<StoredAction>();
    for (const each of id === ANY ? classes.slice(0, 1) : classes) {
      const site = this.#sites.get(each)?.get(id);
      if (!site) continue;
      rank = Math.min(rank, site.rank);
      for (const stored of site.actions) actions.add(stored);
      if (!site.routes) continue;
      const routes = each === classes[0] ? site.routes.values() : classes.map((type) => this.#routesInto(site, type));
      for (const some of routes) for (const stored of some) actions.add(stored);
    }
    if (rank === Infinity) return undefined;
    const rankOf = (stored: StoredAction): number => this.#ranks.get(stored) as number;
    return { rank, actions: [...actions].sort((a, b) => rankOf(a) - rankOf(b)) };
  }

  /** The hops that an action was seen to make with events of this class or of a subclass. */
  hopsOf(stored: StoredAction, prototype: object): readonly TracedHop[] {
    return this.#hops.get(prototype)?.get(stored) ?? [];
  }

  /** Whether a hop to `id` sets off an EventAction of one of `classes`. */
  isHeard(classes: readonly object[], id: BusId): boolean {
    return classes.some((each) => this.#sites.get(each)?.get(id)?.isHeard);
  }

  /** Whether a hop to `id` runs an EventAction for this class or for one of its subclasses. */
  isSubclassHeard(prototype: object, id: BusId): boolean {
    const heard = this.#heard.get(id);
    return !!heard && obtain(this.#served, id, () => new Set(heard.flatMap(lineageOf))).has(prototype);
  }

  /** The classes of `id` that have EventActions under them. */
  classIdsOf(id: BusId): BusId[] {
    return this.#classIds.size ? classesOfId(id).flatMap((each) => this.#classIds.get(each) ?? []) : [];
  }

  #enter(stored: StoredAction): Site {
    const { id, capture } = stored;
    const { prototype } = stored.type;
    const rank = this.#ranks.size;
    this.#ranks.set(stored, rank);
    const blank = (): Site => ({ rank, isHeard: false, actions: [], routes: undefined, routesInto: undefined });
    const sites = obtain(this.#sites, prototype, () => new Map());
    const site = obtain(sites, id, blank);
    if (isClassId(id)) this.#classIds.set(id.prototype, id);
    if (id === ANY && stored.condition && !capture) this.choosersUnderAny.add(prototype);
    if (!capture && !site.isHeard) {
      site.isHeard = true;
      addTo(this.#heard, id, prototype);
    }
    return site;
  }

  #addRoute(route: StoredAction, site: Site): void {
    const target = targetOf(route);
    site.routes ??= new Map();
    if (!site.routes.has(target)) addUnder(this.#routeSources, route.type.prototype, target, route.id);
    addTo(site.routes, target, route);
  }

  #addHop(stored: StoredAction, hop: TracedHop): void {
    for (const prototype of lineageOf(hop.from)) {
      addUnder(this.#hops, prototype, stored, hop);
      if (sentBy(hop, prototype) === prototype) addUnder(this.#hopSources, prototype, hop.id, stored.id);
      // The superclasses of the class that the action is registered for never reach the action.
      if (prototype === stored.type.prototype) break;
    }
  }

  #routesInto(site: Site, prototype: object): StoredAction[] {
    const routes = site.routes as Map<BusId, StoredAction[]>;
    const sites = this.#sites.get(prototype) as Map<BusId, Site>;
    site.routesInto ??= new Map();
    return obtain(site.routesInto, prototype, () => {
      const fewer = routes.size < sites.size ? routes : sites;
      return [...fewer.keys()].flatMap((id) => (sites.has(id) ? (routes.get(id) ?? []) : []));
    });
  }
}
