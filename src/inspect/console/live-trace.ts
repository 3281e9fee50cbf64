import type { Bus } from "../../core/bus.js";
import { ANY, type BusId } from "../../core/keys.js";
import { observe } from "../../core/seam.js";
import { explain, headline, type Sentence } from "../explain/explain.js";
import { UserCallbacks } from "../follow/callbacks.js";
import { Follower, type Sink } from "../follow/follower.js";
import type { FollowedDelivery, Turn, Visit } from "../follow/notes.js";
import { countText, errorText, fieldsText, idName, inherits, plural, typeName } from "../names.js";
import { actionLabel } from "../trace/rows.js";
import type { Output } from "./output.js";

/** How many deliveries are kept for `explain`, and how many may wait to be shown. */
const MAX_KEPT = 10_000;
/** How many turns each of those two may hold, and how many one delivery may. */
const MAX_TURNS = 100_000;
const MAX_TURNS_OF_ONE = 10_000;
const MAX_ACTIONS_SHOWN = 8;
const LINES_PER_WRITE = 100;

/** Which deliveries a trace shows: those of a class and its subclasses that come to an ID. */
interface Choice {
  readonly prototype: object;
  readonly id: BusId;
}

interface Noted {
  readonly delivery: FollowedDelivery;
  readonly turns: Turn[];
  /** Whether the trace has chosen it. */
  isChosen: boolean;
  /** The event's fields as they were then. */
  fields: string;
}

/** What one client sees of the deliveries. It is attached to the bus only while that client traces or publishes. */
export class LiveTrace implements Sink {
  readonly timed = false;
  readonly #bus: Bus;
  readonly #output: Output;
  readonly #follower: Follower;
  readonly #noted = new WeakMap<FollowedDelivery, Noted>();
  /** By number, oldest first. */
  readonly #kept = new Map<number, Noted>();
  #keptTurns = 0;
  readonly #waiting: Noted[] = [];
  #waitingTurns = 0;
  #dropped = 0;
  #isFlushDue = false;
  #trace: (Choice & { detach(): void }) | undefined;
  /** The deliveries of the publish that the client is making. */
  #own: Noted[] | undefined;
  #lastPublished: Noted | undefined;
  #lastShown: Noted | undefined;

  constructor(bus: Bus, output: Output) {
    this.#bus = bus;
    this.#output = output;
    this.#follower = new Follower(bus, new UserCallbacks(bus), this);
  }

  start({ prototype = Object.prototype, id = ANY }: Partial<Choice>): void {
    this.stop();
    this.#lastPublished = undefined;
    this.#trace = { prototype, id, detach: observe(this.#bus, this.#follower) };
  }

  /** Returns whether there was a trace. */
  stop(): boolean {
    const trace = this.#trace;
    this.#trace = undefined;
    trace?.detach();
    this.flush();
    return trace !== undefined;
  }

  /** Calls `publish`, and keeps its deliveries for `explain`. */
  follow<T>(publish: () => T): T {
    const detach = this.#trace ? undefined : observe(this.#bus, this.#follower);
    const own: Noted[] = [];
    this.#own = own;
    try {
      return publish();
    } finally {
      this.#own = undefined;
      detach?.();
      this.flush();
      for (const noted of own) this.#keep(noted);
      this.#lastPublished = own[0];
    }
  }

  /** Tells the delivery of that number, or else the client's last publish, or else the last that the trace showed. */
  explain(number?: number): Sentence | undefined {
    const last = this.#lastPublished ?? this.#lastShown;
    const noted = number === undefined || number === last?.delivery.number ? last : this.#kept.get(number);
    return noted && explain(this.#bus, noted.delivery, noted.turns);
  }

  /** What became of the client's last publish, in one line. */
  lastHeadline(): string[] {
    const noted = this.#lastPublished;
    return noted ? [headline(this.#bus, noted.delivery, noted.turns)] : [];
  }

  accept(_event: object, delivery: FollowedDelivery): boolean {
    const trace = this.#trace;
    const own = this.#own && this.#own.length < MAX_KEPT && this.#waitingTurns < MAX_TURNS ? this.#own : undefined;
    if (!own && !(trace && inherits(delivery.prototype, trace.prototype))) return false;
    if (!own && trace?.id === ANY && this.#isBehind()) {
      this.#drop();
      return false;
    }
    const noted: Noted = { delivery, turns: [], isChosen: false, fields: "" };
    this.#noted.set(delivery, noted);
    own?.push(noted);
    return true;
  }

  visit(event: object, { delivery, id }: Visit): void {
    const trace = this.#trace;
    const noted = this.#noted.get(delivery) as Noted;
    if (!trace || noted.isChosen || !inherits(delivery.prototype, trace.prototype)) return;
    // A list compares as the bus does.
    if (trace.id !== ANY && ![id].includes(trace.id)) return;
    noted.isChosen = true;
    if (this.#isBehind()) {
      this.#drop();
      return;
    }
    noted.fields = fieldsText(event);
    this.#waiting.push(noted);
    this.#waitingTurns += noted.turns.length;
    this.#flushSoon();
  }

  turn(turn: Turn): void {
    const { turns, isChosen } = this.#noted.get(turn.visit.delivery) as Noted;
    if (isChosen || this.#own) this.#waitingTurns++;
    if (turns.push(turn) > MAX_TURNS_OF_ONE) turns.splice(0, MAX_TURNS_OF_ONE / 2);
  }

  /** Shows the deliveries that wait, as far as the client has room for them, and says how many were dropped. */
  flush(): void {
    const waiting = this.#waiting.splice(0);
    this.#waitingTurns = 0;
    while (waiting.length && !this.#output.isFull) {
      const some = waiting.splice(0, LINES_PER_WRITE);
      for (const noted of some) this.#keep(noted);
      this.#lastShown = some.at(-1);
      this.#output.say(some.map((noted) => lineOf(this.#bus, noted)));
    }
    this.#dropped += waiting.length;
    if (this.#dropped === 0) return;
    if (this.#output.isFull) this.#flushSoon();
    else {
      this.#output.say(`…dropped ${plural(this.#dropped, "line")} of the trace, which came too fast.`);
      this.#dropped = 0;
    }
  }

  #isBehind(): boolean {
    return this.#output.isFull || this.#waiting.length >= MAX_KEPT || this.#waitingTurns >= MAX_TURNS;
  }

  #drop(): void {
    this.#dropped++;
    this.#flushSoon();
  }

  /** Nothing is written from within a delivery. */
  #flushSoon(): void {
    if (this.#isFlushDue) return;
    this.#isFlushDue = true;
    setImmediate(async () => {
      await this.#output.room();
      this.#isFlushDue = false;
      this.flush();
    });
  }

  #keep(noted: Noted): void {
    if (this.#kept.has(noted.delivery.number)) return;
    this.#kept.set(noted.delivery.number, noted);
    this.#keptTurns += noted.turns.length;
    if (this.#kept.size <= 2 * MAX_KEPT && this.#keptTurns <= 2 * MAX_TURNS) return;
    // Many go at once, since a Map is slow to find its first entry after each removal.
    for (const [number, { turns }] of this.#kept) {
      if (this.#kept.size <= MAX_KEPT && this.#keptTurns <= MAX_TURNS) break;
      this.#kept.delete(number);
      this.#keptTurns -= turns.length;
    }
  }
}

/** A delivery, with the EventActions that it set off. */
function lineOf(bus: Bus, { delivery, turns, fields }: Noted): string {
  const ran = turns.filter(({ outcome }) => ["ran", "consumed", "threw", "looped"].includes(outcome));
  // An error or a consume is shown however late it comes.
  const picked = [...ran.filter(({ outcome }) => outcome !== "ran"), ...ran].slice(0, MAX_ACTIONS_SHOWN);
  const words = ran.filter((turn) => picked.includes(turn)).map((turn) => turnWords(bus, turn));
  if (ran.length > words.length) words.push(`and ${countText(ran.length - words.length)} more`);
  const nothing = turns.some(({ stored }) => stored) ? "no action ran" : "no EventAction matches";
  const event = `${typeName(delivery.prototype)}${fields === "{}" ? "" : ` ${fields}`}`;
  const cause = delivery.cause === undefined ? "" : ` (from #${delivery.cause})`;
  return `#${delivery.number} ${event} at ${idName(delivery.id)}${cause}: ${words.join(", ") || nothing}`;
}

function turnWords(bus: Bus, { stored, outcome, error }: Turn): string {
  const name = stored ? actionLabel(bus, stored) : "";
  if (outcome === "threw") return `${name} (threw ${errorText(error)})`;
  return outcome === "ran" ? name : `${name} (${outcome})`;
}
