import type { BusId } from "../../core/keys.js";
import type { StoredAction } from "../../core/types.js";
import type { Visit } from "../follow/notes.js";
import { remembered } from "../names.js";

/** A hop, publish or dispatch that an action was seen to make. */
export interface TracedHop {
  /** A `republish` or `branch`, a `publish`, or a step of a Tree's or Layers' `dispatch`. */
  readonly kind: "hop" | "publish" | "dispatch";
  /** The prototype of the event that the action was given. */
  readonly from: object;
  /** The prototype of the event that it sent. */
  readonly sent: object;
  readonly id: BusId;
  count: number;
  /** When it was last taken. */
  time: number;
}

let serials = 0;
/** A unique number for each class, for use in keys. The name would not do, since two classes may share one. */
export const serialOf = remembered(() => String(serials++));

/** Counts the hops and publishes that are made from inside actions, which no registration shows. */
export class TracedHops {
  /** Increases whenever a hop is seen for the first time. */
  version = 0;
  readonly #byAction = new Map<StoredAction, Map<BusId, Map<string, TracedHop>>>();

  add(visit: Visit): void {
    const { id, prototype: sent, delivery } = visit;
    const by = visit.by ?? delivery.by;
    if (!by?.stored || visit.capturing) return;
    const kind = visit.walk ? "dispatch" : visit.by ? "hop" : "publish";
    const from = by.visit.prototype;
    const byId = this.#byAction.get(by.stored) ?? new Map<BusId, Map<string, TracedHop>>();
    const hops = byId.get(id) ?? new Map<string, TracedHop>();
    const key = `${kind} ${serialOf(from)} ${serialOf(sent)}`;
    let hop = hops.get(key);
    if (!hop) {
      hop = { kind, from, sent, id, count: 0, time: 0 };
      this.#byAction.set(by.stored, byId.set(id, hops.set(key, hop)));
      this.version++;
    }
    hop.count++;
    hop.time = delivery.time;
  }

  of(stored: StoredAction): TracedHop[] {
    const byId = this.#byAction.get(stored);
    return byId ? [...byId.values()].flatMap((hops) => [...hops.values()]) : [];
  }

  /** Forgets each hop that `keep` refuses. */
  prune(keep: (stored: StoredAction, hop: TracedHop) => boolean): void {
    for (const [stored, byId] of this.#byAction) {
      for (const [id, hops] of byId) if (![...hops.values()].some((hop) => keep(stored, hop))) byId.delete(id);
      if (!byId.size) this.#byAction.delete(stored);
    }
  }
}
