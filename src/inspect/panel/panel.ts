import type { Bus } from "../../core/bus.js";
import { explainDelivery } from "../explain/explain.js";
import { countText, plural } from "../text.js";
import { DeliveryList } from "./delivery-list.js";
import { button, make, setText } from "./dom.js";
import { Explanation } from "./explanation.js";
import { Hierarchy } from "./hierarchy.js";
import { LiveOutline } from "./live-outline.js";
import { toQuery } from "./query.js";
import { type ListItem, Sampler } from "./sampler.js";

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
  readonly #sampler: Sampler;
  readonly #liveOutline: LiveOutline;
  readonly #hierarchy = new Hierarchy();
  readonly #deliveries: DeliveryList;
  readonly #explanation = new Explanation(() => this.#choose(undefined));
  readonly #pause = button("pause", "Pause", () => this.setRunning(!this.#stop));
  readonly #size = make("span");
  readonly #rate = make("span", "rate");
  #query = toQuery("");
  #chosen: ListItem | undefined;
  #counted = { time: 0, deliveries: 0 };
  /** Defined while it runs. */
  #stop: (() => void) | undefined;

  constructor(bus: Bus, recording: { button: HTMLElement; notice: HTMLElement }) {
    this.#bus = bus;
    this.#sampler = new Sampler(bus);
    this.#liveOutline = new LiveOutline(bus, this.#sampler);
    this.#deliveries = new DeliveryList(bus, (item) => this.#choose(item === this.#chosen ? undefined : item));
    const clear = button("", "Clear", () => {
      this.#sampler.clear();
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
      // Anything may have been registered during a pause.
      this.#sampler.added();
      const detach = this.#sampler.follower.attach();
      const timer = setInterval(() => this.#beat(), BEAT);
      this.#stop = () => {
        detach();
        clearInterval(timer);
      };
    }
    this.#counted = { time: performance.now(), deliveries: this.#sampler.follower.deliveries };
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
    const samples = this.#sampler.beat();
    if (this.#liveOutline.update()) this.#drawTree();
    this.#hierarchy.flash(samples, now);
    this.#drawList();
    setText(this.#size, plural(this.#bus.count(), "EventAction"));
    const before = this.#counted;
    if (now - before.time < RATE_WINDOW) return;
    this.#counted = { time: now, deliveries: this.#sampler.follower.deliveries };
    const rate = ((this.#counted.deliveries - before.deliveries) * 1000) / (now - before.time);
    setText(this.#rate, `${countText(Math.round(rate))} a second`);
  }

  #choose(item: ListItem | undefined): void {
    const sample = item?.sample;
    this.#chosen = item;
    this.#explanation.show(sample && explainDelivery(this.#bus, sample));
    this.#hierarchy.pin(sample);
    this.#drawList();
    if (item) this.#deliveries.reveal(item);
  }

  #drawTree(): void {
    if (this.#liveOutline.current) this.#hierarchy.draw(this.#liveOutline.current, this.#query);
  }

  #drawList(): void {
    this.#deliveries.draw(this.#sampler.items, this.#query, this.#chosen);
  }
}
