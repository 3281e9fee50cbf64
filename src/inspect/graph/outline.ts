// The graph as it is shown: a tree for each class, with like things folded. Every format is drawn from this.

import type { Bus } from "../../core/bus.js";
import { ANY } from "../../core/keys.js";
import type { StoredAction } from "../../core/types.js";
import { distinct, fold, groupBy, type Some } from "../grouping.js";
import { idsText, typeName } from "../names.js";
import { FoldKeys } from "./fold-keys.js";
import type { Hops } from "./hops.js";
import { type Label, labelOf } from "./label.js";
import { findLoops, type Loops } from "./loops.js";
import { findPlaces, type Link, linksOf, type Place, type Section, type Step } from "./places.js";
import { type FlowProblem, findProblems } from "./problems.js";

export interface Outline {
  readonly classes: ClassTree[];
  readonly problems: FlowProblem[];
}

export interface ClassTree {
  readonly prototype: object;
  readonly name: string;
  readonly roots: Node[];
}

/** An ID, or several like ones. */
export interface Node {
  readonly label: string;
  readonly places: Place[];
  lines: Line[];
  /** It goes on from a way that was too deep to show in one piece. */
  readonly continues: boolean;
}

/** An EventAction, or several like ones. */
export interface Line extends Label {
  readonly actions: StoredAction[];
  readonly isRoute: boolean;
  readonly arrows: Arrow[];
}

/** A link, or several like ones. */
export interface Arrow extends Pick<Link, "kind" | "lack" | "count"> {
  /** The name of the class that it sends, unless it hands on the event that it got. */
  readonly type: string | undefined;
  readonly label: string;
  readonly loops: boolean;
  readonly targets: Place[];
  /** What it leads to, if this is where that is shown. */
  child: Node | undefined;
}

/** A deeper way goes on as a root of its own, which bounds both the indentation and the recursion. */
const MAX_DEPTH = 24;

/** A bus's places with their loops found, from which the whole outline or any part of it is drawn. */
export interface Survey {
  readonly sections: Section[];
  readonly places: Place[];
  readonly loops: Loops;
}

export function* surveying(bus: Bus, hops: Hops): Generator<void, Survey> {
  const sections = yield* findPlaces(bus, hops);
  yield;
  const places = sections.flatMap((section) => [...section.places.values()]);
  return { sections, places, loops: findLoops(places) };
}

/** Yields between the stages of its work, so that the panel can spread that of a large bus over several frames. */
export function* outlining({ sections, places, loops }: Survey, least: number): Generator<void, Outline> {
  const builder = new TreeBuilder(least, loops.links);
  const classes: ClassTree[] = [];
  for (const section of sections) {
    yield;
    classes.push(builder.tree(section));
  }
  return { classes, problems: findProblems(places, loops.rounds, least) };
}

/** The tree of one section, or only the part of it that begins at `start`. */
export function treeOf({ loops }: Survey, section: Section, least: number, start?: Place): ClassTree {
  const part = start ? { ...section, places: new Map([[start.id, start]]) } : section;
  return new TreeBuilder(least, loops.links).tree(part);
}

/** Does all the stages of some work at once. */
export function finish<T>(work: Generator<void, T>): T {
  for (;;) {
    const stage = work.next();
    if (stage.done) return stage.value;
  }
}

class TreeBuilder {
  readonly #least: number;
  readonly #loops: Set<Link>;
  readonly #foldKeys: FoldKeys;
  readonly #shown = new Set<Place>();
  #roots: Node[] = [];

  constructor(least: number, loops: Set<Link>) {
    this.#least = least;
    this.#loops = loops;
    this.#foldKeys = new FoldKeys(least, loops);
  }

  tree({ prototype, places }: Section): ClassTree {
    const all = [...places.values()];
    const led = new Set(all.flatMap((place) => linksOf(place).map(({ to }) => (to === place ? undefined : to))));
    this.#roots = [];
    this.#plant(all.filter((place) => !led.has(place) && place.id !== ANY));
    // What is left is reached only through ANY, or only from within a loop.
    this.#plant(all.filter((place) => place.id === ANY));
    this.#plant(all.filter((place) => !this.#shown.has(place)));
    return { prototype, name: typeName(prototype), roots: this.#roots };
  }

  #plant(places: Place[]): void {
    for (const group of fold(places, (place) => this.#foldKeys.ofPlace(place), this.#least)) {
      const first = this.#roots.length;
      const root = this.#claim(group, false);
      if (root) this.#roots.push(root);
      for (let index = first; index < this.#roots.length; index++) this.#grow(this.#roots[index] as Node, 0);
    }
  }

  /** A node for those of `places` that have none yet. */
  #claim(places: Place[], continues: boolean): Node | undefined {
    const fresh = places.filter((place) => !this.#shown.has(place));
    for (const place of fresh) this.#shown.add(place);
    if (!fresh.length) return undefined;
    return { label: idsText(fresh.map(({ id }) => id)), places: fresh, lines: [], continues };
  }

  #grow(node: Node, depth: number): void {
    const { prototype } = node.places[0] as Place;
    // What a folded node's IDs have in common is folded, however few they are.
    const least = node.places.length > 1 ? 1 : this.#least;
    const steps = node.places.flatMap((place) =>
      place.steps.map((step) => {
        const end = step.isRoute ? this.#foldKeys.ofLink(step.links[0] as Link) : "";
        return { step, key: `${this.#foldKeys.ofStep(step, place)} ${end}` };
      }),
    );
    node.lines = fold(steps, ({ key }) => key, least).map((group) =>
      this.#line(group.map(({ step }) => step) as Some<Step>, prototype, node.places.length),
    );
    // All are claimed before any grows, so that an ID is shown as near to the root as this node allows.
    const children = node.lines.flatMap(({ arrows }) =>
      arrows.flatMap((arrow) => {
        const own = arrow.targets.filter((place) => place.prototype === prototype);
        const child = this.#claim(own, depth >= MAX_DEPTH);
        if (child?.continues) this.#roots.push(child);
        else arrow.child = child;
        return arrow.child ?? [];
      }),
    );
    for (const child of children) this.#grow(child, depth + 1);
  }

  #line(steps: Some<Step>, prototype: object, places: number): Line {
    const actions = steps.map(({ stored }) => stored) as Some<StoredAction>;
    const { isRoute } = steps[0];
    // A dispatch passes many IDs that have nothing to show.
    const links = steps.flatMap((step) => step.links).filter(({ kind, to }) => to || kind !== "dispatch");
    const groups =
      steps.length > 1
        ? [...groupBy(links, (link) => this.#foldKeys.ofLink(link)).values()]
        : fold(links, (link) => this.#foldKeys.ofLink(link), this.#least);
    const arrows = groups.map((group) => this.#arrow(group, prototype));
    return { ...labelOf(actions, isRoute, prototype, places), actions, isRoute, arrows };
  }

  #arrow(links: Some<Link>, prototype: object): Arrow {
    const [first] = links;
    const { kind, lack } = first;
    return {
      kind,
      lack,
      count: links.reduce((sum, { count }) => sum + count, 0),
      type: kind === "publish" || first.prototype !== prototype ? typeName(first.prototype) : undefined,
      label: idsText(distinct(links.map(({ id }) => id))),
      loops: this.#loops.has(first),
      targets: distinct(links.flatMap(({ to }) => to ?? [])),
      child: undefined,
    };
  }
}
