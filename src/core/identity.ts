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

/** Replaces the entry that is the same as `stored`, or the lack of one, by what `change` gives. Returns the new index. */
export function update(
  index: IdentityIndex,
  stored: StoredAction,
  change: (same: Entry | undefined) => Entry | undefined,
  level = 0,
): IdentityIndex {
  let map = index;
  if (!(map instanceof Map)) {
    if (!map || map.stored === stored || (level && partOf(stored, level - 1) === END)) return change(map);
    map = new Map<unknown, IdentityIndex>().set(partOf(map.stored as StoredAction, level), map);
  }
  const part = partOf(stored, level);
  const child = update(map.get(part), stored, change, level + 1);
  if (child) map.set(part, child);
  else map.delete(part);
  return map.size ? map : undefined;
}
