import type { Bus } from "../../core/bus.js";
import { registeredOn } from "../../core/seam.js";
import { type Outline, outlining } from "../graph/outline.js";
import { FOLD } from "../grouping.js";
import type { Sampler } from "./sampler.js";

/** The time budget for one tick, in milliseconds. Once it is spent, the remaining stages wait for the next tick. */
const SLICE = 4;
/** After building an outline, wait this many times as long as the build took. A large bus is then redrawn rarely. */
const PAUSE_FACTOR = 50;
const MAX_PAUSE = 5000;
/** How many milliseconds a hop is remembered if nothing is registered at its target. */
const HOP_LIFETIME = 10_000;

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

  constructor(bus: Bus, sampler: Sampler) {
    this.#bus = bus;
    this.#sampler = sampler;
  }

  /** Does a slice of the work, if there is any. Returns whether `current` is new. */
  update(): boolean {
    const start = performance.now();
    if (!this.#work) {
      const state = `${this.#sampler.version} ${this.#sampler.hops.version}`;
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
    this.#notBefore = end + Math.min(PAUSE_FACTOR * this.#spent, MAX_PAUSE);
    return true;
  }

  *#stages(now: number): Generator<void, Outline> {
    const bus = this.#bus;
    const { hops } = this.#sampler;
    const live = new Set(registeredOn(bus));
    hops.prune((stored, { id, time }) => live.has(stored) && (now - time < HOP_LIFETIME || bus.count({ id }) > 0));
    yield;
    return yield* outlining(bus, hops, FOLD);
  }
}
