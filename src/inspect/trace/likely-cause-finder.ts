import type { Bus } from "../../core/bus.js";
import { registeredOn } from "../../core/seam.js";
import { likelyCause } from "../explain/likely-cause.js";
import type { Turn } from "../follow/notes.js";

/** The most credit, and how much of it a row earns. A search spends one for each EventAction of the bus. */
const FULL_CREDIT = 200_000;
const CREDIT_PER_ROW = 20;

/** Finds likely causes for a log. A search reads the whole bus, so a flood of rows gets only so many searches. */
export class LikelyCauseFinder {
  readonly #bus: Bus;
  readonly #classesSeen = new WeakSet<object>();
  #credit = FULL_CREDIT;

  constructor(bus: Bus) {
    this.#bus = bus;
  }

  /** For a turn that matched nothing, and for the first turn of each class, which may be one that was just reloaded. */
  find({ visit, outcome }: Turn): string | undefined {
    this.#credit = Math.min(FULL_CREDIT, this.#credit + CREDIT_PER_ROW);
    if (outcome !== "unmatched" && this.#classesSeen.has(visit.prototype)) return undefined;
    this.#classesSeen.add(visit.prototype);
    // A dispatch passes many IDs that are not meant to have anything. Those must not spend all of the credit.
    if (this.#credit <= (visit.walk ? FULL_CREDIT / 2 : 0)) return undefined;
    this.#credit -= this.#bus.count();
    return likelyCause(this.#bus, registeredOn(this.#bus), visit, outcome === "unmatched" && !visit.walk);
  }
}
