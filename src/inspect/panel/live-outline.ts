import type { Bus } from "../../core/bus.js";
import { type Outline, outlining } from "../graph/outline.js";
import { FOLD } from "../grouping.js";
import type { Sampler } from "./sampler.js";

/** The time budget for one tick, in milliseconds. Once it is spent, the remaining stages wait for the next tick. */
const SLICE = 4;
/** After building an outline, wait this many times as long as the build took. A large bus is then redrawn rarely. */
const PAUSE_FACTOR = 50;
const MAX_PAUSE = 5000;
/** With more EventActions than this, one stage takes several frames. Such a bus is drawn again only on request. */
const MAX_LIVE = 20_000;

/** Keeps the outline of a bus up to date, using only a small share of the page's time. */
export class LiveOutline {
  /** Undefined until the first is ready. */
  current: Outline | undefined;
  readonly #bus: Bus;
  readonly #sampler: Sampler;
  #state = "";
  #work: Generator<void, Outline> | undefined;
  #spent = 0;
  #notBefore = 0;
  #isRequested = true;

  constructor(bus: Bus, sampler: Sampler) {
    this.#bus = bus;
    this.#sampler = sampler;
  }

  /** Whether the bus has changed, and is too large to be drawn again without `request`. */
  get needsRequest(): boolean {
    return !this.#isRequested && this.#bus.count() > MAX_LIVE && this.#state !== this.#stateNow();
  }

  request(): void {
    this.#isRequested = true;
    this.#notBefore = 0;
  }

  /** Does a slice of the work, if there is any. Returns whether `current` is new. */
  update(): boolean {
    const start = performance.now();
    if (!this.#work) {
      const state = this.#stateNow();
      if (state === this.#state || start < this.#notBefore || this.needsRequest) return false;
      this.#isRequested = false;
      this.#state = state;
      this.#spent = 0;
      this.#work = outlining(this.#bus, this.#sampler.hops, FOLD);
    }
    let stage = this.#work.next();
    while (!stage.done && performance.now() - start < SLICE) stage = this.#work.next();
    const end = performance.now();
    this.#spent += end - start;
    if (!stage.done) return false;
    this.current = stage.value;
    this.#work = undefined;
    this.#notBefore = end + Math.min(PAUSE_FACTOR * this.#spent, MAX_PAUSE);
    return true;
  }

  #stateNow(): string {
    return `${this.#sampler.version} ${this.#sampler.hops.version}`;
  }
}
