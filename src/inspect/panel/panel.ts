import type { Bus } from "../../core/bus.js";
import { countText, plural } from "../text.js";
import { DeliveryList } from "./delivery-list.js";
import { Details } from "./details.js";
import { button, make, setText } from "./dom.js";
import { Hierarchy } from "./hierarchy.js";
import { LiveOutline } from "./live-outline.js";
import { toQuery } from "./query.js";
import { type Sample, Sampler } from "./sampler.js";

/** The milliseconds between two redraws. The DOM is updated only on a tick, and never during a delivery. */
const TICK_INTERVAL = 100;
const RATE_WINDOW = 1000;

function pane(className: string, title: HTMLElement, figure: HTMLElement, ...content: HTMLElement[]): HTMLElement {
  const section = make("section", className, make("h2", "", title, figure), ...content);
  section.ariaLabel = title.textContent;
  return section;
}

/** Joins the panel's parts, and keeps what the user has chosen: the pause, the filter and a delivery. */
export class Panel {
  readonly element: HTMLElement;
  readonly toolbar: HTMLElement;
  readonly #bus: Bus;
  readonly #sampler: Sampler;
  readonly #liveOutline: LiveOutline;
  readonly #hierarchy = new Hierarchy();
  readonly #deliveries: DeliveryList;
  readonly #details: Details;
  readonly #pause = button("pause", "Pause", () => this.setRunning(!this.#stop));
  readonly #size = make("span");
  readonly #rate = make("span", "rate");
  #query = toQuery("");
  #chosen: Sample | undefined;
  #isVisible = true;
  #counted = { time: 0, deliveries: 0 };
  /** Pauses the panel. Undefined while the panel is paused. */
  #stop: (() => void) | undefined;

  constructor(bus: Bus, recording: { button: HTMLElement; notice: HTMLElement }) {
    this.#bus = bus;
    this.#sampler = new Sampler(bus);
    this.#liveOutline = new LiveOutline(bus, this.#sampler);
    this.#deliveries = new DeliveryList(
      bus,
      this.#sampler,
      (sample) => this.#choose(sample === this.#chosen ? undefined : sample),
      () => this.#drawList(),
    );
    this.#details = new Details(bus, (sample) => this.#choose(sample));
    const clear = button("", "Clear", () => {
      this.#sampler.clear();
      this.#choose(undefined);
    });
    const folder = button("folder", "Hierarchy", () => {
      folder.ariaExpanded = String(folder.ariaExpanded !== "true");
    });
    folder.ariaExpanded = "true";
    this.toolbar = make("header", "", this.#filterField(), this.#pause, clear, recording.button);
    this.element = make(
      "div",
      "panel",
      this.toolbar,
      recording.notice,
      make(
        "div",
        "panes",
        pane("hierarchy", folder, this.#size, this.#hierarchy.element),
        pane("recent", make("span", "title", "Deliveries"), this.#rate, ...this.#deliveries.elements),
        this.#details.element,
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
      const timer = setInterval(() => this.#tick(), TICK_INTERVAL);
      this.#stop = () => {
        detach();
        clearInterval(timer);
      };
    }
    this.#counted = { time: performance.now(), deliveries: this.#sampler.follower.deliveries };
    this.#tick();
    setText(this.#pause, running ? "Pause" : "Resume");
    setText(this.#rate, running ? "live" : "paused");
    this.element.classList.toggle("paused", !running);
  }

  /** A hidden panel still collects deliveries, but does not draw them. */
  setVisible(isVisible: boolean): void {
    this.#isVisible = isVisible;
    this.#tick();
  }

  #filterField(): HTMLElement {
    const field = make("input");
    field.type = "search";
    field.spellcheck = false;
    field.ariaLabel = "Filter";
    field.placeholder = "Filter";
    field.title =
      "Shows what has all these words, in a class, a field, an ID or an action. A minus before a word hides what has it.";
    field.addEventListener("input", () => {
      this.#query = toQuery(field.value);
      this.#drawTree();
      this.#drawList();
    });
    return field;
  }

  #tick(): void {
    const now = performance.now();
    const samples = this.#sampler.tick();
    // The update also forgets the hops of IDs that are gone, so it must run even while the panel is hidden.
    if (this.#liveOutline.update()) this.#drawTree();
    if (!this.#isVisible) return;
    this.#hierarchy.flash(samples, now);
    this.#drawList();
    setText(this.#size, plural(this.#bus.count(), "EventAction"));
    const before = this.#counted;
    if (now - before.time < RATE_WINDOW) return;
    this.#counted = { time: now, deliveries: this.#sampler.follower.deliveries };
    const rate = ((this.#counted.deliveries - before.deliveries) * 1000) / (now - before.time);
    setText(this.#rate, `${countText(Math.round(rate))} a second`);
  }

  #choose(sample: Sample | undefined): void {
    this.#chosen = sample;
    this.#details.show(sample, (sample && this.#sampler.itemOf(sample)?.samples) ?? []);
    this.#hierarchy.pin(sample);
    this.#drawList();
    this.#deliveries.revealChosen();
  }

  #drawTree(): void {
    if (this.#liveOutline.current) this.#hierarchy.draw(this.#liveOutline.current, this.#query);
  }

  #drawList(): void {
    this.#deliveries.draw(this.#query, this.#chosen);
    this.#details.update(() => this.#sampler.items.flatMap(({ samples }) => samples));
  }
}
