import type { Bus } from "../../core/bus.js";
import { registeredOn } from "../../core/seam.js";
import { type Outline, outlining, surveying } from "../graph/outline.js";
import { FOLD } from "../grouping.js";
import type { Sampler } from "./sampler.js";

/** No further stage of the work begins once a beat has spent this long on it. */
const SLICE = 4;
/** After an outline it rests this many times as long as that took, so a large bus is redrawn seldom. */
const REST = 50;
const MAX_REST = 5000;
/** For how long a hop is remembered when nothing is registered where it led. */
const MEMORY = 10_000;

/** Keeps the outline of a bus up to date, at a bounded share of the time. */
export class LiveOutline {
  /** Undefined until the first is ready. */
  current: Outline | undefined;
  readonly #bus: Bus;
  readonly #sampler: Sampler;
  #state = "";
  #work: Generator<void, Outline> | undefined;
  #spent = 0;
  #notBefore = 0;

  constructor(bus: Bus, sampler: Sampler) {
    this.#bus = bus;
    this.#sampler = sampler;
  }

  /** Does a slice of the work, if there is any. Returns whether `current` is new. */
  update(): boolean {
    const start = performance.now();
    if (!this.#work) {
      // No hook tells of a removal, but the count does.
      const state = `${this.#bus.count()} ${this.#sampler.registrations} ${this.#sampler.hops.version}`;
      if (state === this.#state || start < this.#notBefore) return false;
      this.#state = state;
      this.#spent = 0;
      this.#work = this.#stages(start);
    }
    let stage = this.#work.next();
    while (!stage.done && performance.now() - start < SLICE) stage = this.#work.next();
    const end = performance.now();
    this.#spent += end - start;
    if (!stage.done) return false;
    this.current = stage.value;
    this.#work = undefined;
    this.#notBefore = end + Math.min(REST * this.#spent, MAX_REST);
    return true;
  }

  *#stages(now: number): Generator<void, Outline> {
    const bus = this.#bus;
    const { hops } = this.#sampler;
    const live = new Set(registeredOn(bus));
    hops.prune((stored, { id, time }) => live.has(stored) && (now - time < MEMORY || bus.count({ id }) > 0));
    yield;
    return yield* outlining(yield* surveying(bus, hops), FOLD);
  }
}
