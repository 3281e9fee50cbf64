// Finds out whether an EventAction is already registered. Two of one class and ID are the same if all their parts are: the
// functions, the numbers of arguments, and the arguments.

import { KeyMap } from "../key-map.js";
import { argumentAt, type Entry } from "./entry.js";

/**
 * How many parts come before the arguments: the two functions and their two numbers of arguments. Because the numbers come
 * first, the parts of one entry can never be the beginning of another's.
 */
const FIXED_PARTS = 4;

function partOf(entry: Entry, index: number): unknown {
  const { conditionArity, actionArity } = entry;
  if (index === 0) return entry.action;
  if (index === 1) return entry.condition;
  if (index === 2) return conditionArity;
  if (index === 3) return actionArity;
  const argument = index - FIXED_PARTS;
  if (argument < conditionArity) return argumentAt(argument, conditionArity, entry.conditionArgs);
  return argumentAt(argument - conditionArity, actionArity, entry.actionArgs);
}

/** Parts are compared as a `Map` compares its keys. */
export function isSame(a: Entry, b: Entry): boolean {
  const parts = FIXED_PARTS + a.conditionArity + a.actionArity;
  for (let index = 0; index < parts; index++) {
    const partOfA = partOf(a, index);
    const partOfB = partOf(b, index);
    if (partOfA !== partOfB && !Object.is(partOfA, partOfB)) return false;
  }
  return true;
}

/** A trie that finds an entry by its parts. It gets a deeper level only where two entries have the same parts so far. */
export class Identities {
  /** How many entries it has, at all levels. */
  size = 0;
  readonly #children = new KeyMap<Entry | Identities>();

  /** `level` is the index of the part that tells its children apart. */
  constructor(readonly level = 0) {}

  find(wanted: Entry): Entry | undefined {
    const child = this.#children.get(partOf(wanted, this.level));
    if (child instanceof Identities) return child.find(wanted);
    return child && isSame(child, wanted) ? child : undefined;
  }

  add(entry: Entry): void {
    this.size++;
    const part = partOf(entry, this.level);
    const child = this.#children.get(part);
    if (child === undefined) this.#children.set(part, entry);
    else if (child instanceof Identities) child.add(entry);
    else {
      const both = new Identities(this.level + 1);
      both.add(child);
      both.add(entry);
      this.#children.set(part, both);
    }
  }

  remove(entry: Entry): void {
    this.size--;
    const part = partOf(entry, this.level);
    const child = this.#children.get(part);
    if (child instanceof Identities) {
      child.remove(entry);
      if (child.size > 0) return;
    }
    this.#children.delete(part);
  }
}
