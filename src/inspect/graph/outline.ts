// The graph as it is shown: a tree for each class, with similar IDs and EventActions folded. Every format is drawn from
// this.

import type { Bus } from "../../core/bus.js";
import { ANY } from "../../core/keys.js";
import { registeredOn } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import { distinct, FOLD, fold, groupBy, type Some } from "../grouping.js";
import {
  actionName,
  argumentsText,
  conditionName,
  idsText,
  typeName,
  withArguments,
  withoutSerials,
} from "../names.js";
import { countText } from "../text.js";
import { FoldKeys } from "./fold-keys.js";
import type { TracedHops } from "./hops.js";
import { findLoops } from "./loops.js";
import { type FlowProblem, findProblems } from "./problems.js";
import { findStations, type GraphLink, linksOf, type Section, type Station, type StationStep } from "./stations.js";

export interface Outline {
  readonly classes: ClassTree[];
  readonly problems: FlowProblem[];
}

export interface ClassTree {
  readonly prototype: object;
  readonly name: string;
  readonly roots: OutlineNode[];
}

/** An ID, or several similar IDs that are folded. */
export interface OutlineNode {
  readonly label: string;
  readonly stations: Station[];
  lines: ActionLine[];
  /** The node continues a chain of routes that was deeper than `MAX_DEPTH`. */
  readonly continues: boolean;
}

/** An EventAction, or several similar ones that are folded. What differs among them is left out of the texts. */
export interface ActionLine {
  /** Empty when there is none. */
  readonly condition: string;
  /** Empty for a route that was given no name. */
  readonly action: string;
  readonly tags: string[];
  readonly actions: StoredAction[];
  readonly isRoute: boolean;
  readonly arrows: Arrow[];
}

/** A link, or several similar links that are folded. */
export interface Arrow extends Pick<GraphLink, "kind" | "lack" | "count"> {
  /** The name of the class that is sent. Undefined if the action passes on the event that it received. */
  readonly type: string | undefined;
  readonly label: string;
  readonly loops: boolean;
  readonly targets: Station[];
  /** The target's node, unless the target is shown elsewhere in the tree. */
  child: OutlineNode | undefined;
}

/** A deeper chain of routes continues as a new root. This limits both the indentation and the recursion. */
const MAX_DEPTH = 24;

/**
 * Makes an Outline. It yields between stages, so that the panel can spread the work for a large bus over several
 * frames.
 */
export function* outlining(bus: Bus, hops: TracedHops, foldAt: number): Generator<void, Outline> {
  const sections = yield* findStations(bus, hops, registeredOn(bus));
  yield;
  const stations = sections.flatMap((section) => [...section.stations.values()]);
  const loops = findLoops(stations);
  const builder = new TreeBuilder(foldAt, loops.links);
  const classes: ClassTree[] = [];
  for (const section of sections) {
    yield;
    classes.push(builder.tree(section));
  }
  return { classes, problems: findProblems(stations, loops.cycles, foldAt) };
}

/**
 * The tree of one section, or only the part of it that begins at `start`. The section must have no traced hops, since
 * those can make a loop through other sections.
 */
export function treeOf(section: Section, start?: Station): ClassTree {
  const loops = findLoops([...section.stations.values()]);
  const part = start ? { ...section, stations: new Map([[start.id, start]]) } : section;
  return new TreeBuilder(FOLD, loops.links).tree(part);
}

/** Runs a generator such as `outlining` to its end, and returns its result. */
export function finish<T>(work: Generator<void, T>): T {
  for (;;) {
    const stage = work.next();
    if (stage.done) return stage.value;
  }
}

class TreeBuilder {
  readonly #foldAt: number;
  readonly #loops: Set<GraphLink>;
  readonly #foldKeys: FoldKeys;
  readonly #shown = new Set<Station>();
  #roots: OutlineNode[] = [];

  constructor(foldAt: number, loops: Set<GraphLink>) {
    this.#foldAt = foldAt;
    this.#loops = loops;
    this.#foldKeys = new FoldKeys(foldAt, loops);
  }

  tree({ prototype, stations }: Section): ClassTree {
    const all = [...stations.values()];
    const targeted = new Set(
      all.flatMap((station) => linksOf(station).map(({ to }) => (to === station ? undefined : to))),
    );
    this.#roots = [];
    this.#addRoots(all.filter((station) => !targeted.has(station) && station.id !== ANY));
    // What is left is reached only through ANY, or only from within a loop.
    this.#addRoots(all.filter((station) => station.id === ANY));
    this.#addRoots(all.filter((station) => !this.#shown.has(station)));
    return { prototype, name: typeName(prototype), roots: this.#roots };
  }

  #addRoots(stations: Station[]): void {
    for (const group of fold(stations, (station) => this.#foldKeys.ofStation(station), this.#foldAt)) {
      const first = this.#roots.length;
      const root = this.#claim(group, false);
      if (root) this.#roots.push(root);
      for (let index = first; index < this.#roots.length; index++) this.#fillNode(this.#roots[index] as OutlineNode, 0);
    }
  }

  /** Makes a node for the `stations` that are not shown yet, and marks them as shown. */
  #claim(stations: Station[], continues: boolean): OutlineNode | undefined {
    const fresh = stations.filter((station) => !this.#shown.has(station));
    for (const station of fresh) this.#shown.add(station);
    if (!fresh.length) return undefined;
    return { label: idsText(fresh.map(({ id }) => id)), stations: fresh, lines: [], continues };
  }

  #fillNode(node: OutlineNode, depth: number): void {
    const { prototype } = node.stations[0] as Station;
    // Under a node that stands for several IDs, similar EventActions are always folded, however few they are.
    const foldAt = node.stations.length > 1 ? 1 : this.#foldAt;
    const steps = node.stations.flatMap((station) =>
      station.steps.map((step) => {
        const end = step.isRoute ? this.#foldKeys.ofLink(step.links[0] as GraphLink) : "";
        return { step, key: `${this.#foldKeys.ofStep(step, station)} ${end}` };
      }),
    );
    node.lines = fold(steps, ({ key }) => key, foldAt).map((group) =>
      this.#line(group.map(({ step }) => step) as Some<StationStep>, prototype, node.stations.length),
    );
    // Create all the children before filling any of them, so that each ID is shown as near to the root as possible.
    const children = node.lines.flatMap(({ arrows }) =>
      arrows.flatMap((arrow) => {
        const own = arrow.targets.filter((station) => station.prototype === prototype);
        const child = this.#claim(own, depth >= MAX_DEPTH);
        if (child?.continues) this.#roots.push(child);
        else arrow.child = child;
        return arrow.child ?? [];
      }),
    );
    for (const child of children) this.#fillNode(child, depth + 1);
  }

  #line(steps: Some<StationStep>, prototype: object, stations: number): ActionLine {
    // A dispatch passes many layers that have nothing to show.
    const links = steps
      .flatMap((step) => step.links)
      .filter(({ along, to, lack }) => to || along !== "layers" || lack === "class");
    // In a fight, one action aims at a new entity all the time. Those of one class share a line from the start.
    const isAimed = this.#foldAt !== Infinity && links.some(({ along, to }) => along === "tree" && !to);
    const groups =
      steps.length > 1 || isAimed
        ? [...groupBy(links, (link) => this.#foldKeys.ofLink(link)).values()]
        : fold(links, (link) => this.#foldKeys.ofLink(link), this.#foldAt);
    const arrows = groups.map((group) => this.#arrow(group, prototype));
    return actionLine(steps, arrows, prototype, stations);
  }

  #arrow(links: Some<GraphLink>, prototype: object): Arrow {
    const [first] = links;
    const { kind, lack } = first;
    return {
      kind,
      lack,
      count: links.reduce((sum, { count }) => sum + count, 0),
      type:
        kind === "publish" || kind === "broadcast" || first.prototype !== prototype
          ? typeName(first.prototype)
          : undefined,
      label: idsText(distinct(links.map(({ id }) => id))),
      loops: this.#loops.has(first),
      targets: distinct(links.flatMap(({ to }) => to ?? [])),
      child: undefined,
    };
  }
}

/** `prototype` is the class in whose tree the `steps` are shown, and `ids` is how many IDs their node stands for. */
function actionLine(steps: Some<StationStep>, arrows: Arrow[], prototype: object, ids: number): ActionLine {
  const actions = steps.map(({ stored }) => stored) as Some<StoredAction>;
  const { isRoute } = steps[0];
  const [first] = actions;
  const shared = (text: (stored: StoredAction) => string): string | undefined => {
    const value = text(first);
    return actions.every((stored) => stored === first || text(stored) === value) ? value : undefined;
  };
  const name = (text: (stored: StoredAction) => string): string => shared(text) ?? withoutSerials(text(first));
  const call = (text: (stored: StoredAction) => string, args: "conditionArgs" | "actionArgs"): string =>
    withArguments(name(text), shared((stored) => argumentsText(stored[args])) ?? "(…)");
  const routeName = isRoute && first.name !== undefined ? name(actionName) : "";
  const tags = [
    first.capture && "capture",
    first.once && "once",
    first.priority !== 0 && `priority ${shared(({ priority }) => String(priority)) ?? "…"}`,
    first.type.prototype !== prototype && `for any ${typeName(first.type.prototype)}`,
    !isRoute && actions.length > ids && `${countText(actions.length)} alike`,
  ];
  return {
    condition: first.condition ? call(conditionName, "conditionArgs") : "",
    action: isRoute ? routeName : call(actionName, "actionArgs"),
    tags: tags.filter((tag) => tag !== false),
    actions,
    isRoute,
    arrows,
  };
}
