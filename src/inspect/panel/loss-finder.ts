import type { Bus } from "../../core/bus.js";
import { ANY, type BusId, type EventClass } from "../../core/keys.js";
import { registeredOn } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import { candidatesFor, firstCause, MAX_SEARCHED_VISITS } from "../explain/likely-cause.js";
import { idsMistakenFor } from "../explain/lookalike-ids.js";
import type { Transcript } from "../follow/history.js";
import type { Turn } from "../follow/notes.js";
import { distinct } from "../grouping.js";
import { lineageOf } from "../lineage.js";

interface Loss {
  readonly likelyCause: string | undefined;
  /** No likely cause was found, and nothing listens to the event's class under any ID. */
  readonly isUnheard: boolean;
}

/**
 * Searching the whole bus costs one credit for each EventAction that is read. The full credit is a few milliseconds of
 * work, and it refills over time. If a search would cost more than is left, a few IDs are looked up instead.
 */
const FULL_CREDIT = 10_000;
const CREDIT_PER_MILLISECOND = 20;
const MAX_AT_ONE_ID = 100;

/** Distinguishes events that were probably lost from events that nothing listens to. */
export class LossFinder {
  readonly #bus: Bus;
  /** For each class, the EventActions that may be meant for it, and the state of the registrations when they were read. */
  readonly #candidates = new WeakMap<object, { all: readonly StoredAction[]; version: string }>();
  #credit = FULL_CREDIT;
  #creditedAt = 0;

  constructor(bus: Bus) {
    this.#bus = bus;
  }

  /** `version` differs whenever the bus's registrations do. */
  lossOf({ delivery: { prototype, time }, turns }: Transcript, version: string): Loss {
    // An action under ANY, such as a logger, does not show that the event reached the action that it was meant for.
    const isSuspect = turns.some(({ stored }) => !stored) || turns.every(({ stored }) => stored?.id === ANY);
    this.#credit = Math.min(FULL_CREDIT, this.#credit + (time - this.#creditedAt) * CREDIT_PER_MILLISECOND);
    this.#creditedAt = time;
    const likelyCause = isSuspect
      ? firstCause(this.#bus, this.#search(prototype, turns, version) ?? this.#lookUp(turns), turns)
      : undefined;
    const matchedNothing = turns.every(({ stored }) => !stored);
    return { likelyCause, isUnheard: !likelyCause && matchedNothing && !this.#isHeard(prototype) };
  }

  /** All the EventActions that may be meant for a class. Undefined if the budget does not allow searching them. */
  #search(prototype: object, turns: readonly Turn[], version: string): readonly StoredAction[] | undefined {
    let known = this.#candidates.get(prototype);
    if (known?.version !== version) {
      this.#candidates.delete(prototype);
      if (!this.#spend(this.#bus.count())) return undefined;
      known = { all: candidatesFor(this.#bus, [prototype]), version };
      this.#candidates.set(prototype, known);
    }
    return this.#spend(known.all.length * Math.min(turns.length, MAX_SEARCHED_VISITS)) ? known.all : undefined;
  }

  #spend(cost: number): boolean {
    if (cost > this.#credit) return false;
    this.#credit -= cost;
    return true;
  }

  /** The EventActions at the IDs that the event visited, and at those that may have been meant instead. */
  #lookUp(turns: readonly Turn[]): StoredAction[] {
    const visited = turns.slice(0, MAX_SEARCHED_VISITS).map(({ visit }) => visit.id);
    return distinct<BusId>([ANY, ...visited, ...visited.flatMap(idsMistakenFor)])
      .filter((id) => this.#bus.count({ id }) <= MAX_AT_ONE_ID)
      .flatMap((id) => registeredOn(this.#bus, { id }));
  }

  #isHeard(prototype: object): boolean {
    return lineageOf(prototype).some((each) => {
      const type = each.constructor as EventClass | undefined;
      return type?.prototype === each && this.#bus.count({ type }) > 0;
    });
  }
}
