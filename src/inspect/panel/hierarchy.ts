import type { StoredAction } from "../../core/types.js";
import type { Transcript } from "../follow/history.js";
import type { TurnOutcome } from "../follow/notes.js";
import type { Outline } from "../graph/outline.js";
import { type Twig, textOf, twigOfClass } from "../graph/text.js";
import { addTo, type Some } from "../grouping.js";
import { inherits } from "../lineage.js";
import { typeName } from "../names.js";
import { andMore } from "../text.js";
import { make, setData, setText } from "./dom.js";
import type { Query } from "./query.js";

/** A line on the screen. */
interface Row {
  readonly element: HTMLElement;
  readonly parent: Row | undefined;
  readonly prototype: object;
  /** It shows a class or an ID, so it has no turns of its own, and lights up with the lines under it. */
  readonly isHeading: boolean;
  /** The lines under it that show a publish, each with the name of that class. */
  readonly publishes: [string, Row][];
}

/** When a line stands for several turns, the one that comes last here gives it its colour. */
const WEIGHT: readonly TurnOutcome[] = ["removed", "skipped", "false", "running", "ran", "consumed", "looped", "threw"];
const LIT_FOR = 500;
const MAX_LINES_OF_CLASS = 300;
const MAX_PROBLEMS = 5;

const allText = (twig: Twig): string => `${textOf(twig.parts)}\n${twig.children.map(allText).join("")}`;
const sizeOf = (twigs: readonly Twig[]): number => twigs.reduce((sum, twig) => sum + 1 + sizeOf(twig.children), 0);

/** The tree of classes, IDs and EventActions, in which the way of each event lights up. */
export class Hierarchy {
  readonly #problems = make("ul", "problems");
  readonly #tree = make("ul", "tree");
  readonly #empty = make("p", "empty");
  readonly element = make("div", "scroll", this.#problems, this.#tree, this.#empty);
  #rows = new Map<StoredAction, Some<Row>>();
  /** Until when each line is lit. */
  readonly #lit = new Map<HTMLElement, number>();
  #pinned: Transcript | undefined;
  #room = 0;

  /** Brings the lines up to date in place, so that those which stay keep their light and their scroll position. */
  draw({ classes, problems }: Outline, query: Query): void {
    const shown = classes
      .map((tree) => ({ prototype: tree.prototype, twig: twigOfClass(tree) }))
      .filter(({ twig }) => query(() => allText(twig)));
    this.#rows = new Map();
    shown.forEach(({ prototype, twig }, index) => {
      this.#room = MAX_LINES_OF_CLASS;
      this.#drawTwig(this.#tree, index, twig, prototype, undefined);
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

  /** Lights the ways of `samples` for a moment, and lets earlier ones fade. */
  flash(samples: readonly Transcript[], now: number): void {
    if (this.#pinned) return;
    this.#light(samples, now + LIT_FOR);
    this.#fade(now);
  }

  /** Keeps the way of one delivery lit, and the rest dim. Without one, the tree is live again. */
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
    const outcomes = new Map<Row, TurnOutcome>();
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

  /** A superclass's EventAction is shown with several classes. The one nearest to the event's lights up. */
  #rowOf(stored: StoredAction, prototype: object): Row | undefined {
    let nearest: Row | undefined;
    for (const row of this.#rows.get(stored) ?? []) {
      if (inherits(prototype, row.prototype) && (!nearest || inherits(row.prototype, nearest.prototype))) nearest = row;
    }
    return nearest;
  }

  #drawTwig(list: Element, index: number, twig: Twig, prototype: object, parent: Row | undefined): void {
    const item = list.children[index] ?? list.appendChild(make("li", "", make("div", "line"), make("ul")));
    const element = item.firstElementChild as HTMLElement;
    const below = item.lastElementChild as Element;
    const { actions, children } = twig;
    // A busy class is only sampled, so the counts of its hops would be wrong.
    const parts = twig.parts.filter(([role]) => role !== "count");
    const text = textOf(parts);
    if (element.textContent !== text) {
      element.replaceChildren(...parts.flatMap(([role, part]) => [" ", make("span", role, part)]).slice(1));
    }
    const row: Row = { element, parent, prototype, isHeading: actions.length === 0, publishes: [] };
    if (twig.publishes !== undefined) parent?.publishes.push([twig.publishes, row]);
    for (const stored of actions) addTo(this.#rows, stored, row);
    let drawn = 0;
    for (; drawn < children.length && this.#room-- > 0; drawn++) {
      this.#drawTwig(below, drawn, children[drawn] as Twig, prototype, row);
    }
    if (drawn < children.length) {
      const note = andMore(sizeOf(children.slice(drawn)));
      this.#drawTwig(below, drawn++, { parts: [["note", note]], actions: [], children: [] }, prototype, row);
    }
    cut(below, drawn);
  }
}

function cut(list: Element, length: number): void {
  while (list.children.length > length) list.lastElementChild?.remove();
}
