import type { Bus } from "../../core/bus.js";
import { explainDelivery, explanationText, type Sentence } from "../explain/explain.js";
import { sourceText } from "../explain/turn-text.js";
import type { Snapshot } from "../fields/snapshot.js";
import { fieldsPreview, valuePreview } from "../fields/text.js";
import { eventAt } from "../names.js";
import { publisherOf } from "../stack.js";
import { andMore, safeText } from "../text.js";
import type { Choice } from "./delivery-list.js";
import { button, iconButton, make, setData, setText } from "./dom.js";
import type { Sample } from "./sampler.js";

const MAX_EFFECTS = 5;
const ANONYMOUS = "an anonymous function";
/** How many milliseconds the Copy button tells how it went. */
const TELL_FOR = 1500;
const TROUBLE = '[data-outcome="threw"], [data-outcome="rejected"], [data-outcome="lost"]';

/** The chosen delivery: where it came from, what it led to, its fields, and its explanation. */
export class Details {
  readonly #headline = make("p", "headline");
  readonly #earlier = iconButton("‹", "Earlier", () => this.#step(-1));
  readonly #later = iconButton("›", "Later", () => this.#step(1));
  readonly #position = make("span");
  readonly #stepper = make("span", "stepper", this.#earlier, this.#position, this.#later);
  readonly #copy = button("copy", "Copy", () => this.#copyAsText());
  readonly #publisher = make("p", "publisher");
  readonly #links = make("div", "links");
  readonly #fields = make("div", "data");
  readonly #story = make("div");
  readonly #body = make("div", "scroll", this.#links, this.#publisher, this.#fields, this.#story);
  readonly element: HTMLElement;
  readonly #bus: Bus;
  /** Is given only a sample when a link leads to another row, and nothing when the explanation is closed. */
  readonly #onChoose: (choice: Choice | Sample | undefined) => void;
  #choice: Choice | undefined;
  /** What the links and the explanation were last drawn from. They are redrawn only when that changes. */
  #drawnEffects: string | undefined;
  #drawnSettled: number | undefined;

  constructor(bus: Bus, onChoose: (choice: Choice | Sample | undefined) => void) {
    this.#bus = bus;
    this.#onChoose = onChoose;
    this.#copy.title = "Copy this delivery as text";
    const close = iconButton("×", "Close the explanation", () => onChoose(undefined));
    const top = make("div", "top", make("span", "tools", this.#stepper, this.#copy, close), this.#headline);
    this.element = make("section", "explanation", top, this.#body);
    this.element.ariaLabel = "Explanation";
    this.element.tabIndex = -1;
    this.element.hidden = true;
  }

  show(choice: Choice | undefined): void {
    this.#choice = choice;
    this.element.hidden = !choice;
    this.#drawnEffects = undefined;
    this.#drawnSettled = undefined;
    this.#body.scrollTop = 0;
    this.#story.replaceChildren();
    if (!choice) return;
    const { sample, samples } = choice;
    const index = samples.indexOf(sample);
    this.#fields.replaceChildren(...(sample.delivery.fields ? fieldsTree(sample.delivery.fields) : []));
    this.#publisher.replaceChildren(...publisherLine(sample.stack));
    this.#stepper.hidden = samples.length < 2;
    setText(this.#position, `${index + 1}/${samples.length}`);
    // A button that was really disabled would lose the keyboard's focus.
    this.#earlier.ariaDisabled = String(index === 0);
    this.#later.ariaDisabled = String(index === samples.length - 1);
  }

  /**
   * Redraws if a promise has settled, or the delivery has caused another. `kept` returns all the deliveries in the
   * list.
   */
  update(kept: () => Sample[]): void {
    const sample = this.#choice?.sample;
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

  #step(by: number): void {
    const choice = this.#choice as Choice;
    const sample = choice.samples[choice.samples.indexOf(choice.sample) + by];
    if (sample) this.#onChoose({ ...choice, sample });
  }

  async #copyAsText(): Promise<void> {
    const { sample } = this.#choice as Choice;
    const site = publisherOf(sample.stack);
    const origin = site ? `\n  Published in ${site.name || ANONYMOUS} at ${site.location}` : "";
    try {
      await navigator.clipboard.writeText(explanationText(this.#bus, sample) + origin);
      setText(this.#copy, "Copied");
    } catch {
      // A page without https has no clipboard, and a frame may be refused it.
      setText(this.#copy, "No clipboard");
    }
    setTimeout(() => setText(this.#copy, "Copy"), TELL_FOR);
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

/** The function, file and line that published an event. A click prints the whole stack. */
function publisherLine(stack: Error): (Node | string)[] {
  const site = publisherOf(stack);
  if (!site) return [];
  const { name, location } = site;
  const fileAndLine = location.replace(/(\?[^/]*)?(:\d+):\d+$/, "$2").replace(/^.*[\\/]/, "");
  const link = button(
    "site",
    safeText(() => fileAndLine),
    () => console.log("eventfall: the stack of the publish", stack),
  );
  link.title = `${location}\nClick to print the stack in the console, which can apply source maps.`;
  return [make("span", "note", "Published in "), safeText(() => name || ANONYMOUS), make("span", "note", " at "), link];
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
    if (omitted) details.append(make("div", "leaf note", omitted === Infinity ? "…and more" : andMore(omitted)));
  }
  details.firstElementChild?.addEventListener("click", fill);
  details.open = isOpen;
  if (isOpen) fill();
  return details;
}
