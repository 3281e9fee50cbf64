/** By default, this many similar items or more are folded into one line. */
export const FOLD = 10;

/** An array that is not empty. */
export type Some<T> = [T, ...T[]];

/** The value at `key`, which is made first if there is none. */
export function obtain<K, V>(map: Map<K, V>, key: K, make: () => NoInfer<V>): V {
  if (!map.has(key)) map.set(key, make());
  return map.get(key) as V;
}

export function addTo<K, T>(groups: Map<K, Some<T>>, key: K, item: T): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}

export function groupBy<K, T>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, Some<T>> {
  const groups = new Map<K, Some<T>>();
  for (const item of items) addTo(groups, keyOf(item), item);
  return groups;
}

/**
 * Groups the items that share a key, if there are at least `foldAt` of them. A group takes the position of its first
 * item. Every other item becomes a group of one.
 */
export function fold<T>(items: readonly T[], keyOf: (item: T) => unknown, foldAt: number): Some<T>[] {
  if (items.length < foldAt) return items.map((item) => [item]);
  const keys = items.map(keyOf);
  const groups = groupBy(items.keys(), (index) => keys[index]);
  return items.flatMap((item, index): Some<T>[] => {
    const group = groups.get(keys[index]) as Some<number>;
    if (group.length < foldAt) return [[item]];
    return group[0] === index ? [group.map((each) => items[each]) as Some<T>] : [];
  });
}

export const distinct = <T>(items: Iterable<T>): T[] => [...new Set(items)];
