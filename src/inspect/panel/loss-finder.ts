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

/** The search budget of one class, counted in EventActions read: its maximum, and how fast it refills. */
const FULL_CREDIT = 100_000;
const CREDIT_PER_MILLISECOND = 50;
/** Reading more EventActions than this could take a frame. On a larger bus, only a few IDs are looked up. */
const MAX_SCANNED = 10_000;
const MAX_AT_ONE_ID = 100;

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
  lossOf({ delivery: { prototype, time }, turns }: Transcript, version: string): Loss {
    // An action under ANY, such as a logger, does not show that the event reached the action that it was meant for.
    const isSuspect = turns.some(({ stored }) => !stored) || turns.every(({ stored }) => stored?.id === ANY);
    const likelyCause = isSuspect
      ? this.#findCause(this.#searchFor(prototype, time), prototype, turns, version)
      : undefined;
    return {
      likelyCause,
      isUnheard: !likelyCause && turns.every(({ stored }) => !stored) && !this.#isHeard(prototype),
    };
  }

  #findCause(search: ClassSearch, prototype: object, turns: readonly Turn[], version: string): string | undefined {
    if (search.credit <= 0) return undefined;
    const size = this.#bus.count();
    if (size > MAX_SCANNED) {
      search.candidates = this.#lookUp(turns);
      search.version = "";
    } else if (search.version !== version) {
      // Candidates from before a change could name an EventAction that has gone, so there is no search without new ones.
      if (search.credit < FULL_CREDIT / 2) return undefined;
      search.candidates = candidatesFor(this.#bus, [prototype]);
      search.version = version;
      // Filtering an EventAction is cheaper than searching it, so it costs a quarter as much.
      search.credit -= size / 4;
    }
    search.credit -= search.candidates.length * Math.min(turns.length, MAX_SEARCHED_VISITS);
    return firstCause(this.#bus, search.candidates, turns);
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

  #searchFor(prototype: object, time: number): ClassSearch {
    const search = this.#searches.get(prototype) ?? {
      candidates: [],
      version: "",
      credit: FULL_CREDIT,
      creditedAt: time,
    };
    this.#searches.set(prototype, search);
    search.credit = Math.min(FULL_CREDIT, search.credit + (time - search.creditedAt) * CREDIT_PER_MILLISECOND);
    search.creditedAt = time;
    return search;
  }
}
