// Why nothing happened: the slips that keep an event from an EventAction that was meant to get it.

import type { Bus } from "../../core/bus.js";
import { ANY, type BusId, ROOT } from "../../core/keys.js";
import type { StoredAction } from "../../core/types.js";
import type { Visit } from "../follow/notes.js";
import { inherits, lineageOf } from "../lineage.js";
import { actionPhrase, idName, typeName } from "../names.js";
import { howAlike, howMistaken } from "./lookalike-ids.js";

/**
 * The likely cause, as a sentence, for which one of `registered` had no turn in `visit`. Some signs are seen in sound
 * programs too, so they count only where the event `wasLost`: where nothing at all matched it.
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

  // A Set compares as the bus does.
  const here = new Set<BusId>([id, ANY]);
  const atThisId = registered.filter((stored) => here.has(stored.id));
  const elsewhere = registered.filter((stored) => !here.has(stored.id) && inherits(prototype, stored.type.prototype));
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

/** If `wanted` has the name of the event's class or of a superclass, and is neither. */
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
