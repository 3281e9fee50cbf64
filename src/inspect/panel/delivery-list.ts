import type { Bus } from "../../core/bus.js";
import { fieldsPreview } from "../fields/text.js";
import { distinct } from "../grouping.js";
import { idName, typeName } from "../names.js";
import { countText, durationText, plural, safeText } from "../text.js";
import { button, make, setData, setText } from "./dom.js";
import type { Query } from "./query.js";
import { isUnheard, type ListItem, type Sample, type Sampler } from "./sampler.js";
import { changesOf, searchTextOf, verdictOf } from "./summary.js";

/** The elements of one row, and what they show. */
interface DeliveryRow {
  readonly element: HTMLButtonElement;
  readonly cells: Record<(typeof CELLS | typeof DETAIL_CELLS)[number], HTMLElement>;
  sample: Sample | undefined;
  /** The deliveries that shared the row when it was drawn. A busy row may have dropped them by the time of a click. */
  samples: readonly Sample[];
  /** How many promises of the sample had settled when the row was drawn. */
  settled: number;
}

const CELLS = ["number", "class", "id", "verdict", "count"] as const;
/** In a narrow list these take a second line. */
const DETAIL_CELLS = ["fields", "changes", "source", "duration"] as const;
/** How many milliseconds the rows stay in place after the pointer has moved over them or been released. */
const HOLD = 600;

/** A delivery that the user has chosen, with its row. */
export interface Choice {
  readonly sample: Sample;
  readonly item: ListItem | undefined;
  /** The deliveries to step through. */
  readonly samples: readonly Sample[];
}

/** The list of recent deliveries, newest first. Those that nothing listens to are folded into a counter above it. */
export class DeliveryList {
  readonly #list = make("div", "deliveries");
  readonly #empty = make("p", "empty");
  readonly #scroll = make("div", "scroll", this.#list, this.#empty);
  readonly #counter: HTMLButtonElement;
  readonly elements: HTMLElement[];
  readonly #bus: Bus;
  readonly #sampler: Sampler;
  readonly #onChoose: (choice: Choice) => void;
  readonly #searchTexts = new WeakMap<Sample, { text: string; settled: number }>();
  #rows = new Map<ListItem, DeliveryRow>();
  #showsUnheard = false;
  #heldUntil = 0;

  constructor(bus: Bus, sampler: Sampler, onChoose: (choice: Choice) => void, redraw: () => void) {
    this.#bus = bus;
    this.#sampler = sampler;
    this.#onChoose = onChoose;
    this.#counter = button("unheard", "", () => {
      this.#showsUnheard = !this.#showsUnheard;
      this.#counter.ariaExpanded = String(this.#showsUnheard);
      redraw();
    });
    this.#counter.ariaExpanded = "false";
    this.elements = [this.#counter, this.#scroll];
    this.#list.addEventListener("keydown", (event) => this.#moveFocus(event));
    for (const type of ["pointermove", "pointerdown", "pointerup"] as const) {
      this.#scroll.addEventListener(type, ({ buttons }) => {
        this.#heldUntil = buttons ? Infinity : performance.now() + HOLD;
      });
    }
    this.#scroll.addEventListener("pointerleave", () => {
      // A finger leaves as it is lifted, which is before its click.
      this.#heldUntil = Math.min(this.#heldUntil, performance.now() + HOLD / 6);
    });
  }

  /** The row that the keyboard comes to: the chosen one, or else the first. */
  get entry(): HTMLElement | undefined {
    const rows = this.#visibleRows();
    return rows.find(({ ariaPressed }) => ariaPressed === "true") ?? rows[0];
  }

  /**
   * Draws what has arrived. While the user aims at a row or presses it, the rows stay as they are, or the click would land
   * on another row or be lost.
   */
  refresh(query: Query, chosen: ListItem | undefined): void {
    if (performance.now() >= this.#heldUntil || this.#rows.size === 0) this.draw(query, chosen);
    else for (const [{ count }, row] of this.#rows) this.#fill(row, row.sample as Sample, count);
  }

  draw(query: Query, chosen: ListItem | undefined): void {
    const { items } = this.#sampler;
    const rows = new Map<ListItem, DeliveryRow>();
    let visible = 0;
    for (const item of items.toReversed()) {
      // A row that stands for many deliveries shows the latest that passes the filter.
      const sample = item.samples.findLast((each) => query.passes(() => this.#searchTextOf(each)));
      if (!sample) continue;
      const row = this.#rows.get(item) ?? this.#newRow(item);
      const isChosen = item === chosen;
      const isFolded = isUnheard(item) && !this.#showsUnheard && !query.isSearch && !isChosen;
      rows.set(item, row);
      if (row.samples.at(-1) !== item.samples.at(-1) || row.samples.length !== item.samples.length)
        row.samples = [...item.samples];
      this.#fill(row, sample, item.count);
      if (row.element.hidden !== isFolded) row.element.hidden = isFolded;
      if (row.element.ariaPressed !== String(isChosen)) row.element.ariaPressed = String(isChosen);
      if (!isFolded) visible++;
    }
    this.#arrange(rows);
    this.#drawCounter();
    // Tab stops at one row only, and the arrows move between them.
    const { entry } = this;
    for (const { element } of rows.values()) {
      const tabIndex = element === entry ? 0 : -1;
      if (element.tabIndex !== tabIndex) element.tabIndex = tabIndex;
    }
    setText(
      this.#empty,
      visible ? "" : items.length > rows.size ? "No delivery passes the filter." : "Waiting for events.",
    );
  }

  /** Marks the chosen row, and moves no row. */
  mark(chosen: ListItem | undefined): void {
    for (const [item, { element }] of this.#rows) element.ariaPressed = String(item === chosen);
  }

  /** Scrolls to the chosen row, which the explanation may have just covered. */
  revealChosen(): void {
    const row = this.#list.querySelector<HTMLElement>('[aria-pressed="true"]');
    if (!row) return;
    const { scrollTop, clientHeight } = this.#scroll;
    this.#scroll.scrollTop = Math.min(
      row.offsetTop,
      Math.max(scrollTop, row.offsetTop + row.offsetHeight - clientHeight),
    );
  }

  #visibleRows(): HTMLElement[] {
    return [...this.#list.querySelectorAll<HTMLElement>(".delivery:not([hidden])")];
  }

  #moveFocus(event: KeyboardEvent): void {
    const rows = this.#visibleRows();
    const index = rows.indexOf(event.target as HTMLElement);
    const targets: Record<string, number> = { ArrowUp: index - 1, ArrowDown: index + 1, Home: 0, End: rows.length - 1 };
    const target = targets[event.key];
    if (target === undefined) return;
    event.preventDefault();
    rows[target]?.focus();
  }

  #arrange(rows: Map<ListItem, DeliveryRow>): void {
    for (const [item, { element }] of this.#rows) if (!rows.has(item)) element.remove();
    this.#rows = rows;
    let next = this.#list.firstElementChild;
    for (const { element } of rows.values()) {
      // Do not move a row that is already in the right position. It would lose the focus, and any click in progress.
      if (element === next) next = next.nextElementSibling;
      else this.#list.insertBefore(element, next);
    }
  }

  #drawCounter(): void {
    const { items, unheard } = this.#sampler;
    const samples = items.filter(isUnheard).map(({ samples }) => samples[0]);
    const names = distinct(samples.reverse().map(({ delivery }) => typeName(delivery.prototype))).join(", ");
    setText(
      this.#counter,
      unheard ? `${plural(unheard, "event")} that nothing listens to${names && `: ${names}`}` : "",
    );
  }

  #newRow(item: ListItem): DeliveryRow {
    const element = button("delivery", "", () =>
      this.#onChoose({ sample: row.sample as Sample, item, samples: row.samples }),
    );
    const details = make("span", "details");
    const cells = Object.fromEntries([
      ...CELLS.map((name) => [name, element.appendChild(make("span", name))]),
      ...DETAIL_CELLS.map((name) => [name, details.appendChild(make("span", name))]),
    ]);
    element.append(details);
    const row: DeliveryRow = { element, cells, sample: undefined, samples: [], settled: 0 };
    return row;
  }

  #fill(row: DeliveryRow, sample: Sample, count: number): void {
    const { cells, element } = row;
    setText(cells.count, count > 1 ? `×${countText(count)}` : "");
    if (row.sample === sample && row.settled === sample.settled) return;
    row.sample = sample;
    row.settled = sample.settled;
    const { number, prototype, id, fields, cause, task, link, duration = 0 } = sample.delivery;
    const [outcome, verdict] = verdictOf(this.#bus, sample);
    const preview = fields ? fieldsPreview(fields) : "";
    const changes = changesOf(this.#bus, sample);
    const source = task ?? link ?? (cause && `#${cause}`);
    setData(element, "outcome", outcome);
    setText(cells.number, `#${number}`);
    setText(cells.class, typeName(prototype));
    setText(cells.id, idName(id));
    setText(cells.verdict, verdict);
    // Shorten long decimals, or one coordinate would crowd out the other fields.
    setText(cells.fields, preview.replace(/(: -?(?:0\.0*|\d+\.)\d\d)\d{4,}(?=[,}])/g, "$1…"));
    setText(cells.changes, changes);
    setText(cells.source, source ? `← ${safeText(() => source)}` : "");
    setText(cells.duration, durationText(duration));
    // The tooltip has the full text, since the cells may be truncated.
    element.title = `${`${typeName(prototype)} ${preview}`.trim()} at ${idName(id)}: ${verdict}`;
    element.ariaLabel = element.title;
    if (changes) element.title += `\n${changes}`;
  }

  #searchTextOf(sample: Sample): string {
    let known = this.#searchTexts.get(sample);
    if (known?.settled !== sample.settled) {
      known = { text: searchTextOf(this.#bus, sample), settled: sample.settled };
      this.#searchTexts.set(sample, known);
    }
    return known.text;
  }
}
