import type { Bus } from "../../core/bus.js";
import { ANY } from "../../core/keys.js";
import type { StoredAction } from "../../core/types.js";
import { candidatesFor, firstCause, MAX_SEARCHED_VISITS } from "../explain/likely-cause.js";
import type { Transcript } from "../follow/history.js";

/**
 * "lost": a likely cause was found. "unheard": none was found, and nothing listens to the event's class under any ID.
 */
export type Loss = "lost" | "unheard";

/** The search budget of one class, counted in EventActions read: its maximum, and how fast it refills. */
const FULL_CREDIT = 100_000;
const CREDIT_PER_MILLISECOND = 50;

interface ClassSearch {
  candidates: readonly StoredAction[];
  /** The state of the bus's registrations when the candidates were read. */
  version: string;
  credit: number;
  creditedAt: number;
}

/** Distinguishes events that were probably lost from events that nothing listens to. Each class has a search budget. */
export class LossFinder {
  readonly #bus: Bus;
  readonly #searches = new WeakMap<object, ClassSearch>();

  constructor(bus: Bus) {
    this.#bus = bus;
  }

  /** `version` differs whenever the bus's registrations do. */
  lossOf({ delivery: { prototype, time }, turns }: Transcript, version: string): Loss | undefined {
    // An action under ANY, such as a logger, does not show that the event reached the action that it was meant for.
    const isSuspect = turns.some(({ stored }) => !stored) || turns.every(({ stored }) => stored?.id === ANY);
    if (!isSuspect) return undefined;
    const search = this.#searchFor(prototype, time, version);
    if (search.credit > 0) {
      search.credit -= search.candidates.length * Math.min(turns.length, MAX_SEARCHED_VISITS);
      if (firstCause(this.#bus, search.candidates, turns)) return "lost";
    }
    return search.candidates.length === 0 && turns.every(({ stored }) => !stored) ? "unheard" : undefined;
  }

  #searchFor(prototype: object, time: number, version: string): ClassSearch {
    const search = this.#searches.get(prototype) ?? {
      candidates: [],
      version: "",
      credit: FULL_CREDIT,
      creditedAt: time,
    };
    this.#searches.set(prototype, search);
    search.credit = Math.min(FULL_CREDIT, search.credit + (time - search.creditedAt) * CREDIT_PER_MILLISECOND);
    search.creditedAt = time;
    if (search.version !== version && search.credit > FULL_CREDIT / 2) {
      search.candidates = candidatesFor(this.#bus, [prototype]);
      search.version = version;
      // Filtering an EventAction is cheaper than searching it, so it costs a quarter as much.
      search.credit -= this.#bus.count() / 4;
    }
    return search;
  }
}
