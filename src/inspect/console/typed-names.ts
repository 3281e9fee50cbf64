// How classes and IDs are typed. Each has a spelling that is one word, and that nothing else on the bus has.

import { quote } from "../../catalog/faults.js";
import { ANY, type BusId, ROOT } from "../../core/keys.js";
import { groupBy } from "../grouping.js";
import { idName } from "../names.js";
import { countText, printable } from "../text.js";
import { isQuoted, UsageError, unquoted } from "./syntax.js";

type Thing = object | symbol;

const MAX_CHOICES_SHOWN = 5;

/** The numbers that tell things of one name apart. A thing keeps its number, so that never comes to mean another. */
export class Serials {
  readonly #ofObjects = new WeakMap<object, number>();
  /** A WeakMap refuses the symbols of `Symbol.for`. Those are never collected anyway. */
  readonly #ofSharedSymbols = new Map<object, number>();
  #last = 0;

  of(thing: Thing, isNeeded: boolean): number | undefined {
    const isShared = typeof thing === "symbol" && Symbol.keyFor(thing) !== undefined;
    const known = isShared ? this.#ofSharedSymbols : this.#ofObjects;
    if (isNeeded && !known.has(thing as object)) known.set(thing as object, ++this.#last);
    return known.get(thing as object);
  }
}

/** Spells things that are known by identity: by their name, with a number where several have that name. */
export class Spellings<T extends Thing> {
  readonly #spellings = new Map<T, string>();
  readonly #byName: Map<string, T[]>;

  /** `taken` are names that something else has. */
  constructor(things: Iterable<T>, nameOf: (thing: T) => string, serials: Serials, taken: ReadonlySet<string>) {
    this.#byName = groupBy(things, (thing) => asWord(nameOf(thing)));
    for (const [name, group] of this.#byName) {
      for (const thing of group) {
        const serial = serials.of(thing, group.length > 1 || taken.has(name));
        this.#spellings.set(thing, serial === undefined ? name : `${name}#${serial}`);
      }
    }
  }

  of(thing: T): string | undefined {
    return this.#spellings.get(thing);
  }

  all(): string[] {
    return [...this.#spellings.values()];
  }

  /** The one of `among` that has this spelling, or else the only one that has this name. */
  find(text: string, among: (thing: T) => boolean = () => true): T | undefined {
    for (const [thing, spelling] of this.#spellings) if (spelling === text && among(thing)) return thing;
    const word = asWord(text);
    const named = this.#byName.get(word)?.filter(among) ?? [];
    if (named.length < 2) return named[0];
    const choices = named.slice(0, MAX_CHOICES_SHOWN).map((thing) => this.of(thing));
    throw new UsageError(
      `${word} is the name of ${countText(named.length)}. Choose one, such as ${choices.join(", ")}.`,
    );
  }
}

const asWord = (name: string): string => name.replace(/[\s"/#\ufffd]|^['{[.]/g, "_");

export const isThing = (id: BusId): id is Thing =>
  typeof id === "object" || (typeof id === "symbol" && id !== ROOT && id !== ANY);

/** The ID that a word stands for by itself. Whatever is in quotes, or is nothing else, is a string. */
export function literalId(typed: string): BusId {
  if (isQuoted(typed)) return unquoted(typed);
  if (typed === "ROOT") return ROOT;
  if (typed === "ANY") return ANY;
  if (/^-?\d+n$/.test(typed)) return BigInt(typed.slice(0, -1));
  return String(Number(typed)) === typed ? Number(typed) : typed;
}

/** The word that `literalId` takes for this ID. */
export function literalSpelling(id: BusId): string {
  if (typeof id === "bigint") return `${id}n`;
  if (typeof id !== "string") return asWord(idName(id));
  const isBare = /^[\p{L}\p{N}_][\p{L}\p{N}_.:@-]*$/u.test(id) && literalId(id) === id;
  // A line with a bare U+FFFD is refused, as the sign of a file in another encoding.
  return isBare ? id : printable(JSON.stringify(id)).replaceAll("\ufffd", "\\ufffd");
}

/** Refuses a word that is written as an object or a symbol is, since the string of those letters is hardly meant. */
export function checkNotThing(typed: string): void {
  if (!isQuoted(typed) && /\)$|#\d+$/.test(typed))
    throw new UsageError(`The bus has no ID ${quote(typed)}. For a string, put it in quotes.`);
}
