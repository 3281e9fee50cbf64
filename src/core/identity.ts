import type { Entry } from "./entry.js";
import type { StoredAction } from "./types.js";

/**
 * Finds an EventAction by identity in constant time, however many share a function. It is a trie over the parts of
 * that identity, and it grows a level only where two EventActions agree so far: a lone one costs no Map at all.
 */
export type IdentityIndex = Entry | Map<unknown, IdentityIndex> | undefined;

/** The lengths keep one key from being the start of another. */
const keyOf = ({ action, condition, conditionArgs, actionArgs }: StoredAction): unknown[] => [
  action,
  condition,
  conditionArgs.length,
  actionArgs.length,
  ...conditionArgs,
  ...actionArgs,
];

/** Replaces the entry that is the same as `stored`, or the lack of one, by what `change` gives. Returns the new index. */
export function update(
  index: IdentityIndex,
  stored: StoredAction,
  change: (same: Entry | undefined) => Entry | undefined,
  level = 0,
  key?: unknown[],
): IdentityIndex {
  let map = index;
  if (!(map instanceof Map)) {
    if (!map || map.stored === stored || level === key?.length) return change(map);
    map = new Map<unknown, IdentityIndex>().set(keyOf(map.stored as StoredAction)[level], map);
  }
  key ??= keyOf(stored);
  const part = key[level];
  const child = update(map.get(part), stored, change, level + 1, key);
  if (child) map.set(part, child);
  else map.delete(part);
  return map.size ? map : undefined;
}
