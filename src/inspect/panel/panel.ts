import type { Bus } from "../../core/bus.js";
import { countText, plural } from "../names.js";
import { explain } from "../trace/explain.js";
import { Deliveries } from "./deliveries.js";
import { button, make, setText } from "./dom.js";
import { Explanation } from "./explanation.js";
import { Feed, type Item } from "./feed.js";
import { Hierarchy } from "./hierarchy.js";
import { Outliner } from "./outliner.js";
import { toQuery } from "./query.js";

/** The time between two redraws. No delivery touches the DOM. */
const BEAT = 100;
const RATE_WINDOW = 1000;

function pane(className: string, title: string, figure: HTMLElement, content: HTMLElement): HTMLElement {
  const section = make("section", className, make("h2", "", title, figure), content);
  section.ariaLabel = title;
  return section;
}

/** Joins the panel's parts, and keeps what the user has chosen: the pause, the filter and a delivery. */
export class Panel {
  readonly element: HTMLElement;
  readonly #bus: Bus;
  readonly #feed: Feed;
  readonly #outliner: Outliner;
  readonly #hierarchy = new Hierarchy();
  readonly #deliveries: Deliveries;
  readonly #explanation = new Explanation(() => this.#choose(undefined));
  readonly #pause = button("pause", "Pause", () => this.setRunning(!this.#stop));
  readonly #size = make("span");
  readonly #rate = make("span", "rate");
  #query = toQuery("");
  #chosen: Item | undefined;
  #counted = { time: 0, deliveries: 0 };
  /** Defined while it runs. */
  #stop: (() => void) | undefined;

  constructor(bus: Bus, recording: { button: HTMLElement; notice: HTMLElement }) {
    this.#bus = bus;
    this.#feed = new Feed(bus);
    this.#outliner = new Outliner(bus, this.#feed);
    this.#deliveries = new Deliveries(bus, (item) => this.#choose(item === this.#chosen ? undefined : item));
    const clear = button("", "Clear", () => {
      this.#feed.clear();
      this.#choose(undefined);
    });
    const list = pane("recent", "Deliveries", this.#rate, this.#deliveries.element);
    this.element = make(
      "div",
      "panel",
      make("header", "", this.#filterField(), this.#pause, clear, recording.button),
      recording.notice,
      make(
        "div",
        "panes",
        pane("hierarchy", "Hierarchy", this.#size, this.#hierarchy.element),
        make("div", "side", list, this.#explanation.element),
      ),
    );
  }

  /** While it is not running, nothing is attached to the bus and no timer is set. */
  setRunning(running: boolean): void {
    this.#stop?.();
    this.#stop = undefined;
    if (running) {
      const unwatch = this.#feed.watch();
      const timer = setInterval(() => this.#beat(), BEAT);
      this.#stop = () => {
        unwatch();
        clearInterval(timer);
      };
    }
    this.#counted = { time: performance.now(), deliveries: this.#feed.deliveries };
    this.#beat();
    setText(this.#pause, running ? "Pause" : "Resume");
    setText(this.#rate, running ? "live" : "paused");
    this.element.classList.toggle("paused", !running);
  }

  #filterField(): HTMLElement {
    const field = make("input");
    field.type = "search";
    field.spellcheck = false;
    field.ariaLabel = "Filter";
    field.placeholder = "Filter";
    field.title = "Shows what has all these words. A minus before a word hides what has it.";
    field.addEventListener("input", () => {
      this.#query = toQuery(field.value);
      this.#drawTree();
      this.#drawList();
    });
    return field;
  }

  #beat(): void {
    const now = performance.now();
    const samples = this.#feed.beat();
    if (this.#outliner.update()) this.#drawTree();
    this.#hierarchy.flash(samples, now);
    this.#drawList();
    setText(this.#size, plural(this.#bus.count(), "EventAction"));
    const { time, deliveries } = this.#counted;
    if (now - time < RATE_WINDOW) return;
    this.#counted = { time: now, deliveries: this.#feed.deliveries };
    setText(
      this.#rate,
      `${countText(Math.round(((this.#feed.deliveries - deliveries) * 1000) / (now - time)))} a second`,
    );
  }

  #choose(item: Item | undefined): void {
    const sample = item?.sample;
    this.#chosen = item;
    this.#explanation.show(sample && explain(this.#bus, sample.delivery, sample.turns));
    this.#hierarchy.pin(sample);
    this.#drawList();
    if (item) this.#deliveries.reveal(item);
  }

  #drawTree(): void {
    if (this.#outliner.current) this.#hierarchy.draw(this.#outliner.current, this.#query);
  }

  #drawList(): void {
    this.#deliveries.draw(this.#feed.items, this.#query, this.#chosen);
  }
}
