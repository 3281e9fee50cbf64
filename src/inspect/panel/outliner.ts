import type { Bus } from "../../core/bus.js";
import { type Outline, outline } from "../graph/outline.js";
import { FOLD } from "../grouping.js";
import { registeredOn } from "../registered.js";
import type { Feed } from "./feed.js";

/** After working out the hierarchy, it waits this many times as long as that took. A large bus is redrawn seldom. */
const REST = 100;
/** For how long a hop is remembered when nothing is registered where it led. */
const MEMORY = 10_000;

/** Keeps the outline of a bus up to date, at a bounded share of the time. */
export class Outliner {
  current: Outline = { classes: [], problems: [] };
  readonly #bus: Bus;
  readonly #feed: Feed;
  #state = "";
  #notBefore = 0;

  constructor(bus: Bus, feed: Feed) {
    this.#bus = bus;
    this.#feed = feed;
  }

  /** Returns whether `current` is new. */
  update(now: number): boolean {
    const bus = this.#bus;
    const { hops, registrations } = this.#feed;
    // No hook tells of a removal, but the count does.
    const state = `${bus.count()} ${registrations} ${hops.version}`;
    if (state === this.#state || now < this.#notBefore) return false;
    const start = performance.now();
    const live = new Set(registeredOn(bus));
    hops.prune((stored, { id, time }) => live.has(stored) && (now - time < MEMORY || bus.count({ id }) > 0));
    // The first outline runs as cold code, and its time says little about the next.
    const rest = this.#state ? REST : REST / 10;
    this.current = outline(bus, hops, FOLD);
    this.#state = state;
    this.#notBefore = now + rest * (performance.now() - start);
    return true;
  }
}
