import type { Bus } from "../../../core/bus.js";
import { throwAll } from "../../../core/errors.js";
import type { BusId } from "../../../core/keys.js";
import {
  type Arrival,
  Broadcast,
  causedBy,
  currentCause,
  type Delivery,
  hasErrorHandler,
  holdBack,
  publishAs,
  Walk,
} from "../../../core/seam.js";
import { Follower } from "../../follow/follower.js";
import { messageOf } from "../../text.js";
import {
  DeliveryEncoder,
  type DeliveryState,
  type EncodedDelivery,
  type EncoderListener,
} from "../delivery-encoder.js";
import type { EventEncoder } from "../event-encoder.js";
import { type Start, type StoredError, type StoredPath, storedClassName } from "../format.js";
import { lineMeter, MAX_OBJECTS } from "../limits.js";
import { deliveryOf, type IndexedLine } from "../read/line-index.js";
import { type Restored, restore } from "../read/restore.js";
import { startWithFields } from "./difference-text.js";
import type { ReplayProgress } from "./replay-progress.js";
import type { ReplayWaits } from "./replay-waits.js";

/** The errors and promises of at least this many of the latest replayed events are remembered. */
const MAX_OUTCOMES = 25_000;

/** The story of a delivery in a replay. It has no index if the recording does not have it. */
interface ReplayStory {
  readonly index: number | undefined;
}

/**
 * Plays a recording in order. It publishes ("feeds") each outside event, and waits for each promise and task event that
 * was recorded after it. So an action that waited for a later event gets that event, and events from pool tasks reach
 * the bus in their recorded order.
 */
export class Player implements EncoderListener<ReplayStory> {
  /** A replay compares rejections with the recording, so it never rethrows one as unhandled. */
  readonly rethrows = false;
  readonly #follower: Follower<DeliveryState<ReplayStory>>;
  readonly #maxObjects: number;
  /** The index of the line whose turn it is. */
  #turn = 0;
  /** The recorded line that is being delivered now, if any. */
  #playing: IndexedLine | undefined;
  /** The events that arrived before their line's turn, by line index. Each function delivers one of them. */
  readonly #held = new Map<number, () => void>();
  /**
   * The errors and promises of each fed event, by line index. If an action later publishes the same event itself, it
   * gets these, and the event is not delivered again.
   */
  #outcomes = new Map<number, Delivery>();
  #olderOutcomes = new Map<number, Delivery>();
  #reportsUnprompted: boolean;
  /**
   * For each class, how many events the bus has published by itself that match no line, and have not yet been counted
   * in place of a missing line.
   */
  readonly #unprompted = new Map<string | undefined, number>();

  constructor(
    readonly bus: Bus,
    readonly encoder: EventEncoder,
    readonly progress: ReplayProgress,
    readonly waits: ReplayWaits,
  ) {
    // Allow as many objects as the longest recorded line could hold, at two characters each, even if that is over the
    // usual limit.
    this.#maxObjects = Math.max(MAX_OBJECTS, Math.ceil(progress.lines.longest / 2));
    this.#follower = new Follower(bus, new DeliveryEncoder(bus, encoder, this, this.#maxObjects));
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

  /**
   * Returns false after a timeout. It awaits only where it must, since an await between events that were recorded in
   * one burst would let other code run between them.
   */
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
    // An action that was still running when the recording stopped may wait for ever, so a timeout here is not a
    // difference.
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
    const walk = path && walkOf(bus, path, restored);
    // Collect the errors as `publishAsync` does, so that they do not go to `onError`.
    const given = isAsync ? { errors: [], promises: [], awaited: true } : undefined;
    const errors = this.#quietly(line, () =>
      walk ? walk.dispatch(event) : publishAs(bus, event, ids[0] as BusId, given),
    );
    const outcome = given ?? (errors && { errors });
    if (outcome) this.#remember(line, outcome);
  }

  /**
   * Rebuilds what is needed to publish a line's event. The rest of the parsed line can be freed before the delivery.
   */
  #restore(line: IndexedLine): (Restored & { path: Start["path"]; isAsync: boolean }) | undefined {
    const { catalog, naming } = this.encoder;
    const delivery = deliveryOf(line);
    try {
      return { ...restore(delivery, catalog, naming), path: delivery.path, isAsync: !!delivery.async };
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
      // An event is held only if its publisher can do without the outcome. An action that would get errors or results
      // from its publish needs them now, so its event is delivered at once.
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
      return this.progress.take(this.encoder.start(event, id, path, lineMeter(this.#maxObjects)), story);
    } catch {
      // The encoder meets the same fault, and reports it.
      return undefined;
    }
  }

  /** Holds an event that came early until it is its line's turn. */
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

  /**
   * Delivers, and returns the error instead of throwing it. The error is also one of the steps, so it is still
   * compared.
   */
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
    if (this.#playing) return { index: this.#playing.story };
    return cause?.story ?? { index: undefined };
  }

  delivered({ index }: ReplayStory, { json }: EncodedDelivery, cause: DeliveryState<ReplayStory> | undefined): void {
    if (this.#playing) this.progress.compare(this.#playing, json);
    else if (index !== undefined) this.progress.addStray(index, json);
    else if (!cause) this.#noteUnprompted(JSON.parse(json));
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

  promised({ index }: ReplayStory): void {
    if (index !== undefined) this.progress.countPending(index, 1);
  }

  settled({ index }: ReplayStory, error: StoredError | undefined): void {
    if (index !== undefined) this.progress.countPending(index, -1);
    if (error && index !== undefined) this.progress.addRejection(index, error);
    this.waits.wake();
  }
}

function walkOf(bus: Bus, { kind, bubbles, levels = [0] }: StoredPath, { ids, layers }: Restored): Walk {
  if (kind === "broadcast") return new Broadcast(bus, ids, levels);
  return new Walk(bus, kind, ids, bubbles, undefined, layers && new Walk(bus, "layers", layers));
}

/**
 * Handles an action that publishes, after an await, an event that the replay has already fed. The event is not
 * delivered twice. The action gets the result, errors and promises of the earlier delivery.
 */
function answer(line: IndexedLine, outcome: Delivery | undefined, given: Delivery | undefined): boolean {
  for (const promise of outcome?.promises ?? []) given?.promises?.push(promise);
  if (given?.awaited) for (const error of outcome?.errors ?? []) given.errors.push(error);
  else throwAll(outcome?.errors ?? []);
  return deliveryOf(line).consumed;
}
