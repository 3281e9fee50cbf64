import type { Entry } from "./entry.js";
import type { StoredAction } from "./types.js";

/**
 * Finds an EventAction by identity in constant time, however many share a function. It is a trie over the parts of
 * that identity, and it grows a level only where two EventActions agree so far: a lone one costs no Map at all.
 */
export type IdentityIndex = Entry | Map<unknown, IdentityIndex> | undefined;

const END = {};

/** The parts, in turn: action, condition, the number of condition arguments, both argument lists, then `END`. */
function partOf({ action, condition, conditionArgs, actionArgs }: StoredAction, level: number): unknown {
  if (level < 3) return level ? (level > 1 ? conditionArgs.length : condition) : action;
  const index = level - 3 - conditionArgs.length;
  if (index < 0) return conditionArgs[level - 3];
  return index < actionArgs.length ? actionArgs[index] : END;
}

export function findSame(index: IdentityIndex, stored: StoredAction): Entry | undefined {
  let level = 0;
  let node = index;
  while (node instanceof Map) node = node.get(partOf(stored, level++));
  for (; node; level++) {
    const part = partOf(stored, level);
    const other = partOf(node.stored as StoredAction, level);
    // As a Map compares: NaN is NaN, and 0 is -0.
    if (part !== other && !Object.is(part, other)) return undefined;
    if (part === END) break;
  }
  return node;
}

/** Adds an entry that `findSame` did not find, and returns the new index. */
export function withEntry(index: IdentityIndex, entry: Entry, level = 0): IdentityIndex {
  if (!index) return entry;
  const map =
    index instanceof Map
      ? index
      : new Map<unknown, IdentityIndex>().set(partOf(index.stored as StoredAction, level), index);
  const part = partOf(entry.stored as StoredAction, level);
  return map.set(part, withEntry(map.get(part), entry, level + 1));
}

/** Removes an EventAction that is in the index, and returns the new index. */
export function without(index: IdentityIndex, stored: StoredAction, level = 0): IdentityIndex {
  if (!(index instanceof Map)) return undefined;
  const part = partOf(stored, level);
  if (!without(index.get(part), stored, level + 1)) index.delete(part);
  return index.size ? index : undefined;
}
