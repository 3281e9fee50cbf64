import type { Bus } from "../../core/bus.js";
import { ANY, type BusId } from "../../core/keys.js";
import { Follower, type Tool } from "../follow/follower.js";
import { Transcript, TurnHistory } from "../follow/history.js";
import { type FollowedDelivery, hasFailed, hasRun, type Turn, type Visit } from "../follow/notes.js";
import { inherits } from "../lineage.js";
import { actionLabel, errorText, fieldsText, idName, typeName } from "../names.js";
import { countText, plural } from "../text.js";
import type { Output } from "./output.js";

/** How many turns are kept for `explain`, and how many may wait to be shown. */
const MAX_TURNS = 100_000;
/** How many deliveries may wait to be shown. */
const MAX_WAITING = 10_000;
const MAX_ACTIONS_SHOWN = 8;
const LINES_PER_WRITE = 100;

/** Which deliveries a trace shows: those of a class and its subclasses that come to an ID. */
interface Choice {
  readonly prototype: object;
  readonly id: BusId;
}

/** A delivery that the client may come to see. */
class Candidate extends Transcript {
  /** The client's own publish has led to it. Such a one is kept whether it is shown or not. */
  isOwn = false;
  isChosen = false;
  /** The event's fields as they were when the trace chose it. */
  fields = "";
}

/** What one client sees of the deliveries. It is attached to the bus only while that client traces or publishes. */
export class LiveTrace implements Tool<Candidate> {
  readonly timesTurns = false;
  readonly notesMisses = true;
  /** The deliveries that the client has been shown, or has published. */
  readonly history = new TurnHistory(MAX_TURNS);
  /** The client's last publish since the trace began. */
  lastPublished: Transcript | undefined;
  lastShown: Transcript | undefined;
  readonly #bus: Bus;
  readonly #output: Output;
  readonly #follower: Follower<Candidate>;
  readonly #waiting: Candidate[] = [];
  #waitingTurns = 0;
  #dropped = 0;
  #isFlushDue = false;
  #isPublishing = false;
  #trace: (Choice & { detach(): void }) | undefined;

  constructor(bus: Bus, output: Output) {
    this.#bus = bus;
    this.#output = output;
    this.#follower = new Follower(bus, this);
  }

  start({ prototype = Object.prototype, id = ANY }: Partial<Choice>): void {
    this.stop();
    this.lastPublished = undefined;
    this.#trace = { prototype, id, detach: this.#follower.attach() };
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
    const detach = this.#trace ? undefined : this.#follower.attach();
    this.lastPublished = undefined;
    this.#isPublishing = true;
    try {
      return publish();
    } finally {
      this.#isPublishing = false;
      detach?.();
      this.flush();
    }
  }

  deliveryBegan(_event: object, delivery: FollowedDelivery): Candidate | undefined {
    const candidate = new Candidate(delivery);
    if (this.#isPublishing) {
      candidate.isOwn = true;
      this.lastPublished ??= candidate;
      return candidate;
    }
    if (!this.#tracesClassOf(delivery)) return undefined;
    // A trace of one ID cannot tell yet whether this delivery would have been a line.
    if (this.#trace?.id !== ANY || !this.#isBehind()) return candidate;
    this.#drop();
    return undefined;
  }

  visitBegan(event: object, { delivery, id }: Visit, candidate: Candidate): void {
    if (candidate.isChosen || !this.#tracesClassOf(delivery)) return;
    // A list compares as the bus does.
    if (![id, ANY].includes(this.#trace?.id as BusId)) return;
    candidate.isChosen = true;
    if (this.#isBehind()) {
      this.#drop();
      return;
    }
    candidate.fields = fieldsText(event);
    this.#waiting.push(candidate);
    this.#waitingTurns += candidate.turns.length;
    this.#flushSoon();
  }

  turnBegan(turn: Turn, candidate: Candidate): void {
    candidate.add(turn);
    if (candidate.isOwn) this.history.add(turn);
    if (candidate.isChosen) this.#waitingTurns++;
  }

  /** Shows the deliveries that wait, as far as the client has room for them, and says how many were dropped. */
  flush(): void {
    const waiting = this.#waiting.splice(0);
    this.#waitingTurns = 0;
    while (waiting.length && !this.#output.isFull) this.#show(waiting.splice(0, LINES_PER_WRITE));
    this.#dropped += waiting.length;
    if (this.#dropped === 0) return;
    if (this.#output.isFull) this.#flushSoon();
    else {
      this.#output.say(`…dropped ${plural(this.#dropped, "line")} of the trace, which came too fast.`);
      this.#dropped = 0;
    }
  }

  #show(candidates: Candidate[]): void {
    for (const { turns, isOwn } of candidates) if (!isOwn) for (const turn of turns) this.history.add(turn);
    this.lastShown = candidates.at(-1);
    this.#output.say(candidates.map((candidate) => lineOf(this.#bus, candidate)));
  }

  #tracesClassOf({ prototype }: FollowedDelivery): boolean {
    return this.#trace !== undefined && inherits(prototype, this.#trace.prototype);
  }

  #isBehind(): boolean {
    return this.#output.isFull || this.#waiting.length >= MAX_WAITING || this.#waitingTurns >= MAX_TURNS;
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
}

/** A delivery, with the EventActions that it set off. */
function lineOf(bus: Bus, { delivery, turns, fields }: Candidate): string {
  const ran = turns.filter((turn) => hasRun(turn) || hasFailed(turn));
  // An error or a consume is shown however late it comes.
  const picked = [...ran.filter(({ outcome }) => outcome !== "ran"), ...ran].slice(0, MAX_ACTIONS_SHOWN);
  const labels = ran.filter((turn) => picked.includes(turn)).map((turn) => turnLabel(bus, turn));
  if (ran.length > labels.length) labels.push(`and ${countText(ran.length - labels.length)} more`);
  const nothing = turns.some(({ stored }) => stored) ? "no action ran" : "no EventAction matches";
  const event = `${typeName(delivery.prototype)}${fields === "{}" ? "" : ` ${fields}`}`;
  const cause = delivery.cause === undefined ? "" : ` (from #${delivery.cause})`;
  return `#${delivery.number} ${event} at ${idName(delivery.id)}${cause}: ${labels.join(", ") || nothing}`;
}

function turnLabel(bus: Bus, { stored, outcome, error }: Turn): string {
  const name = stored ? actionLabel(bus, stored) : "";
  if (outcome === "threw") return `${name} (threw ${errorText(error)})`;
  return outcome === "ran" ? name : `${name} (${outcome})`;
}
