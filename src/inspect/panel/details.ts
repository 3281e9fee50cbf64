import type { Bus } from "../../core/bus.js";
import { explainDelivery, type Sentence } from "../explain/explain.js";
import { sourceText } from "../explain/turn-text.js";
import type { Snapshot } from "../fields/snapshot.js";
import { fieldsPreview, valuePreview } from "../fields/text.js";
import { eventAt } from "../names.js";
import { andMore } from "../text.js";
import { button, iconButton, make, setData, setText } from "./dom.js";
import type { Sample } from "./sampler.js";

const MAX_EFFECTS = 5;
const TROUBLE = '[data-outcome="threw"], [data-outcome="rejected"], [data-outcome="lost"]';

/** The chosen delivery: where it came from, what it led to, its fields, and its explanation. */
export class Details {
  readonly #headline = make("p", "headline");
  readonly #stepper = make("span", "stepper");
  readonly #links = make("div", "links");
  readonly #fields = make("div", "data");
  readonly #story = make("div");
  readonly #body = make("div", "scroll", this.#links, this.#fields, this.#story);
  readonly element: HTMLElement;
  readonly #bus: Bus;
  readonly #onChoose: (sample: Sample | undefined) => void;
  #sample: Sample | undefined;
  /** The deliveries that shared the chosen row, at the time when it was chosen. */
  #row: readonly Sample[] = [];
  /** What the links and the explanation were last drawn from. They are redrawn only when that changes. */
  #drawnEffects: string | undefined;
  #drawnSettled: number | undefined;

  constructor(bus: Bus, onChoose: (sample: Sample | undefined) => void) {
    this.#bus = bus;
    this.#onChoose = onChoose;
    const close = iconButton("×", "Close the explanation", () => onChoose(undefined));
    this.element = make("section", "explanation", make("div", "top", this.#headline, this.#stepper, close), this.#body);
    this.element.ariaLabel = "Explanation";
    this.element.hidden = true;
  }

  /** `row` has the deliveries that share a row with `sample`. */
  show(sample: Sample | undefined, row: readonly Sample[]): void {
    this.#sample = sample;
    this.element.hidden = !sample;
    // Keep the old list while the user steps through it, since a busy row keeps gaining new deliveries.
    if (!sample || !this.#row.includes(sample)) this.#row = [...row];
    this.#drawnEffects = undefined;
    this.#drawnSettled = undefined;
    this.#body.scrollTop = 0;
    this.#story.replaceChildren();
    this.#fields.replaceChildren(...(sample?.delivery.fields ? fieldsTree(sample.delivery.fields) : []));
    if (sample) this.#drawStepper(this.#row.indexOf(sample));
  }

  /**
   * Redraws if a promise has settled, or the delivery has caused another. `kept` returns all the deliveries in the
   * list.
   */
  update(kept: () => Sample[]): void {
    const sample = this.#sample;
    if (!sample) return;
    const effects = kept().filter(({ cause }) => cause === sample);
    const numbers = effects.map(({ delivery }) => delivery.number).join();
    if (numbers !== this.#drawnEffects) this.#drawLinks(sample, effects);
    this.#drawnEffects = numbers;
    if (sample.settled === this.#drawnSettled) return;
    const isFirstDraw = this.#drawnSettled === undefined;
    this.#drawnSettled = sample.settled;
    const { text, children } = explainDelivery(this.#bus, sample);
    setText(this.#headline, text);
    this.#story.replaceChildren(storyList(children));
    if (isFirstDraw) this.#revealTrouble();
  }

  /** Scrolls to the error or the likely cause. In a short drawer it would be out of sight below the fields. */
  #revealTrouble(): void {
    const line = this.#story.querySelector<HTMLElement>(TROUBLE);
    if (!line) return;
    const overhang = line.offsetTop + line.offsetHeight - this.#body.clientHeight;
    this.#body.scrollTop = Math.min(line.offsetTop, overhang);
  }

  #drawStepper(index: number): void {
    const row = this.#row;
    const step = (sign: string, label: string, to: Sample | undefined): HTMLElement =>
      Object.assign(
        iconButton(sign, label, () => this.#onChoose(to)),
        { disabled: !to },
      );
    const place = `${index + 1}/${row.length}`;
    this.#stepper.hidden = row.length < 2;
    this.#stepper.replaceChildren(step("‹", "Earlier", row[index - 1]), place, step("›", "Later", row[index + 1]));
  }

  #drawLinks({ delivery, cause }: Sample, effects: readonly Sample[]): void {
    const source = sourceText(delivery);
    const from: (Node | string)[] = source ? [cause ? `${source}, started by` : source] : [];
    if (cause) from.push(this.#jumpTo(cause));
    else if (delivery.cause !== undefined) from.push(`(delivery ${delivery.cause} is not kept)`);
    const to: (Node | string)[] = effects.slice(0, MAX_EFFECTS).map((effect) => this.#jumpTo(effect));
    if (effects.length > MAX_EFFECTS) to.push(andMore(effects.length - MAX_EFFECTS));
    const line = (label: string, parts: (Node | string)[]): HTMLElement[] =>
      parts.length ? [make("p", "", make("span", "note", label), ...parts)] : [];
    this.#links.replaceChildren(...line("Came from ", from), ...line("Led to ", to));
  }

  #jumpTo(sample: Sample): HTMLElement {
    return button("jump", `#${sample.delivery.number} ${eventAt(sample.delivery)}`, () => this.#onChoose(sample));
  }
}

function storyList(sentences: readonly Sentence[]): HTMLElement {
  const list = make("ul", "story");
  for (const { text, outcome, value, children } of sentences) {
    const line = make("p", "", text);
    setData(line, "outcome", outcome);
    const item = list.appendChild(make("li", "", line));
    if (value) item.append(make("div", "data", valueTree([], value)));
    if (children.length) item.append(storyList(children));
  }
  return list;
}

/**
 * The tree starts open only if there are few fields. The many fields of an input event would push the explanation out
 * of sight.
 */
function fieldsTree(fields: Snapshot): HTMLElement[] {
  if (fields.entries.length === 0) return [];
  return [
    branch(
      [make("span", "note", "Fields "), make("span", "preview", fieldsPreview(fields))],
      fields,
      fields.entries.length <= 6,
    ),
  ];
}

function valueTree(label: (Node | string)[], value: Snapshot): HTMLElement {
  if (value.entries.length) return branch([...label, valuePreview(value)], value, false);
  const isEmptyObject = value.kind === "object" || value.kind === "list";
  return make("div", "leaf", ...label, make("span", value.kind, isEmptyObject ? valuePreview(value) : value.text));
}

/** An expandable line. Its children are created when it is first opened. */
function branch(summary: (Node | string)[], { entries, omitted }: Snapshot, isOpen: boolean): HTMLElement {
  const details = make("details", "", make("summary", "", ...summary));
  function fill(): void {
    if (details.childElementCount > 1) return;
    details.append(...entries.map(([key, value]) => valueTree([make("span", "key", key), ": "], value)));
    if (omitted) details.append(make("div", "leaf note", andMore(omitted)));
  }
  details.firstElementChild?.addEventListener("click", fill);
  details.open = isOpen;
  if (isOpen) fill();
  return details;
}
