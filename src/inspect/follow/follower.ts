// The observer that all inspection tools share. It turns the bus's hook calls into the records defined in notes.ts.

import type { Bus } from "../../core/bus.js";
import type { BusId } from "../../core/keys.js";
import {
  Broadcast,
  currentCause,
  currentTask,
  currentWalk,
  type Delivery,
  type EndDelivery,
  type EndTurn,
  isConsumed,
  isLooping,
  type Observer,
  observe,
  type Path,
  routeKind,
  type TurnResult,
  Walk,
} from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import { NOT_COPIED } from "../fields/snapshot.js";
import { prototypeOf } from "../lineage.js";
import { BroadcastFolder, RecentBroadcasts } from "./broadcasts.js";
import { FieldCopier } from "./field-copier.js";
import { type Frame, newFrame, type Run } from "./frames.js";
import { type FollowedDelivery, MAX_PUBLISHED, type Turn, type TurnOutcome, type Visit } from "./notes.js";
import { isSafeToWatch, notePromise } from "./promises.js";
import type { Tool } from "./tool.js";

/** How many of the events that actions swap in are copied in one delivery. */
const MAX_SWAPS = 100;
const NONE: readonly StoredAction[] = [];

/** What is remembered of a delivery that may cause others later. */
interface Cause<State> {
  readonly number: number;
  readonly state: State | undefined;
}

/** Follows a bus for one tool. It sees only the deliveries that begin while it is attached. */
export class Follower<State> implements Observer {
  /** How many deliveries have begun. */
  deliveries = 0;
  readonly #bus: Bus;
  readonly #tool: Tool<State>;
  readonly #copier: FieldCopier | undefined;
  readonly #causes = new WeakMap<Delivery, Cause<State>>();
  readonly #endedWalks = new WeakSet<Walk>();
  readonly #broadcasts = new RecentBroadcasts();
  #frame: Frame<State> | undefined;
  /** The last reading of the clock. Reading it is slow, so the end time of one turn is the start time of the next. */
  #now = 0;

  constructor(bus: Bus, tool: Tool<State>) {
    this.#bus = bus;
    this.#tool = tool;
    this.#copier = tool.copiesFields && new FieldCopier(bus, tool.copiesFields);
  }

  /**
   * Follows the bus until the returned function is called. If it is attached again, the numbering of deliveries
   * continues.
   */
  attach(): () => void {
    return observe(this.#bus, this);
  }

  get isIdle(): boolean {
    return this.#frame === undefined;
  }

  /** Whether the delivery of this number is in progress. */
  isRunning(number: number): boolean {
    let frame = this.#frame;
    while (frame && frame.run.delivery.number > number) frame = frame.outer;
    return frame?.run.delivery.number === number;
  }

  /** The finished delivery that caused the current publish, as when a pool task sends an event back. */
  earlierCause(): Cause<State> | undefined {
    const delivery = currentCause(this.#bus);
    return delivery && this.#causes.get(delivery);
  }

  added(stored: StoredAction, count: number): void {
    this.#tool.added?.(stored, count);
  }

  delivery(event: object, id: BusId, path: Path | undefined): EndDelivery | undefined {
    const tool = this.#tool;
    if (tool.isIgnoring?.()) return undefined;
    const outer = this.#frame;
    const earlier = outer ? undefined : this.earlierCause();
    const delivery: FollowedDelivery = {
      number: ++this.deliveries,
      cause: (outer?.run.delivery ?? earlier)?.number,
      by: outer?.turn,
      task: outer ? undefined : currentTask(this.#bus),
      link: undefined,
      prototype: prototypeOf(event),
      id,
      path: undefined,
      broadcast: undefined,
      fields: undefined,
      time: 0,
      duration: undefined,
      consumed: false,
      swaps: 0,
      compared: 0,
      visits: 0,
      isCutShort: false,
      turns: 0,
      stoppedBy: undefined,
    };
    if (delivery.by) {
      delivery.by.published ??= { first: [], count: 0 };
      if (delivery.by.published.count++ < MAX_PUBLISHED) delivery.by.published.first.push(delivery);
    }
    const state = tool.deliveryBegan(event, delivery, path, (outer?.run ?? earlier)?.state);
    const frame = newFrame(outer, this.#newRun(delivery, state, path), event, currentWalk(this.#bus), undefined, NONE);
    if (state !== undefined) {
      this.#copier?.noteId(id);
      frame.watched = this.#copier?.watch(event);
      delivery.fields = frame.watched?.fields;
      delivery.time = this.#readClock();
    }
    this.#frame = frame;
    return (consumed, gathered) => {
      delivery.consumed = consumed;
      delivery.link = gathered?.link;
      // `gathered` exists only if some code asked for this delivery's identity, and only such a delivery can be a cause
      // later. The others skip the WeakMap.
      if (gathered) this.#causes.set(gathered, { number: delivery.number, state });
      this.#frame = outer;
      if (state !== undefined) {
        delivery.duration = (tool.timesTurns ? this.#now : performance.now()) - delivery.time;
        tool.deliveryEnded?.(delivery, gathered?.awaited === true, state);
      }
      if (!outer) tool.outermostEnded?.();
    };
  }

  #newRun(delivery: FollowedDelivery, state: State | undefined, path: Path | undefined): Run<State> {
    const explains = state !== undefined && this.#tool.notesMisses;
    if (!explains || !(path instanceof Broadcast)) {
      if (explains) delivery.path = path;
      return { delivery, state, folding: undefined };
    }
    const folder = new BroadcastFolder(path, {
      report: (turn) => this.#report(turn, state),
      standsAlone: (id) => this.#tool.standsAlone?.(id) === true,
    });
    delivery.broadcast = folder.note;
    this.#broadcasts.add(delivery.prototype, folder.note);
    return { delivery, state, folding: { folder, top: new Walk(this.#bus, "broadcast", [delivery.id]) } };
  }

  ignoresVisits(): boolean {
    const run = this.#frame?.run;
    return run?.state === undefined || run.delivery.isCutShort;
  }

  visit(event: object, id: BusId, matches: () => StoredAction[]): (() => void) | undefined {
    const tool = this.#tool;
    const outer = this.#frame;
    if (outer?.run.state === undefined || tool.isIgnoring?.()) return undefined;
    const { delivery, state, folding } = outer.run;
    if (++delivery.visits > (tool.maxVisits ?? Infinity)) {
      delivery.isCutShort = true;
      return undefined;
    }
    this.#copier?.noteId(id);
    // What the action has changed before this hop is its own doing, and not that of the actions at `id`.
    if (outer.turn) this.#noteChanges(outer, outer.turn);
    const walk = currentWalk(this.#bus);
    const own = walk === outer.walk ? undefined : walk;
    const capturing = !!own?.capturing;
    const due = tool.notesMisses ? matches() : NONE;
    const isUnmatched = tool.notesMisses && due.length === 0;
    // Most IDs have no capture-phase actions, so that is not reported as unmatched.
    if (isUnmatched && capturing) return undefined;
    if (isUnmatched && tool.timesTurns) this.#readClock();
    let { watched } = outer;
    let swappedFields = outer.visit?.swappedFields;
    if (this.#copier && event !== outer.event) {
      watched = delivery.swaps++ < MAX_SWAPS ? this.#copier.watch(event) : undefined;
      swappedFields = watched?.fields ?? NOT_COPIED;
    }
    const visit: Visit = {
      delivery,
      by: outer.turn,
      prototype: prototypeOf(event),
      swappedFields,
      id,
      walk: folding && own?.kind === "broadcast" ? folding.top : own,
      capturing,
      endedSubtree: false,
    };
    this.#frame = newFrame(outer, outer.run, event, walk, visit, due);
    this.#frame.watched = watched;
    tool.visitBegan?.(event, visit, state);
    if (isUnmatched) this.#note(this.#frame, undefined, "unmatched");
    return this.#endVisit;
  }

  // A visit or a turn always ends in the frame in which it began. So one shared function can end them all, without a
  // closure for each.
  readonly #endVisit = (): void => {
    const frame = this.#frame;
    if (!frame?.visit) return;
    if (!frame.run.delivery.isCutShort) this.#noteMisses(frame, undefined);
    if (frame.visit.walk?.kind === "broadcast") this.#leaveNode(frame.visit, frame.walk as Walk);
    this.#frame = frame.outer;
    this.#tool.visitEnded?.();
  };

  /** In a broadcast, a consume and a `stopPropagation` last only until the visit of their node ends. */
  #leaveNode(visit: Visit, walk: Walk): void {
    if (isLooping(this.#bus)) return;
    visit.endedSubtree = walk.stopped || isConsumed(this.#bus);
    visit.delivery.stoppedBy = undefined;
    if (walk.stopped) this.#endedWalks.delete(walk);
  }

  turn(stored: StoredAction): EndTurn | undefined {
    const frame = this.#frame;
    if (!frame?.visit || frame.run.delivery.isCutShort || this.#tool.isIgnoring?.()) return undefined;
    // A turn cannot begin in a stopped delivery, so any earlier consume ended only a branch.
    frame.run.delivery.stoppedBy = undefined;
    // The clock is read here and not when the visit begins, so that time spent in other observers is not counted.
    if (!frame.hasHadTurn && this.#tool.timesTurns) this.#readClock();
    frame.hasHadTurn = true;
    this.#noteMisses(frame, stored);
    frame.turn = this.#note(frame, stored, "running");
    frame.wasWalking = frame.walk?.stopped === false;
    return this.#endTurn;
  }

  readonly #endTurn: EndTurn = (outcome, result) => {
    const frame = this.#frame;
    if (!frame?.turn) return;
    const { turn, walk, run } = frame;
    frame.turn = undefined;
    if (this.#tool.timesTurns) this.#noteDuration(turn);
    this.#noteOutcome(turn, outcome, result);
    this.#noteChanges(frame, turn);
    if (!run.delivery.isCutShort && frame.wasWalking && walk?.stopped && !this.#endedWalks.has(walk)) {
      this.#endedWalks.add(walk);
      turn.endedWalk = true;
    }
    const shown = run.folding?.folder.ended(turn) ?? turn;
    if (turn.promised && this.#copier) this.#watch(turn, shown, result as Promise<unknown>, run.state as State);
    this.#tool.turnEnded?.(turn, result, run.state as State);
  };

  /** `shown` is the turn that stands for `turn`. It shows its own promise, or else the first that was rejected. */
  #watch(turn: Turn, shown: Turn, promise: Promise<unknown>, state: State): void {
    // A subclass of Promise may start its work only at a `then`.
    if (prototypeOf(promise) !== Promise.prototype) return;
    if (!this.#tool.watchesAllPromises && !isSafeToWatch(this.#bus, (turn.stored as StoredAction).action)) return;
    turn.promise = notePromise(this.#bus, promise, () => {
      if (turn.promise?.state === "rejected" && shown.promise?.state !== "rejected") shown.promise = turn.promise;
      if (shown.promise === turn.promise) this.#tool.promiseSettled?.(shown, state);
    });
  }

  #noteChanges({ event, watched, run }: Frame<State>, turn: Turn): void {
    if (!watched || run.delivery.isCutShort || !this.#runsUserCode(turn)) return;
    this.#copier?.noteChanges(event, watched, turn);
    // The time of the comparison is not that of the next action.
    if (this.#tool.timesTurns) this.#readClock();
  }

  #readClock(): number {
    this.#now = performance.now();
    return this.#now;
  }

  #noteDuration(turn: Turn): void {
    if (this.#runsUserCode(turn)) this.#readClock();
    turn.duration = this.#now - turn.time;
  }

  /** False for a route without a condition, which cannot change the event and takes no time worth measuring. */
  #runsUserCode(turn: Turn): boolean {
    const stored = turn.stored as StoredAction;
    return !!stored.condition || !routeKind(this.#bus, stored);
  }

  #noteOutcome(turn: Turn, outcome: TurnResult, result: unknown): void {
    const { delivery } = turn.visit;
    const hasLooped = isLooping(this.#bus);
    turn.outcome = outcome;
    if (outcome === "threw") turn.error = result;
    else turn.promised = result instanceof Promise;
    if (delivery.isCutShort) return;
    // Nested turns end from the inside out, so the first turn to end in a stopped delivery is the one that stopped it.
    if (!hasLooped && !isConsumed(this.#bus)) delivery.stoppedBy = undefined;
    else if (!delivery.stoppedBy) {
      delivery.stoppedBy = turn;
      turn.stop = hasLooped ? "loop" : outcome === "false" ? "condition" : "action";
      if (outcome !== "threw") turn.outcome = turn.stop === "loop" ? "looped" : "consumed";
    }
  }

  /** Reports the EventActions that matched but had no turn: those before `upTo`, or all that are left. */
  #noteMisses(frame: Frame<State>, upTo: StoredAction | undefined): void {
    const { due, run } = frame;
    while (frame.next < due.length) {
      const stored = due[frame.next++];
      if (stored === upTo) return;
      this.#note(frame, stored, run.delivery.stoppedBy ? "skipped" : "removed");
    }
  }

  /** Creates a turn, and reports it to the tool unless it is folded. The frame must belong to a visit. */
  #note({ run, visit }: Frame<State>, stored: StoredAction | undefined, outcome: TurnOutcome): Turn {
    const { delivery, state, folding } = run;
    const turn: Turn = {
      visit: visit as Visit,
      stored,
      time: this.#tool.timesTurns ? this.#now : delivery.time,
      duration: 0,
      count: 1,
      outcome,
      error: undefined,
      changes: undefined,
      promised: false,
      promise: undefined,
      stop: undefined,
      endedWalk: false,
      published: undefined,
      skippedBy: outcome === "skipped" ? delivery.stoppedBy : undefined,
    };
    if (!folding) this.#report(turn, state as State);
    else {
      folding.folder.began(turn);
      if (outcome !== "running") folding.folder.ended(turn);
    }
    return turn;
  }

  #report(turn: Turn, state: State): void {
    turn.visit.delivery.turns++;
    this.#tool.turnBegan?.(turn, state);
  }
}
