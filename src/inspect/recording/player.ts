import type { Dispatcher } from "../../core/dispatcher.js";
import type { Path } from "../../core/hooks.js";
import type { BusId } from "../../core/keys.js";
import { causedBy, currentCause, observe } from "../../core/observe.js";
import { Walk } from "../../core/path.js";
import { causedChanges, courseChanges } from "./compare.js";
import { messageOf } from "./errors.js";
import type { Course, StoredError } from "./format.js";
import { gate } from "./gate.js";
import { courseOf, type Part, type Script, Story } from "./script.js";
import type { Storage } from "./storage.js";
import type { Waiter } from "./waiter.js";
import { type Cause, type Listener, Watcher } from "./watcher.js";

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

  constructor(
    readonly dispatcher: Dispatcher,
    readonly storage: Storage,
    readonly script: Script,
    readonly waiter: Waiter,
  ) {
    this.#watcher = new Watcher(dispatcher, storage, this);
    this.#reportsUnprompted = script.isWhole;
  }

  async play(endsInBurst: boolean): Promise<void> {
    const open = gate(this.dispatcher, (event, id, path, deliver) => this.#admit(event, id, path, deliver));
    const detach = observe(this.dispatcher, this.#watcher);
    try {
      if (await this.#playParts(endsInBurst)) this.script.compareLater();
    } finally {
      open();
      detach();
      this.waiter.close();
      // After a timeout or an abort, what tasks sent back still reaches the bus.
      for (const part of this.script.parts) part.release?.();
    }
  }

  /** False if it gave up. It awaits only where it must, since an await in a burst would let other code in. */
  async #playParts(endsInBurst: boolean): Promise<boolean> {
    const { script, waiter } = this;
    for (const [index, part] of script.parts.entries()) {
      const { cue, story } = part;
      this.#turn = Math.max(this.#turn, index);
      if (cue.kind === "outside") {
        if (!cue.burst && !part.isDone) await waiter.pause();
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
    const { dispatcher } = this;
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
    this.#quietly(part, () =>
      path
        ? new Walk(dispatcher, path.kind, ids, path.bubbles).dispatch(event)
        : dispatcher.deliver(event, id, dispatcher.find(event, id, "id"), given),
    );
  }

  /** Decides on a delivery that the bus is about to make. */
  #admit(event: object, id: BusId, path: Path | undefined, deliver: () => boolean): boolean {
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
    // An action publishes it after an await, and it has been fed already. Twice would be one more than was recorded.
    if (part.isDone) return courseOf(part.cue).consumed;
    if (!cause) return this.#deliverAs(part, deliver);
    if (this.script.parts[this.#turn] === part) this.#turn++;
    else if (part.cue.line > (this.script.parts[this.#turn]?.cue.line ?? Infinity)) return this.#hold(part, deliver);
    return this.#deliverAs(part, deliver);
  }

  #hold(part: Part, deliver: () => boolean): false {
    const delivery = currentCause(this.dispatcher);
    part.release = () => {
      part.release = undefined;
      causedBy(this.dispatcher, delivery, () => {
        if (!this.#quietly(part, deliver)) part.story.hasKeptError = true;
      });
    };
    this.waiter.wake();
    return false;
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

  /** False if the delivery threw. What actions throw is among the steps, which are compared. */
  #quietly(part: Part, deliver: () => boolean): boolean {
    try {
      this.#deliverAs(part, deliver);
      return true;
    } catch {
      return false;
    }
  }

  originOf(cause: Cause<Story> | undefined): Story {
    return this.#playing?.story ?? cause?.origin ?? new Story(undefined);
  }

  delivered(story: Story, course: Course, cause: Cause<Story> | undefined): void {
    const cue = this.#playing?.cue;
    if (cue) this.script.report(story, (cause ? causedChanges : courseChanges)(courseOf(cue), course), cue.line);
    else if (cause) story.strays.push(course);
    else if (this.#reportsUnprompted) this.script.reportUnprompted(course);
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
