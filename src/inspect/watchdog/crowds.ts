import { KeyMap } from "../../core/key-map.js";
import type { StoredAction } from "../../core/types.js";
import { groupBy } from "../grouping.js";

/** Remembers how crowded each key was at its last warning. The next comes at twice that, so a leak is no flood. */
export class Crowds {
  readonly #bubbling = new WeakMap<object, KeyMap<number>>();
  readonly #capturing = new WeakMap<object, KeyMap<number>>();

  constructor(readonly maxActions: number) {}

  /** Whether the key of this EventAction, which now has `count` of them, is due a warning. */
  isWorse({ type, id, capture }: StoredAction, count: number): boolean {
    const byClass = capture ? this.#capturing : this.#bubbling;
    const byId = byClass.get(type.prototype) ?? new KeyMap<number>();
    byClass.set(type.prototype, byId);
    // A key that was empty in between starts afresh.
    if (count === 1) byId.delete(id);
    if (count <= this.maxActions || count < 2 * (byId.get(id) ?? 0)) return false;
    byId.set(id, count);
    return true;
  }
}

/** The EventActions of each class, ID and phase. */
export function byKey(actions: StoredAction[]): StoredAction[][] {
  const split = (groups: StoredAction[][], keyOf: (stored: StoredAction) => unknown): StoredAction[][] =>
    groups.flatMap((group) => [...groupBy(group, keyOf).values()]);
  const byId = split([actions], ({ id }) => id);
  const byClass = split(byId, ({ type }) => type.prototype);
  return split(byClass, ({ capture }) => capture);
}
