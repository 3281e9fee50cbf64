// Makes a broadcast one step. An EventAction that has the same outcome at thousands of nodes of one class is reported to
// the tool once, as a turn with a count.

import { ANY, type BusId } from "../../core/keys.js";
import type { Broadcast } from "../../core/seam.js";
import { Fifo } from "../../support/fifo.js";
import { addTo, FOLD, obtain, type Some } from "../grouping.js";
import { isClassId, prototypeOfId } from "../lineage.js";
import { errorText, namePattern, withoutSerials } from "../names.js";
import { type BroadcastNote, MAX_PUBLISHED, type Turn } from "./notes.js";

/** The most nodes that are kept from the earlier broadcasts of one event class. The latest one keeps all of its nodes. */
const MAX_WHOLE_NODES = 20_000;

/** Even a broadcast to one node keeps its delivery in memory, so each counts as a few nodes more than it has. */
const weightOf = ({ size }: BroadcastNote): number => size + 20;

/** What the folder needs of its follower. */
interface Reporter {
  report(turn: Turn): void;
  /** Whether the turns at this ID are never folded. */
  standsAlone(id: BusId): boolean;
}

/** Folds the turns of one broadcast, including those of the hops that are made in it. */
export class BroadcastFolder {
  readonly note: BroadcastNote;
  readonly #turns: Turn[] = [];
  readonly #reporter: Reporter;
  /** The turns that others can be folded into, by the kind of their ID and then by their EventAction. */
  readonly #firsts = new Map<unknown, Map<unknown, Some<Turn>>>();

  constructor(walk: Broadcast, reporter: Reporter) {
    this.note = { size: walk.ids.length, whole: { walk, turns: this.#turns } };
    this.#reporter = reporter;
  }

  /** The first turn of its kind is reported at once. Whether a later one is reported depends on its outcome. */
  began(turn: Turn): void {
    this.#turns.push(turn);
    turn.count = 0;
    if (!this.#mayFold(turn) || !this.#firstsAt(turn).has(actionKey(turn))) this.#report(turn);
  }

  /** Returns the turn that stands for `turn` from now on, which may be `turn` itself. */
  ended(turn: Turn): Turn {
    if (!this.#mayFold(turn)) return turn;
    const firsts = this.#firstsAt(turn);
    const key = actionKey(turn);
    const first = firsts.get(key)?.find((each) => endedAlike(each, turn));
    if (first && turn.count === 0) return foldInto(first, turn);
    if (!first) addTo(firsts, key, turn);
    this.#report(turn);
    return turn;
  }

  #mayFold({ visit }: Turn): boolean {
    return this.note.size >= FOLD && !this.#reporter.standsAlone(visit.id);
  }

  #firstsAt({ visit: { id } }: Turn): Map<unknown, Some<Turn>> {
    return obtain(this.#firsts, prototypeOfId(id) ?? typeof id, () => new Map());
  }

  /** Reports a turn once. If it is inside a hop, the turn that made the hop is reported first. */
  #report(turn: Turn): void {
    if (turn.count > 0) return;
    if (turn.visit.by) this.#report(turn.visit.by);
    turn.count = 1;
    this.#reporter.report(turn);
  }
}

/** Where each node has an EventAction of its own, those of the same name count as one. */
function actionKey({ stored }: Turn): unknown {
  return !stored || stored.id === ANY || isClassId(stored.id) ? stored : namePattern(stored);
}

function endedAlike(first: Turn, turn: Turn): boolean {
  return (
    first.outcome === turn.outcome &&
    first.stop === turn.stop &&
    first.endedWalk === turn.endedWalk &&
    (turn.changes === undefined || first.changes !== undefined) &&
    first.promised === turn.promised &&
    first.visit.prototype === turn.visit.prototype &&
    first.visit.walk?.kind === turn.visit.walk?.kind &&
    (turn.outcome !== "threw" || withoutSerials(errorText(first.error)) === withoutSerials(errorText(turn.error)))
  );
}

function foldInto(first: Turn, { duration, published }: Turn): Turn {
  first.count++;
  first.duration += duration;
  if (published) {
    first.published ??= { first: [], count: 0 };
    first.published.first.push(...published.first.slice(0, MAX_PUBLISHED - first.published.first.length));
    first.published.count += published.count;
  }
  return first;
}

/** Lets the older broadcasts of each event class drop their nodes. A game makes one in every frame. */
export class RecentBroadcasts {
  readonly #byClass = new WeakMap<object, { notes: Fifo<BroadcastNote>; nodes: number }>();

  add(prototype: object, note: BroadcastNote): void {
    const recent = this.#byClass.get(prototype) ?? { notes: new Fifo<BroadcastNote>(), nodes: 0 };
    this.#byClass.set(prototype, recent);
    while (recent.nodes > MAX_WHOLE_NODES) {
      const oldest = recent.notes.shift() as BroadcastNote;
      oldest.whole = undefined;
      recent.nodes -= weightOf(oldest);
    }
    recent.notes.push(note);
    recent.nodes += weightOf(note);
  }
}
