import type { StoredAction } from "../../core/types.js";
import type { Transcript } from "../follow/history.js";
import type { TurnOutcome } from "../follow/notes.js";
import type { Outline } from "../graph/outline.js";
import { classItem, partsText, type TreeItem } from "../graph/text.js";
import { addTo, type Some } from "../grouping.js";
import { inherits } from "../lineage.js";
import { typeName } from "../names.js";
import { andMore } from "../text.js";
import { make, setData, setText } from "./dom.js";
import type { Query } from "./query.js";

/** A line on the screen. */
interface TreeRow {
  readonly element: HTMLElement;
  readonly parent: TreeRow | undefined;
  readonly prototype: object;
  /** The row shows a class or an ID. It has no turns of its own, and lights up when a row under it does. */
  readonly isHeading: boolean;
  /** The lines under it that show a publish, each with the name of that class. */
  readonly publishes: [string, TreeRow][];
}

/** When a line stands for several turns, it takes the colour of the outcome that is latest in this list. */
const WEIGHT: readonly TurnOutcome[] = ["removed", "skipped", "false", "running", "ran", "consumed", "looped", "threw"];
const LIT_FOR = 500;
const MAX_LINES_OF_CLASS = 300;
const MAX_PROBLEMS = 5;

const allText = (treeItem: TreeItem): string =>
  `${partsText(treeItem.parts)}\n${treeItem.children.map(allText).join("")}`;
const sizeOf = (treeItems: readonly TreeItem[]): number =>
  treeItems.reduce((sum, treeItem) => sum + 1 + sizeOf(treeItem.children), 0);

/** The tree of classes, IDs and EventActions, in which the path of each event lights up. */
export class Hierarchy {
  readonly #problems = make("ul", "problems");
  readonly #tree = make("ul", "tree");
  readonly #empty = make("p", "empty");
  readonly element = make("div", "scroll", this.#problems, this.#tree, this.#empty);
  #rows = new Map<StoredAction, Some<TreeRow>>();
  /** Until when each line is lit. */
  readonly #lit = new Map<HTMLElement, number>();
  #pinned: Transcript | undefined;
  #linesLeft = 0;

  /** Updates the lines in place, so that unchanged lines keep their highlight and their scroll position. */
  draw({ classes, problems }: Outline, query: Query): void {
    const all = classes.map((tree) => ({ prototype: tree.prototype, treeItem: classItem(tree) }));
    const passing = all.filter(({ treeItem }) => query.passes(() => allText(treeItem)));
    // If a search matches no class, it is probably for a field's value. Show the whole tree, so that the matching
    // deliveries can light up in it.
    const shown = passing.length === 0 && query.isSearch ? all : passing;
    this.#rows = new Map();
    shown.forEach(({ prototype, treeItem }, index) => {
      this.#linesLeft = MAX_LINES_OF_CLASS;
      this.#drawItem(this.#tree, index, treeItem, prototype, undefined);
    });
    cut(this.#tree, shown.length);
    const messages = problems.slice(0, MAX_PROBLEMS).map(({ message }) => message);
    if (problems.length > MAX_PROBLEMS) messages.push(`${andMore(problems.length - MAX_PROBLEMS)}.`);
    messages.forEach((message, index) => {
      setText(this.#problems.children[index] ?? this.#problems.appendChild(make("li")), message);
    });
    cut(this.#problems, messages.length);
    const reason = classes.length ? "No class passes the filter." : "No EventAction is registered.";
    setText(this.#empty, shown.length ? "" : reason);
    if (this.#pinned) this.#lightPinned(this.#pinned);
  }

  /** Lights up the paths of `samples` for a moment, and lets earlier ones fade. */
  flash(samples: readonly Transcript[], now: number): void {
    if (this.#pinned) return;
    this.#light(samples, now + LIT_FOR);
    this.#fade(now);
  }

  /** Keeps the path of one delivery lit, and dims the rest. With `undefined`, the tree shows live events again. */
  pin(sample: Transcript | undefined): void {
    this.#pinned = sample;
    this.#tree.classList.toggle("pinned", sample !== undefined);
    this.#lightPinned(sample);
    const first = this.#tree.querySelector<HTMLElement>("[data-lit]");
    const { scrollTop, clientHeight } = this.element;
    // `scrollIntoView` would scroll the page too.
    const top = (first?.offsetTop ?? scrollTop) - scrollTop;
    if (top < 0 || top > clientHeight / 4) this.element.scrollTop += top - 8;
  }

  #lightPinned(sample: Transcript | undefined): void {
    this.#fade(Infinity);
    if (sample) this.#light([sample], Infinity);
  }

  #light(samples: readonly Transcript[], until: number): void {
    const outcomes = new Map<TreeRow, TurnOutcome>();
    for (const { turns } of samples) {
      for (const { stored, visit, outcome, published } of turns) {
        const row = stored && this.#rowOf(stored, visit.prototype);
        if (!row) continue;
        const before = outcomes.get(row);
        if (before !== outcome && (!before || WEIGHT.indexOf(outcome) > WEIGHT.indexOf(before)))
          outcomes.set(row, outcome);
        for (const [name, below] of row.publishes) {
          if (published?.first.some(({ prototype }) => typeName(prototype) === name)) outcomes.set(below, "ran");
        }
      }
    }
    for (const [{ element, parent }, outcome] of outcomes) {
      if (parent?.isHeading) outcomes.set(parent, "ran");
      setData(element, "lit", outcome);
      this.#lit.set(element, until);
    }
  }

  #fade(now: number): void {
    for (const [element, until] of this.#lit) {
      if (until > now) continue;
      setData(element, "lit", undefined);
      this.#lit.delete(element);
    }
  }

  /**
   * A superclass's EventAction is shown under several classes. This finds its row under the class nearest to the
   * event's class.
   */
  #rowOf(stored: StoredAction, prototype: object): TreeRow | undefined {
    let nearest: TreeRow | undefined;
    for (const row of this.#rows.get(stored) ?? []) {
      if (inherits(prototype, row.prototype) && (!nearest || inherits(row.prototype, nearest.prototype))) nearest = row;
    }
    return nearest;
  }

  #drawItem(list: Element, index: number, treeItem: TreeItem, prototype: object, parent: TreeRow | undefined): void {
    const item = list.children[index] ?? list.appendChild(make("li", "", make("div", "line"), make("ul")));
    const element = item.firstElementChild as HTMLElement;
    const below = item.lastElementChild as Element;
    const { actions, children } = treeItem;
    // A busy class is only sampled, so the counts of its hops would be wrong.
    const parts = treeItem.parts.filter(([role]) => role !== "count");
    const text = partsText(parts);
    if (element.textContent !== text) {
      element.replaceChildren(...parts.flatMap(([role, part]) => [" ", make("span", role, part)]).slice(1));
    }
    const row: TreeRow = { element, parent, prototype, isHeading: actions.length === 0, publishes: [] };
    if (treeItem.publishes !== undefined) parent?.publishes.push([treeItem.publishes, row]);
    for (const stored of actions) addTo(this.#rows, stored, row);
    let drawn = 0;
    for (; drawn < children.length && this.#linesLeft-- > 0; drawn++) {
      this.#drawItem(below, drawn, children[drawn] as TreeItem, prototype, row);
    }
    if (drawn < children.length) {
      const note = andMore(sizeOf(children.slice(drawn)));
      this.#drawItem(below, drawn++, { parts: [["note", note]], actions: [], children: [] }, prototype, row);
    }
    cut(below, drawn);
  }
}

function cut(list: Element, length: number): void {
  while (list.children.length > length) list.lastElementChild?.remove();
}
