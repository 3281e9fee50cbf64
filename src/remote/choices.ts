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

/** A validated entry of `send` or `accept`, with its defaults filled in. */
export interface Chosen {
  readonly type: EventClass;
  readonly id: BusId;
  readonly priority: number;
}

/** A `send` or `accept` list. */
export class Choices {
  readonly #byId = new Map<BusId, Chosen[]>();

  /** An entry whose class is in `exact` matches only that class, and not its subclasses. */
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

  /** The first entry that matches an event under an ID. Entries for `ANY` are tried first. */
  find(event: object, id: BusId): Chosen | undefined {
    return this.#findUnder(ANY, event) ?? this.#findUnder(id, event);
  }

  /** Throws if an event that has arrived matches no entry. */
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

/**
 * Validates a `send` or `accept` list. `localId` is the link's `as` option, the only object or symbol ID that is
 * allowed.
 */
export function readChoices(given: unknown, argument: string, localId?: BusId): Chosen[] {
  if (!Array.isArray(given)) mistake(argument, "an array of { type, id }", given);
  return Array.from(given, (choice, index) => toChosen(choice, `${argument}[${index}]`, localId));
}

/**
 * The `accept` list for an untrusted peer. Accepting a class of the catalog does not accept its subclasses. With `as`,
 * the ID that the peer sends is ignored.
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
  // By default a link's action runs first, so that an event is sent before its hops and the events that it causes.
  const { type, id = ROOT, priority = Infinity } = choice as Partial<Chosen>;
  checkType(type);
  // A class is refused too. Its instances are objects, which mean nothing on another bus.
  if (id !== ANY && id !== localId && !isRemoteId(id)) {
    const orLocal = localId === undefined ? "" : ", or the ID given as `as`";
    mistake(`${argument}.id`, `ROOT, ANY, a string, a number or a bigint${orLocal}`, id);
  }
  if (typeof priority !== "number" || Number.isNaN(priority)) mistake(`${argument}.priority`, "a number", priority);
  return { type, id, priority };
}
