import type { BusId } from "../../core/keys.js";
import type { Path } from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import type { Visit } from "../follow/notes.js";
import { remembered } from "../names.js";

/** A hop, publish or dispatch that an action was seen to make. */
export interface TracedHop {
  /** A `republish` or `branch`, a `publish` of a bus or a Tree, a `dispatch` of a Tree or Layers, or a `broadcast`. */
  readonly kind: "hop" | "publish" | "dispatch" | "broadcast";
  /** The kind of walk, if it is one. `id` is then a layer, the target in a tree, or the top node of a broadcast. */
  readonly along: Path["kind"] | undefined;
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

function kindOf({ by, walk }: Visit): TracedHop["kind"] {
  if (walk?.kind === "broadcast") return "broadcast";
  if (by) return walk ? "dispatch" : "hop";
  return walk?.kind === "layers" ? "dispatch" : "publish";
}

/** Counts the hops and publishes that are made from inside actions, which no registration shows. */
export class TracedHops {
  /** Increases whenever a hop is seen for the first time. */
  version = 0;
  /** How many hops it holds. */
  size = 0;
  readonly #byAction = new Map<StoredAction, Map<BusId, Map<string, TracedHop>>>();
  readonly #countedWalks = new WeakSet<Path>();

  /** With `limit` hops, it takes no new ones. */
  constructor(readonly limit = Infinity) {}

  add(visit: Visit): void {
    const { prototype: sent, delivery, walk } = visit;
    const by = visit.by ?? delivery.by;
    if (!by?.stored) return;
    let { id } = visit;
    if (walk && walk.kind !== "layers") {
      // A walk through a tree is one step, however many nodes it visits.
      if (this.#countedWalks.has(walk)) return;
      this.#countedWalks.add(walk);
      id = walk.ids[0] as BusId;
    }
    const kind = kindOf(visit);
    const from = by.visit.prototype;
    const byId = this.#byAction.get(by.stored) ?? new Map<BusId, Map<string, TracedHop>>();
    const hops = byId.get(id) ?? new Map<string, TracedHop>();
    const key = `${kind} ${walk?.kind} ${serialOf(from)} ${serialOf(sent)}`;
    let hop = hops.get(key);
    if (!hop) {
      if (this.size >= this.limit) return;
      this.size++;
      hop = { kind, along: walk?.kind, from, sent, id, count: 0, time: 0 };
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
  prune(keep: (hop: TracedHop) => boolean): void {
    for (const [stored, byId] of this.#byAction) {
      for (const [id, hops] of byId) {
        if ([...hops.values()].some(keep)) continue;
        byId.delete(id);
        this.size -= hops.size;
      }
      if (!byId.size) this.#byAction.delete(stored);
    }
  }
}
