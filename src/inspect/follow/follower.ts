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
  routeKind,
  type Walk,
} from "../../core/seam.js";
import type { StoredAction } from "../../core/types.js";
import { prototypeOf } from "../names.js";
import type { UserCallbacks } from "./callbacks.js";
import type { FollowedDelivery, Turn, TurnOutcome, Visit } from "./notes.js";

const MAX_PUBLISHED = 5;
const NONE: readonly StoredAction[] = [];

/** Takes what a Follower notes. No method may throw. */
export interface Sink {
  /** A delivery begins. Unless the result is true, nothing more is heard of it. */
  accept(event: object, delivery: FollowedDelivery): boolean;
  visit(event: object, visit: Visit): void;
  /** A turn begins. Its outcome and duration are filled in when it ends. */
  turn(turn: Turn): void;
  /** An EventAction was registered. */
  registered?(): void;
  /** The outermost delivery is over. */
  rest?(): void;
  /** Whether each turn is timed. If not, only deliveries are, which spares a look at the clock for each turn. */
  readonly timed: boolean;
}

/** Where the bus is. A delivery and a visit each start a frame. */
interface Frame {
  readonly outer: Frame | undefined;
  readonly delivery: FollowedDelivery;
  readonly accepted: boolean;
  /** The innermost walk when the frame began. A visit under a newer one is a step of that. */
  readonly walk: Walk | undefined;
  readonly visit: Visit | undefined;
  /** The EventActions that matched as the visit began. Those before `next` are accounted for. */
  readonly waiting: readonly StoredAction[];
  next: number;
  turn: Turn | undefined;
  /** Whether the walk was still going on when that turn began. */
  wasWalking: boolean;
}

function newFrame(
  outer: Frame | undefined,
  delivery: FollowedDelivery,
  accepted: boolean,
  walk: Walk | undefined,
  visit: Visit | undefined,
  waiting: readonly StoredAction[],
): Frame {
  return { outer, delivery, accepted, walk, visit, waiting, next: 0, turn: undefined, wasWalking: false };
}

/** Follows a bus, and notes what happens as deliveries, visits and turns. */
export class Follower implements Observer {
  /** How many deliveries have begun. */
  deliveries = 0;
  readonly #bus: Bus;
  readonly #callbacks: UserCallbacks;
  readonly #sink: Sink;
  readonly #numbers = new WeakMap<Delivery, number>();
  readonly #endedWalks = new WeakSet<Walk>();
  #frame: Frame | undefined;
  /** The clock is slow to read, so a turn begins when the one before it ended. */
  #now = 0;

  constructor(bus: Bus, callbacks: UserCallbacks, sink: Sink) {
    this.#bus = bus;
    this.#callbacks = callbacks;
    this.#sink = sink;
  }

  /** Whether the delivery of this number is in progress. */
  isRunning(number: number): boolean {
    let frame = this.#frame;
    while (frame && frame.delivery.number > number) frame = frame.outer;
    return frame?.delivery.number === number;
  }

  added(): void {
    this.#sink.registered?.();
  }

  delivery(event: object, id: BusId): EndDelivery | undefined {
    if (this.#callbacks.active) return undefined;
    const bus = this.#bus;
    const outer = this.#frame;
    const later = currentCause(bus);
    const delivery: FollowedDelivery = {
      number: ++this.deliveries,
      cause: outer ? outer.delivery.number : later && this.#numbers.get(later),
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
    const accepted = this.#sink.accept(event, delivery);
    if (accepted) delivery.time = this.#readClock();
    this.#frame = newFrame(outer, delivery, accepted, currentWalk(bus), undefined, NONE);
    return (consumed, record) => {
      if (accepted) delivery.duration = (this.#sink.timed ? this.#now : performance.now()) - delivery.time;
      delivery.consumed = consumed;
      // Only a delivery that somebody has asked to identify can be named as a cause later. Most are spared the WeakMap.
      if (record) this.#numbers.set(record, delivery.number);
      this.#frame = outer;
      if (!outer) this.#sink.rest?.();
    };
  }

  visit(event: object, id: BusId, matches: () => StoredAction[]): (() => void) | undefined {
    const outer = this.#frame;
    if (!outer?.accepted || this.#callbacks.active) return undefined;
    const { delivery } = outer;
    const walk = currentWalk(this.#bus);
    const own = walk === outer.walk ? undefined : walk;
    const capturing = !!own?.capturing;
    const waiting = matches();
    if (capturing && waiting.length === 0) return undefined;
    if (waiting.length === 0 && this.#sink.timed) this.#readClock();
    const visit: Visit = { delivery, by: outer.turn, prototype: prototypeOf(event), id, walk: own, capturing };
    this.#frame = newFrame(outer, delivery, true, walk, visit, waiting);
    this.#sink.visit(event, visit);
    if (waiting.length === 0) this.#note(visit, undefined, "unmatched");
    return this.#endVisit;
  }

  // Visits and turns end in the frame that they began in, so one function serves them all, and no closure is made.
  readonly #endVisit = (): void => {
    const frame = this.#frame;
    if (!frame?.visit) return;
    this.#passOver(frame, undefined);
    this.#frame = frame.outer;
  };

  turn(stored: StoredAction): EndTurn | undefined {
    const frame = this.#frame;
    if (!frame?.visit || this.#callbacks.active) return undefined;
    // A turn begins only while nothing stops the delivery, so an earlier consume was a branch's.
    frame.delivery.stoppedBy = undefined;
    // Not as the visit begins, since another observer may take its time after that.
    if (frame.next === 0 && this.#sink.timed) this.#readClock();
    this.#passOver(frame, stored);
    frame.turn = this.#note(frame.visit, stored, "running");
    frame.wasWalking = frame.walk?.stopped === false;
    return this.#endTurn;
  }

  readonly #endTurn: EndTurn = (outcome, value) => {
    const frame = this.#frame;
    if (!frame?.turn) return;
    const { turn, walk } = frame;
    frame.turn = undefined;
    this.#afterCallOf(turn);
    if (this.#sink.timed) turn.duration = this.#now - turn.time;
    this.#finish(turn, outcome, value);
    if (frame.wasWalking && walk?.stopped && !this.#endedWalks.has(walk)) {
      this.#endedWalks.add(walk);
      turn.endedWalk = true;
    }
  };

  #readClock(): number {
    this.#now = performance.now();
    return this.#now;
  }

  /** Brings the time up to date, unless this turn is that of a bare route, which calls nothing of the user's. */
  #afterCallOf({ stored }: Turn): void {
    if (!this.#sink.timed || !stored) return;
    if (stored.condition || !routeKind(this.#bus, stored)) this.#readClock();
  }

  #finish(turn: Turn, outcome: Outcome, value: unknown): void {
    const { delivery } = turn.visit;
    const hasLooped = isLooping(this.#bus);
    turn.outcome = outcome;
    if (outcome === "threw") turn.error = value;
    else turn.promised = value instanceof Promise;
    // Turns end from the inside out, so the first to end under a stop is the one that caused it.
    if (!hasLooped && !isConsumed(this.#bus)) delivery.stoppedBy = undefined;
    else if (!delivery.stoppedBy) {
      delivery.stoppedBy = turn;
      turn.stop = hasLooped ? "loop" : outcome === "false" ? "condition" : "action";
      if (outcome !== "threw") turn.outcome = turn.stop === "loop" ? "looped" : "consumed";
    }
  }

  /** Accounts for the EventActions that had no turn: those before `upTo`, or all that are left. */
  #passOver(frame: Frame, upTo: StoredAction | undefined): void {
    const { waiting, delivery } = frame;
    while (frame.next < waiting.length) {
      const stored = waiting[frame.next++];
      if (stored === upTo) return;
      this.#note(frame.visit as Visit, stored, delivery.stoppedBy ? "skipped" : "removed");
    }
  }

  #note(visit: Visit, stored: StoredAction | undefined, outcome: TurnOutcome): Turn {
    const { delivery } = visit;
    const turn: Turn = {
      visit,
      stored,
      time: this.#sink.timed ? this.#now : delivery.time,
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
    this.#sink.turn(turn);
    return turn;
  }
}
