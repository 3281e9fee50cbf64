import { throwAll } from "../../core/errors.js";
import type { BusId } from "../../core/keys.js";
import {
  type AnyBus,
  type Arrival,
  causedBy,
  currentCause,
  type Delivery,
  hasErrorHandler,
  holdBack,
  observe,
  publishAs,
  Walk,
} from "../../core/seam.js";
import { type Cue, courseOf } from "./cues.js";
import { messageOf } from "./errors.js";
import { parseFields, type Start, type StoredError, type Written } from "./format.js";
import { lineMeter, MAX_OBJECTS } from "./limits.js";
import type { Script } from "./script.js";
import type { Storage } from "./storage.js";
import type { Waiter } from "./waiter.js";
import { type Cause, type Listener, type Origin, Watcher } from "./watcher.js";
import { classWords, fullWords } from "./words.js";

/** For at least this many fed events, what they threw or gathered is remembered. */
const MAX_OUTCOMES = 25_000;

/** The origin of a delivery in a replay. It has no index if the recording does not have it. */
interface Story extends Origin {
  readonly index: number | undefined;
}

/** A story whose count is kept by the script, so that the object need not be. */
class RecordedStory implements Story {
  readonly isKept = true;

  constructor(
    readonly script: Script,
    readonly index: number,
  ) {}

  get pending(): number {
    return this.script.pending[this.index] as number;
  }

  set pending(count: number) {
    this.script.pending[this.index] = count;
  }
}

/**
 * Goes through a script in the recorded order: feeds each outside event, and waits for each thing that came later.
 * So an action that waited for a later event gets it, and what tasks send back reaches the bus in the order it had.
 */
export class Player implements Listener<Story> {
  /** Errors are compared, so none is left unhandled. */
  readonly rethrows = false;
  readonly #watcher: Watcher<Story>;
  /** The index of the cue whose turn it is. */
  #turn = 0;
  /** The cue that the outermost delivery in progress is, if it is one. */
  #playing: Cue | undefined;
  /** By cue, what makes the delivery of an event that came before its turn. */
  readonly #held = new Map<number, () => void>();
  /** By cue, what feeding it threw, or gathered as a `publishAsync`. An action that then publishes it gets the same. */
  #outcomes = new Map<number, Delivery>();
  #olderOutcomes = new Map<number, Delivery>();
  #reportsUnprompted: boolean;
  /** By class, how many events the bus has published by itself that are not in the recording, and stand for none. */
  readonly #unprompted = new Map<string | undefined, number>();

  constructor(
    readonly bus: AnyBus,
    readonly storage: Storage,
    readonly script: Script,
    readonly waiter: Waiter,
  ) {
    // A line that is in a recording is replayed, however many objects it has. Each takes two characters or more.
    this.#watcher = new Watcher(bus, storage, this, Math.max(MAX_OBJECTS, Math.ceil(script.cues.longest / 2)));
    this.#reportsUnprompted = script.isWhole;
  }

  async play(endsInBurst: boolean): Promise<void> {
    const open = holdBack(this.bus, (arrival) => this.#admit(arrival));
    const detach = observe(this.bus, this.#watcher);
    try {
      if (await this.#playCues(endsInBurst)) this.script.compareLater();
    } finally {
      open();
      detach();
      this.waiter.close();
      // After a timeout or an abort, what was held still reaches the bus.
      for (const index of [...this.#held.keys()].sort((a, b) => a - b)) this.#release(index);
    }
  }

  /** False if it gave up. It awaits only where it must, since an await in a burst would let other code in. */
  async #playCues(endsInBurst: boolean): Promise<boolean> {
    const { script, waiter } = this;
    const pendingOf = (story: number): number => script.pending[story] as number;
    for (const cue of script.cues) {
      const { index, story } = cue;
      const hasCome = (): boolean => script.isDone(cue) || this.#held.has(index);
      this.#turn = Math.max(this.#turn, index);
      if (cue.kind === "outside" && script.internal.has(cue.type)) {
        const isKnown = (): boolean => hasCome() || !!this.#unprompted.get(cue.type);
        if (!isKnown() && !(await waiter.until(isKnown))) return this.#giveUp(cue, "the bus has not published it");
        this.#release(index);
        if (!script.isDone(cue)) {
          this.#countUnprompted(cue.type, -1);
          script.findings.report(cue, [`the bus no longer publishes ${fullWords(courseOf(cue))}`]);
        }
      } else if (cue.kind === "outside") {
        if (!cue.burst && !script.isDone(cue)) await waiter.pause();
        this.#release(index);
        if (!script.isDone(cue)) this.#feed(cue);
      } else if (cue.kind === "caused") {
        const isKnown = (): boolean => hasCome() || (cue.detached ? script.hasStray(story) : pendingOf(story) === 0);
        if (!isKnown() && !(await waiter.until(isKnown))) return this.#giveUp(cue, "no task has sent back this event");
        this.#release(index);
      }
      if (pendingOf(story) > cue.pending && !(await waiter.until(() => pendingOf(story) <= cue.pending)))
        return this.#giveUp(cue, "an async action has not ended");
    }

    if (endsInBurst) this.#reportsUnprompted = false;
    await waiter.pause();
    // What was running when the recording was stopped may be waiting for an event that never comes: that is no fault.
    for (const story of script.pending.keys())
      if (pendingOf(story) > 0 && !(await waiter.until(() => pendingOf(story) === 0))) break;
    return true;
  }

  #giveUp(cue: Cue, what: string): false {
    const change = `${what} after ${this.waiter.timeout} ms, so the replay ended here. Raise timeout if it is only slow`;
    this.script.findings.report(cue, [change]);
    return false;
  }

  #feed(cue: Cue): void {
    const { bus } = this;
    const restored = this.#restore(cue);
    if (!restored) return;
    const { event, ids, path, isAsync } = restored;
    // As in `publishAsync`, which keeps errors from `onError`.
    const given = isAsync ? { errors: [], promises: [], awaited: true } : undefined;
    const errors = this.#quietly(cue, () =>
      path
        ? new Walk(bus, path.kind, ids, path.bubbles).dispatch(event)
        : publishAs(bus, event, ids[0] as BusId, given),
    );
    const outcome = given ?? (errors && { errors });
    if (outcome) this.#remember(cue, outcome);
  }

  /** What it takes to feed a cue. The rest of its line is let go before the delivery. */
  #restore(cue: Cue): { event: object; ids: BusId[]; path: Start["path"]; isAsync: boolean } | undefined {
    const course = courseOf(cue);
    try {
      const { event, ids } = this.storage.restore(course);
      return { event, ids, path: course.path, isAsync: !!course.async };
    } catch (error) {
      this.script.findings.report(cue, [`it could not be fed. ${messageOf(error)}`]);
      return undefined;
    }
  }

  #remember({ index }: Cue, outcome: Delivery): void {
    if (this.#outcomes.size === MAX_OUTCOMES) {
      this.#olderOutcomes = this.#outcomes;
      this.#outcomes = new Map();
    }
    this.#outcomes.set(index, outcome);
  }

  #admit(arrival: Arrival): boolean {
    const { given, deliver } = arrival;
    if (this.#playing) return deliver();
    const cause = this.#watcher.cause();
    const cue = this.#recognize(arrival, cause);
    const story = cause?.origin.index;
    // The recorded task was cancelled before it could send this, so the bus must not get it now.
    if (!cue && story !== undefined && this.script.wasCancelled(story)) return false;
    if (!cue) return deliver();
    const { index } = cue;
    if (this.script.isDone(cue)) return answer(cue, this.#outcomes.get(index) ?? this.#olderOutcomes.get(index), given);
    if (index === this.#turn) this.#turn++;
    else if (index > this.#turn) {
      const { consumed, steps } = courseOf(cue);
      const throws = !hasErrorHandler(this.bus) && steps.some(({ kind }) => kind === "error" || kind === "loop");
      // An action that publishes goes on with the errors or results, which a held delivery does not have yet.
      if (cause || !(throws || given?.awaited)) {
        this.#hold(cue, deliver);
        return consumed;
      }
    }
    return this.#deliverAs(cue, deliver);
  }

  #recognize({ event, id, path }: Arrival, cause: Cause<Story> | undefined): Cue | undefined {
    const story = cause?.origin.index;
    if (cause && story === undefined) return undefined;
    try {
      return this.script.take(this.storage.start(event, id, path, lineMeter(this.#watcher.maxObjects)), story);
    } catch {
      // The Watcher meets the same fault, and reports it.
      return undefined;
    }
  }

  /** Keeps a delivery that came early for its turn. */
  #hold(cue: Cue, deliver: () => boolean): void {
    const delivery = currentCause(this.bus);
    this.#held.set(cue.index, () => {
      causedBy(this.bus, delivery, () => {
        if (this.#quietly(cue, deliver) && delivery) this.script.markKeptError(cue.story);
      });
    });
    this.waiter.wake();
  }

  #release(index: number): void {
    const deliver = this.#held.get(index);
    this.#held.delete(index);
    deliver?.();
  }

  #deliverAs(cue: Cue, deliver: () => boolean): boolean {
    this.script.markDone(cue);
    this.#playing = cue;
    try {
      return deliver();
    } finally {
      this.#playing = undefined;
    }
  }

  /** Gives what the delivery threw, if it did. That is among its steps, so it is compared. */
  #quietly(cue: Cue, deliver: () => boolean): [error: unknown] | undefined {
    try {
      this.#deliverAs(cue, deliver);
      return undefined;
    } catch (error) {
      return [error];
    }
  }

  #countUnprompted(type: string | undefined, change: number): void {
    this.#unprompted.set(type, (this.#unprompted.get(type) ?? 0) + change);
  }

  originOf(cause: Cause<Story> | undefined): Story {
    if (this.#playing) return new RecordedStory(this.script, this.#playing.story);
    return cause?.origin ?? { index: undefined, isKept: true, pending: 0 };
  }

  delivered({ index }: Story, course: Written, cause: Cause<Story> | undefined): void {
    if (this.#playing) this.script.compare(this.#playing, course);
    else if (index !== undefined) this.script.addStray(index, course);
    else if (!cause) this.#noteUnprompted(parseFields(course.start));
    this.waiter.wake();
  }

  /** A delivery that neither the replay nor a task made, and that is not in the recording. */
  #noteUnprompted(start: Start): void {
    this.#countUnprompted(classWords(start.event), 1);
    if (!this.#reportsUnprompted) return;
    const how = "by itself, after an await or from a source. The recording has no such event.";
    this.script.findings.reportUnprompted("The bus published", fullWords(start), how);
  }

  failed({ index }: Story, error: unknown): void {
    const { cues, findings } = this.script;
    if (index !== undefined)
      findings.report(cues.at(index), [`it now leads to something that cannot be recorded. ${messageOf(error)}`]);
    else if (this.#reportsUnprompted)
      findings.reportUnprompted("The bus published something by itself that cannot be recorded.", messageOf(error));
    this.waiter.wake();
  }

  settled({ index }: Story, error: StoredError | undefined): void {
    if (error && index !== undefined) this.script.addRejection(index, error);
    this.waiter.wake();
  }
}

/** An action publishes after an await what has been fed already. It is not delivered twice, and ends as it did then. */
function answer(cue: Cue, outcome: Delivery | undefined, given: Delivery | undefined): boolean {
  for (const promise of outcome?.promises ?? []) given?.promises?.push(promise);
  if (given?.awaited) for (const error of outcome?.errors ?? []) given.errors.push(error);
  else throwAll(outcome?.errors ?? []);
  return courseOf(cue).consumed;
}
