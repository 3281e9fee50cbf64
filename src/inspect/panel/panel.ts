import type { Bus } from "../../core/bus.js";
import { countText, plural } from "../text.js";
import { type Choice, DeliveryList } from "./delivery-list.js";
import { Details } from "./details.js";
import { button, keepingFocus, make, setText } from "./dom.js";
import { Hierarchy } from "./hierarchy.js";
import { LiveOutline } from "./live-outline.js";
import { toQuery } from "./query.js";
import { Sample, Sampler } from "./sampler.js";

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
  readonly #redraw = button("redraw", "Redraw", () => this.#liveOutline.request());
  readonly #filter = this.#filterField();
  readonly #rate = make("span", "rate");
  #query = toQuery("");
  #chosen: Choice | undefined;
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
      (choice) => this.#choose(choice.sample === this.#chosen?.sample ? undefined : choice),
      () => this.#drawList(),
    );
    this.#details = new Details(bus, (to) => this.#choose(to instanceof Sample ? this.#choiceOf(to) : to));
    this.#redraw.title = "The bus has changed. It is too large to be drawn again at each change.";
    const clear = button("", "Clear", () => {
      this.#sampler.clear();
      this.#choose(undefined);
      this.#drawList();
    });
    const folder = button("folder", "Hierarchy", () => {
      folder.ariaExpanded = String(folder.ariaExpanded !== "true");
    });
    folder.ariaExpanded = "true";
    this.toolbar = make("header", "", this.#filter, this.#pause, clear, recording.button);
    this.element = make(
      "div",
      "panel",
      this.toolbar,
      recording.notice,
      make(
        "div",
        "panes",
        pane("hierarchy", folder, make("span", "", this.#redraw, this.#size), this.#hierarchy.element),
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
    this.#liveOutline.request();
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
    field.addEventListener("keydown", (event) => {
      if (event.key !== "ArrowDown" || event.isComposing) return;
      event.preventDefault();
      this.#deliveries.entry?.focus();
    });
    return field;
  }

  #tick(): void {
    const now = performance.now();
    const samples = this.#sampler.tick();
    if (!this.#isVisible) return;
    if (this.#liveOutline.update()) this.#drawTree();
    this.#hierarchy.flash(samples, now);
    this.#keepingFocus(() => {
      this.#deliveries.refresh(this.#query, this.#chosen?.item);
      this.#updateDetails();
      this.#redraw.hidden = !this.#stop || !this.#liveOutline.needsRequest;
    });
    setText(this.#size, plural(this.#bus.count(), "EventAction"));
    const before = this.#counted;
    if (now - before.time < RATE_WINDOW) return;
    this.#counted = { time: now, deliveries: this.#sampler.follower.deliveries };
    const rate = ((this.#counted.deliveries - before.deliveries) * 1000) / (now - before.time);
    setText(this.#rate, `${countText(Math.round(rate))} a second`);
  }

  #choiceOf(sample: Sample): Choice {
    const item = this.#sampler.itemOf(sample);
    return { sample, item, samples: item ? [...item.samples] : [sample] };
  }

  #choose(choice: Choice | undefined): void {
    this.#chosen = choice;
    this.#keepingFocus(() => {
      this.#details.show(choice);
      this.#hierarchy.pin(choice?.sample);
      this.#deliveries.mark(choice?.item);
      this.#deliveries.refresh(this.#query, choice?.item);
      this.#updateDetails();
    });
    this.#deliveries.revealChosen();
  }

  #keepingFocus(change: () => void): void {
    const row = this.#deliveries.entry;
    keepingFocus(this.element, change, () => [this.#details.element, row, this.#deliveries.entry, this.#filter]);
  }

  #drawTree(): void {
    if (this.#liveOutline.current) this.#hierarchy.draw(this.#liveOutline.current, this.#query);
  }

  #drawList(): void {
    this.#deliveries.draw(this.#query, this.#chosen?.item);
  }

  #updateDetails(): void {
    this.#details.update(() => this.#sampler.items.flatMap(({ samples }) => samples));
  }
}
