// The one observer that every tool stands on. It turns the calls of the bus into the notes of `notes.ts`.

import type { Bus } from "../../core/bus.js";
import type { BusId } from "../../core/keys.js";
import {
  currentCause,
  currentWalk,
  type Delivery,
  type EndDelivery,
  type EndTurn,
  isConsumed,
  isLooping,
  type Observer,
  type Outcome,
  observe,
  type Path,
  routeKind,
  type Walk,
} from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import { prototypeOf } from "../lineage.js";
import type { FollowedDelivery, Turn, TurnOutcome, Visit } from "./notes.js";

const MAX_PUBLISHED = 5;
const NONE: readonly StoredAction[] = [];

/**
 * What a Follower tells. `State` is what the tool has for one delivery: it makes that as the delivery begins, and gets
 * it back with all that happens in it. No method may throw.
 */
export interface Tool<State> {
  /** Whether each turn is timed. If not, only deliveries are, which spares a look at the clock for each turn. */
  readonly timesTurns: boolean;
  /** Whether `turnBegan` is also told of what had no turn: the `skipped`, the `removed` and the `unmatched`. */
  readonly notesMisses: boolean;
  /** While this is true, what the bus does is not followed, and not even counted. */
  isDeaf?(): boolean;
  /** Unless there is a result, nothing more is heard of this delivery. `cause` is the state of the one that led to it. */
  deliveryBegan(
    event: object,
    delivery: FollowedDelivery,
    path: Path | undefined,
    cause: State | undefined,
  ): State | undefined;
  visitBegan?(event: object, visit: Visit, state: State): void;
  /** The turn's outcome and duration are filled in when it ends. */
  turnBegan?(turn: Turn, state: State): void;
  /** `result` is what the action returned, or what was thrown. */
  turnEnded?(turn: Turn, result: unknown, state: State): void;
  visitEnded?(): void;
  /** `isAsync` is true for a `publishAsync`. */
  deliveryEnded?(delivery: FollowedDelivery, isAsync: boolean, state: State): void;
  /** The outermost delivery is over, whether or not the tool took it. */
  rest?(): void;
  /** An EventAction was registered. With it, its class and ID have `count` of them, in its phase. */
  added?(stored: StoredAction, count: number): void;
}

/** A delivery, as the cause of others. */
interface Cause<State> {
  readonly number: number;
  readonly state: State | undefined;
}

/** Where the bus is. A delivery and a visit each start a frame. */
interface Frame<State> {
  readonly outer: Frame<State> | undefined;
  readonly delivery: FollowedDelivery;
  /** Undefined in a delivery that the tool passed over. */
  readonly state: State | undefined;
  /** The innermost walk when the frame began. A visit under a newer one is a step of that. */
  readonly walk: Walk | undefined;
  readonly visit: Visit | undefined;
  /** The EventActions that matched as the visit began. Those before `next` are accounted for. */
  readonly due: readonly StoredAction[];
  next: number;
  hasHadTurn: boolean;
  turn: Turn | undefined;
  /** Whether the walk was still going on when that turn began. */
  wasWalking: boolean;
}

function newFrame<State>(
  outer: Frame<State> | undefined,
  delivery: FollowedDelivery,
  state: State | undefined,
  walk: Walk | undefined,
  visit: Visit | undefined,
  due: readonly StoredAction[],
): Frame<State> {
  return { outer, delivery, state, walk, visit, due, next: 0, hasHadTurn: false, turn: undefined, wasWalking: false };
}

/** Follows a bus for one tool. It sees only the deliveries that begin while it is attached. */
export class Follower<State> implements Observer {
  /** How many deliveries have begun. */
  deliveries = 0;
  readonly #bus: Bus;
  readonly #tool: Tool<State>;
  readonly #causes = new WeakMap<Delivery, Cause<State>>();
  readonly #endedWalks = new WeakSet<Walk>();
  #frame: Frame<State> | undefined;
  /** The clock is slow to read, so a turn begins when the one before it ended. */
  #now = 0;

  constructor(bus: Bus, tool: Tool<State>) {
    this.#bus = bus;
    this.#tool = tool;
  }

  /** Follows the bus until the result is called. After that it can be attached again, and counts on. */
  attach(): () => void {
    return observe(this.#bus, this);
  }

  get isAtRest(): boolean {
    return this.#frame === undefined;
  }

  /** Whether the delivery of this number is in progress. */
  isRunning(number: number): boolean {
    let frame = this.#frame;
    while (frame && frame.delivery.number > number) frame = frame.outer;
    return frame?.delivery.number === number;
  }

  /** The delivery on whose behalf something is being published later, as what a pool task sends back is. */
  earlierCause(): Cause<State> | undefined {
    const delivery = currentCause(this.#bus);
    return delivery && this.#causes.get(delivery);
  }

  added(stored: StoredAction, count: number): void {
    this.#tool.added?.(stored, count);
  }

  delivery(event: object, id: BusId, path: Path | undefined): EndDelivery | undefined {
    const tool = this.#tool;
    if (tool.isDeaf?.()) return undefined;
    const outer = this.#frame;
    const earlier = outer ? undefined : this.earlierCause();
    const delivery: FollowedDelivery = {
      number: ++this.deliveries,
      cause: (outer?.delivery ?? earlier)?.number,
      by: outer?.turn,
      prototype: prototypeOf(event),
      id,
      time: 0,
      duration: undefined,
      consumed: false,
      turns: 0,
      stoppedBy: undefined,
    };
    if (delivery.by) {
      delivery.by.published ??= { first: [], count: 0 };
      if (delivery.by.published.count++ < MAX_PUBLISHED) delivery.by.published.first.push(delivery);
    }
    const state = tool.deliveryBegan(event, delivery, path, (outer ?? earlier)?.state);
    if (state !== undefined) delivery.time = this.#readClock();
    this.#frame = newFrame(outer, delivery, state, currentWalk(this.#bus), undefined, NONE);
    return (consumed, gathered) => {
      delivery.consumed = consumed;
      // Only a delivery that somebody has asked to identify can be named as a cause later. Most are spared the WeakMap.
      if (gathered) this.#causes.set(gathered, { number: delivery.number, state });
      this.#frame = outer;
      if (state !== undefined) {
        delivery.duration = (tool.timesTurns ? this.#now : performance.now()) - delivery.time;
        tool.deliveryEnded?.(delivery, gathered?.awaited === true, state);
      }
      if (!outer) tool.rest?.();
    };
  }

  visit(event: object, id: BusId, matches: () => StoredAction[]): (() => void) | undefined {
    const tool = this.#tool;
    const outer = this.#frame;
    if (outer?.state === undefined || tool.isDeaf?.()) return undefined;
    const { delivery, state } = outer;
    const walk = currentWalk(this.#bus);
    const own = walk === outer.walk ? undefined : walk;
    const capturing = !!own?.capturing;
    const due = tool.notesMisses ? matches() : NONE;
    const isUnmatched = tool.notesMisses && due.length === 0;
    // Most IDs have nothing for the capture phase, and that is no miss.
    if (isUnmatched && capturing) return undefined;
    if (isUnmatched && tool.timesTurns) this.#readClock();
    const visit: Visit = { delivery, by: outer.turn, prototype: prototypeOf(event), id, walk: own, capturing };
    this.#frame = newFrame(outer, delivery, state, walk, visit, due);
    tool.visitBegan?.(event, visit, state);
    if (isUnmatched) this.#note(this.#frame, undefined, "unmatched");
    return this.#endVisit;
  }

  // Visits and turns end in the frame that they began in, so one function serves them all, and no closure is made.
  readonly #endVisit = (): void => {
    const frame = this.#frame;
    if (!frame?.visit) return;
    this.#noteMisses(frame, undefined);
    this.#frame = frame.outer;
    this.#tool.visitEnded?.();
  };

  turn(stored: StoredAction): EndTurn | undefined {
    const frame = this.#frame;
    if (!frame?.visit || this.#tool.isDeaf?.()) return undefined;
    // A turn begins only while nothing stops the delivery, so an earlier consume was a branch's.
    frame.delivery.stoppedBy = undefined;
    // Not as the visit begins, since another observer may take its time after that.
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
    const { turn, walk } = frame;
    frame.turn = undefined;
    if (this.#tool.timesTurns) this.#noteDuration(turn);
    this.#noteOutcome(turn, outcome, result);
    if (frame.wasWalking && walk?.stopped && !this.#endedWalks.has(walk)) {
      this.#endedWalks.add(walk);
      turn.endedWalk = true;
    }
    this.#tool.turnEnded?.(turn, result, frame.state as State);
  };

  #readClock(): number {
    this.#now = performance.now();
    return this.#now;
  }

  #noteDuration(turn: Turn): void {
    const stored = turn.stored as StoredAction;
    // A bare route calls nothing of the user's, so the time is still up to date.
    if (stored.condition || !routeKind(this.#bus, stored)) this.#readClock();
    turn.duration = this.#now - turn.time;
  }

  #noteOutcome(turn: Turn, outcome: Outcome, result: unknown): void {
    const { delivery } = turn.visit;
    const hasLooped = isLooping(this.#bus);
    turn.outcome = outcome;
    if (outcome === "threw") turn.error = result;
    else turn.promised = result instanceof Promise;
    // Turns end from the inside out, so the first to end under a stop is the one that caused it.
    if (!hasLooped && !isConsumed(this.#bus)) delivery.stoppedBy = undefined;
    else if (!delivery.stoppedBy) {
      delivery.stoppedBy = turn;
      turn.stop = hasLooped ? "loop" : outcome === "false" ? "condition" : "action";
      if (outcome !== "threw") turn.outcome = turn.stop === "loop" ? "looped" : "consumed";
    }
  }

  /** Accounts for the EventActions that had no turn: those before `upTo`, or all that are left. */
  #noteMisses(frame: Frame<State>, upTo: StoredAction | undefined): void {
    const { due, delivery } = frame;
    while (frame.next < due.length) {
      const stored = due[frame.next++];
      if (stored === upTo) return;
      this.#note(frame, stored, delivery.stoppedBy ? "skipped" : "removed");
    }
  }

  /** `frame` is that of a visit. */
  #note({ delivery, visit, state }: Frame<State>, stored: StoredAction | undefined, outcome: TurnOutcome): Turn {
    const turn: Turn = {
      visit: visit as Visit,
      stored,
      time: this.#tool.timesTurns ? this.#now : delivery.time,
      duration: 0,
      outcome,
      error: undefined,
      promised: false,
      stop: undefined,
      endedWalk: false,
      published: undefined,
      skippedBy: outcome === "skipped" ? delivery.stoppedBy : undefined,
    };
    delivery.turns++;
    this.#tool.turnBegan?.(turn, state as State);
    return turn;
  }
}
