import { checkObject, checkType } from "../core/checks.js";
import { className, describeId } from "../core/describe.js";
import { EventfallError, mistake } from "../core/errors.js";
import { ANY, type BusId, type EventClass, type RegisterId, ROOT } from "../core/keys.js";
import { checkOptions } from "../core/warnings.js";
import { isRemoteId, type RemoteId } from "./ids.js";

/** Events of one class, its subclasses included, under one ID. */
export interface Choice<Id extends BusId = BusId> {
  type: EventClass;
  /** `ROOT` when left out, or `ANY` for every ID. */
  id?: RegisterId<Id & RemoteId>;
}

/** A checked choice. */
export interface Chosen {
  readonly type: EventClass;
  readonly id: BusId;
  readonly priority: number;
}

/** A `send` or `accept` list. */
export class Choices {
  readonly all: readonly Chosen[];
  readonly #byId = new Map<BusId, Chosen[]>();

  constructor(given: unknown, argument: string) {
    if (!Array.isArray(given)) mistake(argument, "an array of { type, id }", given);
    this.all = Array.from(given, (choice, index) => toChosen(choice, `${argument}[${index}]`));
    for (const chosen of this.all) {
      const sameId = this.#byId.get(chosen.id);
      if (sameId) sameId.push(chosen);
      else this.#byId.set(chosen.id, [chosen]);
    }
  }

  /** The one choice that speaks for an event under an ID, however many match. One on `ANY` comes first. */
  find(event: object, id: BusId): Chosen | undefined {
    return this.#findUnder(ANY, event) ?? this.#findUnder(id, event);
  }

  /** Throws unless an event that has arrived is chosen. */
  admit(event: object, id: BusId): void {
    if (this.find(event, id)) return;
    throw new EventfallError(
      "ERR_NOT_ACCEPTED",
      `${className(event)} under ${describeId(id).slice(0, 100)} arrived, and was refused. Add it to accept, or stop sending it.`,
    );
  }

  #findUnder(id: BusId, event: object): Chosen | undefined {
    const choices = this.#byId.get(id);
    if (choices)
      for (const chosen of choices) if (chosen.type === Object || event instanceof chosen.type) return chosen;
    return undefined;
  }
}

function toChosen(choice: unknown, argument: string): Chosen {
  checkObject(choice, argument);
  checkOptions(choice, "An entry of send or accept", ["type", "id", "priority"]);
  // First in each visit, so that an event is sent before any hop that it takes or event that it causes.
  const { type, id = ROOT, priority = Infinity } = choice as Partial<Chosen>;
  checkType(type);
  if (id !== ANY && !isRemoteId(id)) mistake(`${argument}.id`, "ROOT, ANY, a string, a number or a bigint", id);
  if (typeof priority !== "number" || Number.isNaN(priority)) mistake(`${argument}.priority`, "a number", priority);
  return { type, id, priority };
}
