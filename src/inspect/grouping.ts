/** From how many like things on they are shown as one. */
export const FOLD = 10;

/** A list that has a first item. */
export type Some<T> = [T, ...T[]];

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

/** Gathers the items of each key that has `least` or more, at the place of the first. The others stay as they are. */
export function fold<T>(items: readonly T[], keyOf: (item: T) => unknown, least: number): Some<T>[] {
  if (items.length < least) return items.map((item) => [item]);
  const keys = items.map(keyOf);
  const groups = groupBy(items.keys(), (index) => keys[index]);
  return items.flatMap((item, index): Some<T>[] => {
    const group = groups.get(keys[index]) as Some<number>;
    if (group.length < least) return [[item]];
    return group[0] === index ? [group.map((each) => items[each]) as Some<T>] : [];
  });
}

export const distinct = <T>(items: Iterable<T>): T[] => [...new Set(items)];
