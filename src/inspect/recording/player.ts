import type { Bus } from "../../core/bus.js";
import { throwAll } from "../../core/errors.js";
import type { BusId } from "../../core/keys.js";
import {
  type Arrival,
  causedBy,
  currentCause,
  type Delivery,
  hasErrorHandler,
  holdBack,
  publishAs,
  Walk,
} from "../../core/seam.js";
import { Follower } from "../follow/follower.js";
import { messageOf } from "../text.js";
import { DeliveryEncoder, type DeliveryState, type Listener, type Story } from "./delivery-encoder.js";
import { startWithFields, storedClassName } from "./difference-text.js";
import type { EventCodec } from "./event-codec.js";
import { type EncodedDelivery, parseFields, type Start, type StoredError } from "./format.js";
import { lineMeter, MAX_OBJECTS } from "./limits.js";
import { deliveryOf, type IndexedLine } from "./line-index.js";
import type { ReplayProgress } from "./replay-progress.js";
import type { ReplayWaits } from "./replay-waits.js";

/** For at least this many fed events, what they threw or gathered is remembered. */
const MAX_OUTCOMES = 25_000;

/** The story of a delivery in a replay. It has no index if the recording does not have it. */
interface ReplayStory extends Story {
  readonly index: number | undefined;
}

/** A story whose count is kept in the ReplayProgress, so that the object need not be. */
class RecordedStory implements ReplayStory {
  constructor(
    readonly progress: ReplayProgress,
    readonly index: number,
  ) {}

  get pending(): number {
    return this.progress.pending[this.index] as number;
  }

  set pending(count: number) {
    this.progress.pending[this.index] = count;
  }
}

/**
 * Goes through a recording in the recorded order: feeds each outside event, and waits for each thing that came later.
 * So an action that waited for a later event gets it, and what tasks send back reaches the bus in the order it had.
 */
export class Player implements Listener<ReplayStory> {
  /** Errors are compared, so none is left unhandled. */
  readonly rethrows = false;
  readonly #follower: Follower<DeliveryState<ReplayStory>>;
  readonly #maxObjects: number;
  /** The index of the line whose turn it is. */
  #turn = 0;
  /** The line that the outermost delivery in progress is, if it is one. */
  #playing: IndexedLine | undefined;
  /** By line, what makes the delivery of an event that came before its turn. */
  readonly #held = new Map<number, () => void>();
  /** By line, what feeding it threw, or gathered as a `publishAsync`. An action that then publishes it gets the same. */
  #outcomes = new Map<number, Delivery>();
  #olderOutcomes = new Map<number, Delivery>();
  #reportsUnprompted: boolean;
  /** By class, how many events the bus has published by itself that are not in the recording, and stand for none. */
  readonly #unprompted = new Map<string | undefined, number>();

  constructor(
    readonly bus: Bus,
    readonly codec: EventCodec,
    readonly progress: ReplayProgress,
    readonly waits: ReplayWaits,
  ) {
    // A line that is in a recording is replayed, however many objects it has. Each takes two characters or more.
    this.#maxObjects = Math.max(MAX_OBJECTS, Math.ceil(progress.lines.longest / 2));
    this.#follower = new Follower(bus, new DeliveryEncoder(bus, codec, this, this.#maxObjects));
    this.#reportsUnprompted = progress.isWhole;
  }

  async play(endsInBurst: boolean): Promise<void> {
    const open = holdBack(this.bus, (arrival) => this.#admit(arrival));
    const detach = this.#follower.attach();
    try {
      if (await this.#playLines(endsInBurst)) this.progress.compareLater();
    } finally {
      open();
      detach();
      this.waits.close();
      // After a timeout or an abort, what was held still reaches the bus.
      for (const index of [...this.#held.keys()].sort((a, b) => a - b)) this.#release(index);
    }
  }

  /** False if it gave up. It awaits only where it must, since an await in a burst would let other code in. */
  async #playLines(endsInBurst: boolean): Promise<boolean> {
    const { progress, waits } = this;
    const pendingOf = (story: number): number => progress.pending[story] as number;
    for (const line of progress.lines) {
      const { index, story } = line;
      const hasCome = (): boolean => progress.isDone(line) || this.#held.has(index);
      this.#turn = Math.max(this.#turn, index);
      if (line.kind === "outside" && progress.internal.has(line.type)) {
        const isKnown = (): boolean => hasCome() || !!this.#unprompted.get(line.type);
        if (!isKnown() && !(await waits.until(isKnown))) return this.#giveUp(line, "the bus has not published it");
        this.#release(index);
        if (!progress.isDone(line)) {
          this.#countUnprompted(line.type, -1);
          progress.differences.report(line, [`the bus no longer publishes ${startWithFields(deliveryOf(line))}`]);
        }
      } else if (line.kind === "outside") {
        if (!line.burst && !progress.isDone(line)) await waits.pause();
        this.#release(index);
        if (!progress.isDone(line)) this.#feed(line);
      } else if (line.kind === "caused") {
        const isKnown = (): boolean => hasCome() || (line.detached ? progress.hasStray(story) : pendingOf(story) === 0);
        if (!isKnown() && !(await waits.until(isKnown))) return this.#giveUp(line, "no task has sent back this event");
        this.#release(index);
      }
      if (pendingOf(story) > line.pending && !(await waits.until(() => pendingOf(story) <= line.pending)))
        return this.#giveUp(line, "an async action has not ended");
    }

    if (endsInBurst) this.#reportsUnprompted = false;
    await waits.pause();
    // What was running when the recording was stopped may be waiting for an event that never comes: that is no fault.
    for (const story of progress.pending.keys())
      if (pendingOf(story) > 0 && !(await waits.until(() => pendingOf(story) === 0))) break;
    return true;
  }

  #giveUp(line: IndexedLine, what: string): false {
    const change = `${what} after ${this.waits.timeout} ms, so the replay ended here. Raise timeout if it is only slow`;
    this.progress.differences.report(line, [change]);
    return false;
  }

  #feed(line: IndexedLine): void {
    const { bus } = this;
    const restored = this.#restore(line);
    if (!restored) return;
    const { event, ids, path, isAsync } = restored;
    // As in `publishAsync`, which keeps errors from `onError`.
    const given = isAsync ? { errors: [], promises: [], awaited: true } : undefined;
    const errors = this.#quietly(line, () =>
      path
        ? new Walk(bus, path.kind, ids, path.bubbles).dispatch(event)
        : publishAs(bus, event, ids[0] as BusId, given),
    );
    const outcome = given ?? (errors && { errors });
    if (outcome) this.#remember(line, outcome);
  }

  /** What it takes to feed a line. The rest of it is let go before the delivery. */
  #restore(line: IndexedLine): { event: object; ids: BusId[]; path: Start["path"]; isAsync: boolean } | undefined {
    const delivery = deliveryOf(line);
    try {
      const { event, ids } = this.codec.restore(delivery);
      return { event, ids, path: delivery.path, isAsync: !!delivery.async };
    } catch (error) {
      this.progress.differences.report(line, [`it could not be fed. ${messageOf(error)}`]);
      return undefined;
    }
  }

  #remember({ index }: IndexedLine, outcome: Delivery): void {
    if (this.#outcomes.size === MAX_OUTCOMES) {
      this.#olderOutcomes = this.#outcomes;
      this.#outcomes = new Map();
    }
    this.#outcomes.set(index, outcome);
  }

  #admit(arrival: Arrival): boolean {
    const { given, deliver } = arrival;
    if (this.#playing) return deliver();
    const cause = this.#follower.earlierCause()?.state;
    const line = this.#recognize(arrival, cause);
    const story = cause?.story.index;
    // The recorded task was cancelled before it could send this, so the bus must not get it now.
    if (!line && story !== undefined && this.progress.wasCancelled(story)) return false;
    if (!line) return deliver();
    const { index } = line;
    if (this.progress.isDone(line))
      return answer(line, this.#outcomes.get(index) ?? this.#olderOutcomes.get(index), given);
    if (index === this.#turn) this.#turn++;
    else if (index > this.#turn) {
      const { consumed, steps } = deliveryOf(line);
      const throws = !hasErrorHandler(this.bus) && steps.some(({ kind }) => kind === "error" || kind === "loop");
      // An action that publishes goes on with the errors or results, which a held delivery does not have yet.
      if (cause || !(throws || given?.awaited)) {
        this.#hold(line, deliver);
        return consumed;
      }
    }
    return this.#deliverAs(line, deliver);
  }

  #recognize({ event, id, path }: Arrival, cause: DeliveryState<ReplayStory> | undefined): IndexedLine | undefined {
    const story = cause?.story.index;
    if (cause && story === undefined) return undefined;
    try {
      return this.progress.take(this.codec.start(event, id, path, lineMeter(this.#maxObjects)), story);
    } catch {
      // The encoder meets the same fault, and reports it.
      return undefined;
    }
  }

  /** Keeps a delivery that came early for its turn. */
  #hold(line: IndexedLine, deliver: () => boolean): void {
    const delivery = currentCause(this.bus);
    this.#held.set(line.index, () => {
      causedBy(this.bus, delivery, () => {
        if (this.#quietly(line, deliver) && delivery) this.progress.markKeptError(line.story);
      });
    });
    this.waits.wake();
  }

  #release(index: number): void {
    const deliver = this.#held.get(index);
    this.#held.delete(index);
    deliver?.();
  }

  #deliverAs(line: IndexedLine, deliver: () => boolean): boolean {
    this.progress.markDone(line);
    this.#playing = line;
    try {
      return deliver();
    } finally {
      this.#playing = undefined;
    }
  }

  /** Gives what the delivery threw, if it did. That is among its steps, so it is compared. */
  #quietly(line: IndexedLine, deliver: () => boolean): [error: unknown] | undefined {
    try {
      this.#deliverAs(line, deliver);
      return undefined;
    } catch (error) {
      return [error];
    }
  }

  #countUnprompted(type: string | undefined, change: number): void {
    this.#unprompted.set(type, (this.#unprompted.get(type) ?? 0) + change);
  }

  storyOf(cause: DeliveryState<ReplayStory> | undefined): ReplayStory {
    if (this.#playing) return new RecordedStory(this.progress, this.#playing.story);
    return cause?.story ?? { index: undefined, pending: 0 };
  }

  delivered({ index }: ReplayStory, delivery: EncodedDelivery, cause: DeliveryState<ReplayStory> | undefined): void {
    if (this.#playing) this.progress.compare(this.#playing, delivery);
    else if (index !== undefined) this.progress.addStray(index, delivery);
    else if (!cause) this.#noteUnprompted(parseFields(delivery.start));
    this.waits.wake();
  }

  /** A delivery that neither the replay nor a task made, and that is not in the recording. */
  #noteUnprompted(start: Start): void {
    this.#countUnprompted(storedClassName(start.event), 1);
    if (!this.#reportsUnprompted) return;
    const how = "by itself, after an await or from a source. The recording has no such event.";
    this.progress.differences.reportUnprompted("The bus published", startWithFields(start), how);
  }

  failed({ index }: ReplayStory, error: unknown): void {
    const { lines, differences } = this.progress;
    if (index !== undefined)
      differences.report(lines.at(index), [`it now leads to something that cannot be recorded. ${messageOf(error)}`]);
    else if (this.#reportsUnprompted)
      differences.reportUnprompted("The bus published something by itself that cannot be recorded.", messageOf(error));
    this.waits.wake();
  }

  settled({ index }: ReplayStory, error: StoredError | undefined): void {
    if (error && index !== undefined) this.progress.addRejection(index, error);
    this.waits.wake();
  }
}

/** An action publishes after an await what has been fed already. It is not delivered twice, and ends as it did then. */
function answer(line: IndexedLine, outcome: Delivery | undefined, given: Delivery | undefined): boolean {
  for (const promise of outcome?.promises ?? []) given?.promises?.push(promise);
  if (given?.awaited) for (const error of outcome?.errors ?? []) given.errors.push(error);
  else throwAll(outcome?.errors ?? []);
  return deliveryOf(line).consumed;
}
