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
import { causedChanges, courseChanges } from "./compare.js";
import { messageOf } from "./errors.js";
import type { Course, StoredError } from "./format.js";
import { courseOf, type Part, type Script, Story } from "./script.js";
import type { Storage } from "./storage.js";
import type { Waiter } from "./waiter.js";
import { type Cause, type Listener, Watcher } from "./watcher.js";
import { classWords, fullWords } from "./words.js";

/**
 * Goes through a script in the recorded order: feeds each outside event, and waits for each thing that came later.
 * So an action that waited for a later event gets it, and what tasks send back reaches the bus in the order it had.
 */
export class Player implements Listener<Story> {
  /** Errors are compared, so none is left unhandled. */
  readonly rethrows = false;
  readonly #watcher: Watcher<Story>;
  /** The index of the part whose turn it is. */
  #turn = 0;
  /** The part that the outermost delivery in progress is, if it is one. */
  #playing: Part | undefined;
  #reportsUnprompted: boolean;
  /** By class, how many events the bus has published by itself that are not in the recording, and stand for none. */
  readonly #unprompted = new Map<string | undefined, number>();

  constructor(
    readonly bus: AnyBus,
    readonly storage: Storage,
    readonly script: Script,
    readonly waiter: Waiter,
  ) {
    this.#watcher = new Watcher(bus, storage, this);
    this.#reportsUnprompted = script.isWhole;
  }

  async play(endsInBurst: boolean): Promise<void> {
    const open = holdBack(this.bus, (arrival) => this.#admit(arrival));
    const detach = observe(this.bus, this.#watcher);
    try {
      if (await this.#playParts(endsInBurst)) this.script.compareLater();
    } finally {
      open();
      detach();
      this.waiter.close();
      // After a timeout or an abort, what was held still reaches the bus.
      for (const part of this.script.parts) part.release?.();
    }
  }

  /** False if it gave up. It awaits only where it must, since an await in a burst would let other code in. */
  async #playParts(endsInBurst: boolean): Promise<boolean> {
    const { script, waiter } = this;
    for (const [index, part] of script.parts.entries()) {
      const { cue, story } = part;
      this.#turn = Math.max(this.#turn, index);
      if (cue.kind === "outside" && script.internal.has(cue.type)) {
        const isKnown = (): boolean => part.isDone || !!part.release || !!this.#unprompted.get(cue.type);
        if (!isKnown() && !(await waiter.until(isKnown))) return this.#giveUp(part, "the bus has not published it");
        part.release?.();
        if (!part.isDone) {
          this.#countUnprompted(cue.type, -1);
          script.report(story, [`the bus no longer publishes ${fullWords(courseOf(cue))}`]);
        }
      } else if (cue.kind === "outside") {
        if (!cue.burst && !part.isDone) await waiter.pause();
        part.release?.();
        if (!part.isDone) this.#feed(part);
      } else if (cue.kind === "caused") {
        const isKnown = (): boolean =>
          part.isDone || !!part.release || (cue.detached ? story.strays.length > 0 : story.pending === 0);
        if (!isKnown() && !(await waiter.until(isKnown))) return this.#giveUp(part, "no task has sent back this event");
        part.release?.();
      }
      if (story.pending > cue.pending && !(await waiter.until(() => story.pending <= cue.pending)))
        return this.#giveUp(part, "an async action has not ended");
    }

    if (endsInBurst) this.#reportsUnprompted = false;
    await waiter.pause();
    // What was running when the recording was stopped may be waiting for an event that never comes: that is no fault.
    for (const story of script.stories.values())
      if (story.pending > 0 && !(await waiter.until(() => story.pending === 0))) break;
    return true;
  }

  #giveUp({ story, cue }: Part, what: string): false {
    const change = `${what} after ${this.waiter.timeout} ms, so the replay ended here. Raise timeout if it is only slow`;
    this.script.report(story, [change], cue.line);
    return false;
  }

  #feed(part: Part): void {
    const { bus } = this;
    const course = courseOf(part.cue);
    let restored: { event: object; ids: BusId[] };
    try {
      restored = this.storage.restore(course);
    } catch (error) {
      this.script.report(part.story, [`it could not be fed. ${messageOf(error)}`]);
      return;
    }
    const { event, ids } = restored;
    const id = ids[0] as BusId;
    const { path } = course;
    // As in `publishAsync`, which keeps errors from `onError`.
    const given = course.async && { errors: [], promises: [], awaited: true };
    const errors = this.#quietly(part, () =>
      path ? new Walk(bus, path.kind, ids, path.bubbles).dispatch(event) : publishAs(bus, event, id, given),
    );
    part.outcome = given ?? (errors && { errors });
  }

  #admit({ event, id, path, given, deliver }: Arrival): boolean {
    if (this.#playing) return deliver();
    const cause = this.#watcher.cause();
    const expected = cause ? cause.origin.expected : this.script.outside;
    let part: Part | undefined;
    try {
      part = expected?.take(this.storage.start(event, id, path));
    } catch {
      // The Watcher meets the same fault, and reports it.
    }
    if (!part) return deliver();
    if (part.isDone) return answer(part, given);
    const due = this.script.parts[this.#turn];
    if (due === part) this.#turn++;
    else if (due && part.cue.line > due.cue.line) {
      const { consumed, steps } = courseOf(part.cue);
      const throws = !hasErrorHandler(this.bus) && steps.some(({ kind }) => kind === "error" || kind === "loop");
      // An action that publishes goes on with the errors or results, which a held delivery does not have yet.
      if (cause || !(throws || given?.awaited)) {
        this.#hold(part, deliver);
        return consumed;
      }
    }
    return this.#deliverAs(part, deliver);
  }

  /** Keeps a delivery that came early for its turn. */
  #hold(part: Part, deliver: () => boolean): void {
    const delivery = currentCause(this.bus);
    part.release = () => {
      part.release = undefined;
      causedBy(this.bus, delivery, () => {
        if (this.#quietly(part, deliver) && delivery) part.story.hasKeptError = true;
      });
    };
    this.waiter.wake();
  }

  #deliverAs(part: Part, deliver: () => boolean): boolean {
    part.isDone = true;
    this.#playing = part;
    try {
      return deliver();
    } finally {
      this.#playing = undefined;
    }
  }

  /** Gives what the delivery threw, if it did. That is among its steps, so it is compared. */
  #quietly(part: Part, deliver: () => boolean): [error: unknown] | undefined {
    try {
      this.#deliverAs(part, deliver);
      return undefined;
    } catch (error) {
      return [error];
    }
  }

  #countUnprompted(type: string | undefined, change: number): void {
    this.#unprompted.set(type, (this.#unprompted.get(type) ?? 0) + change);
  }

  originOf(cause: Cause<Story> | undefined): Story {
    return this.#playing?.story ?? cause?.origin ?? new Story(undefined);
  }

  delivered(story: Story, course: Course, cause: Cause<Story> | undefined): void {
    const cue = this.#playing?.cue;
    if (cue) this.script.report(story, (cause ? causedChanges : courseChanges)(courseOf(cue), course), cue.line);
    else if (cause) story.strays.push(course);
    else {
      this.#countUnprompted(classWords(course.event), 1);
      if (this.#reportsUnprompted) this.script.reportUnprompted(course);
    }
    this.waiter.wake();
  }

  failed(story: Story, error: unknown): void {
    if (story.cue)
      this.script.report(story, [`it now leads to something that cannot be recorded. ${messageOf(error)}`]);
    else if (this.#reportsUnprompted) this.script.reportUnprompted({ fault: messageOf(error) });
    this.waiter.wake();
  }

  settled(story: Story, error: StoredError | undefined): void {
    if (error) story.rejections.push(error);
    this.waiter.wake();
  }
}

/** An action publishes after an await what has been fed already. It is not delivered twice, and ends as it did then. */
function answer({ cue, outcome }: Part, given: Delivery | undefined): boolean {
  for (const promise of outcome?.promises ?? []) given?.promises?.push(promise);
  if (given?.awaited) for (const error of outcome?.errors ?? []) given.errors.push(error);
  else throwAll(outcome?.errors ?? []);
  return courseOf(cue).consumed;
}
