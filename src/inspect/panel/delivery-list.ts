import type { Bus } from "../../core/bus.js";
import { routeKind } from "../../core/seam.js";
import type { Transcript } from "../follow/history.js";
import { hasRun, type TurnOutcome } from "../follow/notes.js";
import { distinct } from "../grouping.js";
import { actionLabel, idName, typeName } from "../names.js";
import { countText, plural } from "../text.js";
import { button, make, setData, setText } from "./dom.js";
import type { Query } from "./query.js";
import type { ListItem } from "./sampler.js";

/** The elements of one row, and what they show. */
interface Row {
  readonly element: HTMLButtonElement;
  readonly cells: Record<(typeof CELLS)[number], HTMLElement>;
  sample: Transcript | undefined;
}

const CELLS = ["number", "class", "id", "verdict", "count", "duration"] as const;

/** The list of recent deliveries, newest first. */
export class DeliveryList {
  readonly #list = make("div", "deliveries");
  readonly #empty = make("p", "empty");
  readonly element = make("div", "scroll", this.#list, this.#empty);
  readonly #bus: Bus;
  readonly #onChoose: (item: ListItem) => void;
  readonly #texts = new WeakMap<Transcript, string>();
  #rows = new Map<ListItem, Row>();

  constructor(bus: Bus, onChoose: (item: ListItem) => void) {
    this.#bus = bus;
    this.#onChoose = onChoose;
  }

  draw(items: readonly ListItem[], query: Query, chosen: ListItem | undefined): void {
    const shown = items.filter(({ sample }) => query(() => this.#textOf(sample))).reverse();
    const rows = new Map(shown.map((item) => [item, this.#rows.get(item) ?? this.#newRow(item)]));
    for (const [item, { element }] of this.#rows) if (!rows.has(item)) element.remove();
    this.#rows = rows;
    let next = this.#list.firstElementChild;
    for (const [item, row] of rows) {
      // A row that is in its place is not moved, or it would lose the focus and a click in progress.
      if (row.element === next) next = next.nextElementSibling;
      else this.#list.insertBefore(row.element, next);
      this.#fill(row, item);
      if (row.element.ariaPressed !== String(item === chosen)) row.element.ariaPressed = String(item === chosen);
    }
    setText(this.#empty, shown.length ? "" : items.length ? "No delivery passes the filter." : "Waiting for events.");
  }

  /** Scrolls to the row of `item`, which the explanation may have just covered. */
  reveal(item: ListItem): void {
    const { offsetTop = 0, offsetHeight = 0 } = this.#rows.get(item)?.element ?? {};
    const { scrollTop, clientHeight } = this.element;
    this.element.scrollTop = Math.max(scrollTop, offsetTop + offsetHeight - clientHeight);
  }

  #newRow(item: ListItem): Row {
    const element = button("delivery", "", () => this.#onChoose(item));
    const cells = Object.fromEntries(CELLS.map((name) => [name, element.appendChild(make("span", name))]));
    return { element, cells: cells as Row["cells"], sample: undefined };
  }

  #fill(row: Row, { sample, count }: ListItem): void {
    const { cells } = row;
    setText(cells.count, count > 1 ? `×${countText(count)}` : "");
    if (row.sample === sample) return;
    row.sample = sample;
    const { number, prototype, id, cause, duration = 0 } = sample.delivery;
    const [outcome, verdict] = this.#verdict(sample);
    setData(row.element, "outcome", outcome);
    setText(cells.number, `${cause === undefined ? "#" : "↳"}${number}`);
    setText(cells.class, typeName(prototype));
    setText(cells.id, idName(id));
    setText(cells.verdict, verdict);
    setText(cells.duration, `${duration.toFixed(1)} ms`);
  }

  #verdict({ delivery: { stoppedBy }, turns }: Transcript): [TurnOutcome, string] {
    const bus = this.#bus;
    const thrower = turns.find(({ outcome }) => outcome === "threw")?.stored;
    if (stoppedBy?.stop === "loop") return ["looped", "looped"];
    if (thrower) return ["threw", `${actionLabel(bus, thrower)} threw`];
    if (stoppedBy?.stored) return ["consumed", `consumed by ${actionLabel(bus, stoppedBy.stored)}`];
    const ran = turns.filter(hasRun).flatMap(({ stored }) => (stored && !routeKind(bus, stored) ? stored : []));
    if (!ran[0]) return ["unmatched", "nothing ran"];
    return ["ran", `${ran.length === 1 ? actionLabel(bus, ran[0]) : plural(ran.length, "action")} ran`];
  }

  /** The class, and the IDs and the actions on its way. */
  #textOf(sample: Transcript): string {
    let text = this.#texts.get(sample);
    if (text === undefined) {
      const names = sample.turns.flatMap(({ stored, visit }) => [
        idName(visit.id),
        stored ? actionLabel(this.#bus, stored) : "",
      ]);
      text = [typeName(sample.delivery.prototype), ...distinct(names)].join("\n");
      this.#texts.set(sample, text);
    }
    return text;
  }
}
