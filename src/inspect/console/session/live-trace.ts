import type { Bus } from "../../../core/bus.js";
import { ANY, type BusId } from "../../../core/keys.js";
import { Fifo } from "../../../support/fifo.js";
import { promiseText } from "../../explain/turn-text.js";
import { textSnapshot } from "../../fields/snapshot.js";
import { fieldsPreview, fieldsText, valuePreview } from "../../fields/text.js";
import { Follower } from "../../follow/follower.js";
import { Transcript, TurnHistory } from "../../follow/history.js";
import { type FollowedDelivery, hasFailed, hasRun, type Turn, type Visit } from "../../follow/notes.js";
import type { Tool } from "../../follow/tool.js";
import { inherits, isSameId, matchesId } from "../../lineage.js";
import { actionLabel, errorText, idName, typeName } from "../../names.js";
import { countText, plural } from "../../text.js";
import type { Output } from "../terminal/output.js";

/** How many turns are kept for `explain`, and how many may wait to be shown. */
const MAX_TURNS = 100_000;
/** How many deliveries may wait to be shown. */
const MAX_WAITING = 10_000;
/** How many deliveries keep their fields and results for `explain`. */
const MAX_WITH_DATA = 1000;
const MAX_ACTIONS_SHOWN = 8;
const LINES_PER_WRITE = 100;

/** Which deliveries a trace shows: those of this class or its subclasses that reach this ID. */
interface TraceTarget {
  readonly prototype: object;
  readonly id: BusId;
}

/** A delivery that is being followed, and may be shown to the client. */
class Candidate extends Transcript {
  /** The client's own `publish` command caused it. It is then kept for `explain` even if it is not shown. */
  isOwn = false;
  isChosen = false;
  /** The start of the event's fields, for its line. */
  preview = "";
  /** Its line has been written. */
  isShown = false;
  /** Its fields and results have been dropped to save memory. */
  isStripped = false;

  /** Makes the preview. If that shows all the fields, they are dropped, so that `explain` does not repeat them. */
  takePreview(): void {
    const { fields } = this.delivery;
    if (!fields) return;
    this.preview = fieldsPreview(fields);
    if ((this.preview || "{}") === fieldsText(fields)) this.delivery.fields = undefined;
  }

  strip(): void {
    this.isStripped = true;
    this.delivery.fields = undefined;
    for (const { promise } of this.turns) {
      if (promise?.result) promise.result = textSnapshot(valuePreview(promise.result));
    }
  }
}

/** Follows deliveries for one client. It is attached to the bus only while that client traces or publishes. */
export class LiveTrace implements Tool<Candidate> {
  readonly timesTurns = false;
  readonly notesMisses = true;
  readonly copiesFields = "tree";
  /** The deliveries that the client has been shown, or has published. */
  readonly history = new TurnHistory(MAX_TURNS);
  /** The client's last publish since the trace began. */
  lastPublished: Transcript | undefined;
  lastShown: Transcript | undefined;
  readonly #bus: Bus;
  readonly #output: Output;
  readonly #follower: Follower<Candidate>;
  readonly #waiting: Candidate[] = [];
  readonly #withData = new Fifo<Candidate>();
  /** The lines for promises that settled after their delivery was shown. */
  readonly #settledLines: string[] = [];
  #waitingTurns = 0;
  #dropped = 0;
  #isFlushDue = false;
  #isPublishing = false;
  #trace: (TraceTarget & { detach(): void }) | undefined;

  constructor(bus: Bus, output: Output) {
    this.#bus = bus;
    this.#output = output;
    this.#follower = new Follower(bus, this);
  }

  start({ prototype = Object.prototype, id = ANY }: Partial<TraceTarget>): void {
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
      this.#forgetTypedFields();
    }
  }

  deliveryBegan(_event: object, delivery: FollowedDelivery): Candidate | undefined {
    const candidate = new Candidate(delivery);
    if (this.#isPublishing) {
      candidate.isOwn = true;
      this.lastPublished ??= candidate;
      this.#keepData(candidate);
      return candidate;
    }
    if (!this.#tracesClassOf(delivery)) return undefined;
    // A trace of one ID does not know yet whether this delivery will reach that ID, so it cannot count it as dropped.
    if (this.#trace?.id !== ANY || !this.#isBehind()) return candidate;
    this.#drop();
    return undefined;
  }

  visitBegan(_event: object, { delivery, id }: Visit, candidate: Candidate): void {
    if (candidate.isChosen || !this.#tracesClassOf(delivery)) return;
    if (!matchesId(this.#trace?.id as BusId, id)) return;
    candidate.isChosen = true;
    if (this.#isBehind()) {
      this.#drop();
      return;
    }
    candidate.takePreview();
    if (!candidate.isOwn) this.#keepData(candidate);
    this.#waiting.push(candidate);
    this.#waitingTurns += candidate.turns.length;
    this.#flushSoon();
  }

  standsAlone(id: BusId): boolean {
    return isSameId(this.#trace?.id ?? ANY, id);
  }

  turnBegan(turn: Turn, candidate: Candidate): void {
    candidate.add(turn);
    if (candidate.isOwn) this.history.add(turn);
    if (candidate.isChosen) this.#waitingTurns++;
  }

  promiseSettled(turn: Turn, candidate: Candidate): void {
    if (candidate.isStripped) candidate.strip();
    if (!candidate.isShown || !this.#trace) return;
    if (this.#isBehind()) this.#dropped++;
    else this.#settledLines.push(`#${candidate.delivery.number} ${turnLabel(this.#bus, turn)}`);
    this.#flushSoon();
  }

  /** Shows the deliveries that wait, as far as the client has room for them, and says how many were dropped. */
  flush(): void {
    const waiting = this.#waiting.splice(0);
    this.#waitingTurns = 0;
    const settled = this.#settledLines.splice(0);
    while (settled.length && !this.#output.isFull) this.#output.say(settled.splice(0, LINES_PER_WRITE));
    while (waiting.length && !this.#output.isFull) this.#show(waiting.splice(0, LINES_PER_WRITE));
    this.#dropped += settled.length + waiting.length;
    if (this.#dropped === 0) return;
    if (this.#output.isFull) this.#flushSoon();
    else {
      this.#output.say(`…dropped ${plural(this.#dropped, "line")} of the trace, which came too fast.`);
      this.#dropped = 0;
    }
  }

  #show(candidates: Candidate[]): void {
    for (const { turns, isOwn } of candidates) if (!isOwn) for (const turn of turns) this.history.add(turn);
    for (const candidate of candidates) candidate.isShown = true;
    this.lastShown = candidates.at(-1);
    this.#output.say(candidates.map((candidate) => lineOf(this.#bus, candidate)));
  }

  #keepData(candidate: Candidate): void {
    if (this.#withData.size === MAX_WITH_DATA) this.#withData.shift()?.strip();
    this.#withData.push(candidate);
  }

  /** The client has just typed the event's fields, so `explain` need not repeat them. */
  #forgetTypedFields(): void {
    if (this.lastPublished) this.lastPublished.delivery.fields = undefined;
  }

  #tracesClassOf({ prototype }: FollowedDelivery): boolean {
    return this.#trace !== undefined && inherits(prototype, this.#trace.prototype);
  }

  #isBehind(): boolean {
    const lines = this.#waiting.length + this.#settledLines.length;
    return this.#output.isFull || lines >= MAX_WAITING || this.#waitingTurns >= MAX_TURNS;
  }

  #drop(): void {
    this.#dropped++;
    this.#flushSoon();
  }

  /** Schedules a flush, since nothing may be written to the client during a delivery. */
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

/** The trace's line for a delivery, with the EventActions that ran. */
function lineOf(bus: Bus, { delivery, turns, preview }: Candidate): string {
  const ran = turns.filter((turn) => hasRun(turn) || hasFailed(turn));
  // When there are too many actions to show, errors, consumes and changes are picked first.
  const notable = ran.filter(({ outcome, promise, changes }) => outcome !== "ran" || promise?.error || changes);
  const picked = [...notable, ...ran].slice(0, MAX_ACTIONS_SHOWN);
  const labels = ran.filter((turn) => picked.includes(turn)).map((turn) => turnLabel(bus, turn));
  if (ran.length > labels.length) labels.push(`and ${countText(ran.length - labels.length)} more`);
  const nothing = turns.some(({ stored }) => stored) ? "no action ran" : "no EventAction matches";
  const event = `${typeName(delivery.prototype)}${preview && ` ${preview}`}`;
  const origins = [delivery.task && `task ${delivery.task}`, delivery.cause && `#${delivery.cause}`].filter(Boolean);
  const cause = origins.length ? ` (from ${origins.join(" of ")})` : "";
  const arrival = delivery.link ? `arrived over ${delivery.link}; ` : "";
  const reach = delivery.broadcast ? `broadcast to ${plural(delivery.broadcast.size, "node")}; ` : "";
  return `#${delivery.number} ${event} at ${idName(delivery.id)}${cause}: ${arrival}${reach}${labels.join(", ") || nothing}`;
}

function turnLabel(bus: Bus, { stored, outcome, error, promise, count, changes }: Turn): string {
  const name = (stored ? actionLabel(bus, stored) : "") + (count > 1 ? ` ×${countText(count)}` : "");
  if (outcome === "threw") return `${name} (threw ${errorText(error)})`;
  const notes = [changes, outcome !== "ran" && outcome].filter(Boolean);
  const label = notes.length ? `${name} (${notes.join("; ")})` : name;
  if (!promise) return label;
  return `${label} ${promiseText(promise)}${promise.result ? `, with ${valuePreview(promise.result)}` : ""}`;
}
