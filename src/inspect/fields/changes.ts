import { groupBy } from "../grouping.js";
import type { Snapshot } from "./snapshot.js";
import { valuePreview } from "./text.js";

const MAX_CHANGES = 6;

/** How two copies of one event differ, such as `points 10 → 7`. Undefined if they do not. */
export function changesText(before: Snapshot, after: Snapshot): string | undefined {
  const changes: string[] = [];
  compareEntries(before, after, "", changes);
  if (changes.length > MAX_CHANGES) changes.splice(MAX_CHANGES, Infinity, "…");
  return changes.length ? changes.join(", ") : undefined;
}

function compareEntries(before: Snapshot, after: Snapshot, prefix: string, changes: string[]): void {
  // Long keys are cut short, so several may be alike. Those are paired in order.
  const earlier = groupBy(before.entries, ([key]) => key);
  // A key that one copy lacks may only have been left out of that copy.
  for (const [key, value] of after.entries) {
    const old = earlier.get(key)?.shift()?.[1];
    if (old) compare(old, value, prefix + key, changes);
    else if (!before.omitted) changes.push(`${prefix}${key} (none) → ${brief(value)}`);
  }
  if (after.omitted) return;
  for (const unpaired of earlier.values())
    for (const [key, old] of unpaired) changes.push(`${prefix}${key} ${brief(old)} → (none)`);
}

function compare(before: Snapshot, after: Snapshot, path: string, changes: string[]): void {
  // A plain object has a name only while it counts as an entity, which may begin or end between the two copies.
  const isOneUnnamed = !before.text || !after.text;
  if (before.kind === after.kind && before.isEntity !== after.isEntity && isOneUnnamed) return;
  if (before.kind !== after.kind || before.text !== after.text)
    changes.push(`${path} ${brief(before)} → ${brief(after)}`);
  // What happens to an entity is not a change of the event that refers to it.
  else if (!before.isEntity && !after.isEntity) compareEntries(before, after, `${path}.`, changes);
}

const brief = (value: Snapshot): string => (value.isEntity && value.text) || valuePreview(value);
