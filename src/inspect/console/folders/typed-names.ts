// How a client types classes and IDs. Each has a one-word spelling that is unique on the bus.

import { ANY, type BusId, ROOT } from "../../../core/keys.js";
import { printable, quote } from "../../../support/printable.js";
import { groupBy } from "../../grouping.js";
import { isClassId } from "../../lineage.js";
import { idName } from "../../names.js";
import { countText } from "../../text.js";
import { isQuoted, UsageError, unquoted } from "../syntax.js";

type Reference = object | symbol;

const MAX_CHOICES_SHOWN = 5;

/** Serial numbers that tell apart objects or symbols with the same name. A number is never reused for another value. */
export class Serials {
  readonly #ofObjects = new WeakMap<object, number>();
  /** A WeakMap refuses the symbols of `Symbol.for`. Those are never collected anyway. */
  readonly #ofSharedSymbols = new Map<object, number>();
  #last = 0;

  of(reference: Reference, isNeeded: boolean): number | undefined {
    const isShared = typeof reference === "symbol" && Symbol.keyFor(reference) !== undefined;
    const known = isShared ? this.#ofSharedSymbols : this.#ofObjects;
    if (isNeeded && !known.has(reference as object)) known.set(reference as object, ++this.#last);
    return known.get(reference as object);
  }
}

/** Spells classes, objects or symbols by their name. Where several have the same name, a number follows: `orc#2`. */
export class Spellings<T extends Reference> {
  readonly #spellings = new Map<T, string>();
  readonly #byName: Map<string, T[]>;

  /** `taken` are names that are already in use, so a value with one of them always gets a number. */
  constructor(references: Iterable<T>, nameOf: (reference: T) => string, serials: Serials, taken: ReadonlySet<string>) {
    this.#byName = groupBy(references, (reference) => asWord(nameOf(reference)));
    for (const [name, group] of this.#byName) {
      for (const reference of group) {
        const serial = serials.of(reference, group.length > 1 || taken.has(name));
        this.#spellings.set(reference, serial === undefined ? name : `${name}#${serial}`);
      }
    }
  }

  of(reference: T): string | undefined {
    return this.#spellings.get(reference);
  }

  all(): string[] {
    return [...this.#spellings.values()];
  }

  /**
   * Among the values that `among` accepts, finds the one with this exact spelling, or else the only one with this name.
   */
  find(text: string, among: (reference: T) => boolean = () => true): T | undefined {
    for (const [reference, spelling] of this.#spellings) if (spelling === text && among(reference)) return reference;
    const word = asWord(text);
    const named = this.#byName.get(word)?.filter(among) ?? [];
    if (named.length < 2) return named[0];
    const choices = named.slice(0, MAX_CHOICES_SHOWN).map((reference) => this.of(reference));
    throw new UsageError(
      `${word} is the name of ${countText(named.length)}. Choose one, such as ${choices.join(", ")}.`,
    );
  }
}

const asWord = (name: string): string => name.replace(/[\s"/#\ufffd]|^['{[.]/g, "_");

export const isReference = (id: BusId): id is Reference =>
  typeof id === "object" || isClassId(id) || (typeof id === "symbol" && id !== ROOT && id !== ANY);

/** Reads a word as ROOT, ANY, a bigint or a number. Any other word, and any word in quotes, is a string. */
export function literalId(typed: string): BusId {
  if (isQuoted(typed)) return unquoted(typed);
  if (typed === "ROOT") return ROOT;
  if (typed === "ANY") return ANY;
  if (/^-?\d+n$/.test(typed)) return BigInt(typed.slice(0, -1));
  return String(Number(typed)) === typed ? Number(typed) : typed;
}

/** The word that `literalId` reads as this ID. */
export function literalSpelling(id: BusId): string {
  if (typeof id === "bigint") return `${id}n`;
  if (typeof id !== "string") return asWord(idName(id));
  const isBare = /^[\p{L}\p{N}_][\p{L}\p{N}_.:@-]*$/u.test(id) && literalId(id) === id && printable(id) === id;
  // U+FFFD is escaped, since a line that contains it is refused as wrongly encoded.
  return isBare ? id : printable(JSON.stringify(id)).replaceAll("\ufffd", "\\ufffd");
}

/**
 * Refuses a word that looks like the spelling of an object or a symbol, such as `orc#2`. It is unlikely to mean a
 * string.
 */
export function checkNotReference(typed: string): void {
  if (!isQuoted(typed) && /\)$|#\d+$/.test(typed))
    throw new UsageError(`The bus has no ID ${quote(typed)}. For a string, put it in quotes.`);
}
