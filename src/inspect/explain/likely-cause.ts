// Finds the common mistakes that keep an event from an EventAction that was meant to get it.

import type { Bus } from "../../core/bus.js";
import { type BusId, ROOT } from "../../core/keys.js";
import { registeredFor } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import type { Turn, Visit } from "../follow/notes.js";
import { groupBy } from "../grouping.js";
import { inherits, lineageOf, matchesId } from "../lineage.js";
import { actionPhrase, idName, typeName } from "../names.js";
import { howAlike, howMistaken } from "./lookalike-ids.js";

/** How many visits of a delivery are searched. There is a limit because each search reads all the candidates. */
export const MAX_SEARCHED_VISITS = 32;

/**
 * The EventActions that may have been meant for these classes: those for the classes, their superclasses, and other
 * classes with the same names.
 */
export function candidatesFor(bus: Bus, prototypes: readonly object[]): StoredAction[] {
  const names = new Set(prototypes.flatMap(lineageOf).map(typeName));
  return registeredFor(bus, (type) => names.has(typeName(type.prototype)));
}

/** The first likely cause that any visit of a delivery shows. */
export function firstCause(bus: Bus, candidates: readonly StoredAction[], turns: readonly Turn[]): string | undefined {
  const nothingMatched = turns.every(({ stored }) => !stored);
  for (const [visit, [{ stored }]] of [...groupBy(turns, ({ visit }) => visit)].slice(0, MAX_SEARCHED_VISITS)) {
    const cause = likelyCause(bus, candidates, visit, visit.walk ? nothingMatched : !stored);
    if (cause) return cause;
  }
  return undefined;
}

/**
 * A sentence that says why one of `registered` probably had no turn in `visit`. Some of the signs also occur in correct
 * programs, so those count only if `wasLost`, which means that nothing at all matched the event.
 */
export function likelyCause(
  bus: Bus,
  registered: readonly StoredAction[],
  { prototype, id, by, walk }: Visit,
  wasLost: boolean,
): string | undefined {
  function firstOf(
    candidates: readonly StoredAction[],
    why: (stored: StoredAction) => string | undefined,
  ): string | undefined {
    for (const stored of candidates) {
      const reason = why(stored);
      if (reason) return `Likely cause: ${actionPhrase(bus, stored)} is registered ${reason}.`;
    }
    return undefined;
  }

  const atThisId = registered.filter((stored) => matchesId(stored.id, id));
  const elsewhere = registered.filter(
    (stored) => !matchesId(stored.id, id) && inherits(prototype, stored.type.prototype),
  );
  const sure =
    firstOf(atThisId, ({ type }) => howReloaded(prototype, type.prototype)) ??
    firstOf(elsewhere, (stored) => howMistaken(stored.id, id));
  if (sure || !wasLost) return sure;
  if (!by && typeName(prototype) === "Object") {
    return "Likely cause: the event is a plain object, as a spread or JSON.parse makes. Publish an instance of its class.";
  }
  const alike = firstOf(elsewhere, (stored) => howAlike(stored.id, id));
  // The publisher did not choose the ID of a hop, or of a step of a dispatch.
  return alike || by || walk ? alike : firstOf(elsewhere, (stored) => howOneSided(stored.id, id));
}

/**
 * Detects a reloaded module: `wanted` has the name of the event's class or of a superclass, but is a different class.
 */
function howReloaded(prototype: object, wanted: object): string | undefined {
  const name = typeName(wanted);
  if (inherits(prototype, wanted) || name.startsWith("(")) return undefined;
  if (!lineageOf(prototype).some((each) => typeName(each) === name)) return undefined;
  return `for another class that is also named ${name}. If its module was reloaded or loaded twice, reload the page or keep one copy`;
}

function howOneSided(registered: BusId, published: BusId): string | undefined {
  if (published === ROOT)
    return `at ${idName(registered)}, but the event was published with no ID. Pass the ID to publish too`;
  if (registered === ROOT)
    return "with no ID, but the event was published with one. Register under that ID, or under ANY";
  return undefined;
}
