import type { Catalog } from "../catalog/catalog.js";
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
  readonly #byId = new Map<BusId, Chosen[]>();

  /** A choice of a class among `exact` takes in no subclass. */
  constructor(
    readonly all: readonly Chosen[],
    readonly exact: ReadonlySet<EventClass> = new Set(),
  ) {
    for (const chosen of all) {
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
    const refusal = this.refusalOf(event, id);
    if (refusal) throw refusal;
  }

  refusalOf(event: object, id: BusId): Error | undefined {
    if (this.find(event, id)) return undefined;
    return new EventfallError(
      "ERR_NOT_ACCEPTED",
      `${className(event)} under ${describeId(id).slice(0, 100)} arrived, and was refused. Add it to accept, or stop sending it.`,
    );
  }

  #findUnder(id: BusId, event: object): Chosen | undefined {
    const choices = this.#byId.get(id);
    if (choices) for (const chosen of choices) if (this.#takesIn(chosen.type, event)) return chosen;
    return undefined;
  }

  #takesIn(type: EventClass, event: object): boolean {
    if (type === Object || Object.getPrototypeOf(event) === type.prototype) return true;
    return event instanceof type && !this.exact.has(type);
  }
}

/** Checks a `send` or `accept` list. `localId` is the one ID of this bus alone that it may name. */
export function readChoices(given: unknown, argument: string, localId?: BusId): Chosen[] {
  if (!Array.isArray(given)) mistake(argument, "an array of { type, id }", given);
  return Array.from(given, (choice, index) => toChosen(choice, `${argument}[${index}]`, localId));
}

/**
 * The `accept` of a link to a side that is not trusted. Whoever accepts a class of the catalog has not thereby trusted
 * that side with its subclasses. With `as`, the ID that the other side gives counts for nothing.
 */
export function strictAccept(given: unknown, catalog: Catalog, as: BusId | undefined): Choices {
  const choices = readChoices(given, "accept", as).map((chosen, index) => {
    if (as === undefined) return chosen;
    if (![ROOT, ANY, as].includes(chosen.id)) mistake(`accept[${index}].id`, "left out, since as is given", chosen.id);
    return { ...chosen, id: ANY };
  });
  return new Choices(choices, new Set(catalog.classes().map(({ type }) => type)));
}

function toChosen(choice: unknown, argument: string, localId: BusId | undefined): Chosen {
  checkObject(choice, argument);
  checkOptions(choice, "An entry of send or accept", ["type", "id", "priority"]);
  // First in each visit, so that an event is sent before any hop that it takes or event that it causes.
  const { type, id = ROOT, priority = Infinity } = choice as Partial<Chosen>;
  checkType(type);
  if (id !== ANY && id !== localId && !isRemoteId(id))
    mistake(`${argument}.id`, "ROOT, ANY, a string, a number or a bigint", id);
  if (typeof priority !== "number" || Number.isNaN(priority)) mistake(`${argument}.priority`, "a number", priority);
  return { type, id, priority };
}
