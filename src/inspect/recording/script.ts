import { addTo, type Some } from "../grouping.js";
import { causedChanges, courseChanges, errorKey, type Outcome } from "./compare.js";
import { type Cue, type Cues, courseOf } from "./cues.js";
import { Expected } from "./expected.js";
import { Findings } from "./findings.js";
import {
  type Course,
  keyOf,
  lineEnd,
  parseFields,
  type SettledLine,
  type StoredError,
  type Written,
} from "./format.js";
import type { Recording } from "./read.js";
import { errorWords } from "./words.js";

/** Its delivery has been made, or its rejection has come. */
const DONE = 1;
/** The recording was stopped before its actions had ended, so what more they do is not known. */
const OPEN = 2;
/** A task has sent back something for it that the recording does not have. */
const HAS_STRAY = 4;
/** A held delivery threw, too late to reject its task as it did in the recording. */
const KEPT_ERROR = 8;
/** A task of it was cancelled in the recording. In a replay, that task may get further before it is. */
const CANCELLED = 16;

const rejectionOf = ({ kind, text }: Cue): StoredError | undefined =>
  kind === "settled" ? (JSON.parse(text) as SettledLine).error : undefined;

const isCancellation = (error: StoredError | undefined): boolean =>
  error?.name === "AbortError" && error.code === "ERR_CANCELLED";

/**
 * A recording, and how far its replay has come. A story is an outside event with all that it causes later, and goes
 * by the index of its first cue. Nothing that goes as it was recorded leaves an object behind.
 */
export class Script {
  readonly cues: Cues;
  readonly findings: Findings;
  /** By story, how many promises of its actions have not settled. */
  readonly pending: Uint32Array;
  /** Whether every publish that the bus makes by itself should be in the recording. */
  readonly isWhole: boolean;
  /** How many outside events have been delivered. */
  replayed = 0;
  /** By cue, the marks above. */
  readonly #marks: Uint8Array;
  /** By story, what tasks sent back and what actions rejected with, of all that the recording does not have. */
  readonly #strays = new Map<number, Some<Written>>();
  readonly #rejections = new Map<number, Some<string>>();
  /** By the kind of cue. Each is made when it is first needed, which in most replays is never. */
  readonly #expected: Partial<Record<Cue["kind"], Expected>> = {};

  constructor(
    { cues, isPartial }: Recording,
    /** The names of the classes that are never fed. */
    readonly internal: ReadonlySet<string | undefined>,
  ) {
    this.cues = cues;
    this.findings = new Findings(cues);
    this.pending = new Uint32Array(cues.length);
    this.#marks = new Uint8Array(cues.length);
    const cancelled: number[] = [];
    for (const cue of cues) {
      this.#marks[cue.story] = cue.pending > 0 ? OPEN : 0;
      if (isCancellation(rejectionOf(cue))) cancelled.push(cue.story);
    }
    this.isWhole = !isPartial && !this.#marks.includes(OPEN);
    for (const story of cancelled) this.#mark(story, CANCELLED);
  }

  isDone({ index }: Cue): boolean {
    return this.#has(index, DONE);
  }

  markDone(cue: Cue): void {
    if (cue.kind === "outside" && !this.isDone(cue)) this.replayed++;
    this.#mark(cue.index, DONE);
  }

  hasStray(story: number): boolean {
    return this.#has(story, HAS_STRAY);
  }

  wasCancelled(story: number): boolean {
    return this.#has(story, CANCELLED);
  }

  markKeptError(story: number): void {
    this.#mark(story, KEPT_ERROR);
  }

  /** The cue that a publish turns out to be, if any. `story` is given for one that a task sent back. */
  take(start: string, story: number | undefined): Cue | undefined {
    const key = keyOf(parseFields(start));
    if (story === undefined) return this.#take("outside", key, (cue) => keyOf(courseOf(cue)));
    return this.#take("caused", `${story} ${key}`, (cue) => `${cue.story} ${keyOf(courseOf(cue))}`);
  }

  /** Compares a delivery with the cue that it is. Most are written just as that is, and need no parsing. */
  compare(cue: Cue, course: Written): void {
    const { text, kind, pending } = cue;
    const hasSameStart = kind === "outside" || text.startsWith(`${course.start},`, text.indexOf('"event":'));
    if (hasSameStart && text.endsWith(`,${course.outcome}${lineEnd(pending)}`)) return;
    this.findings.report(cue, changes(cue, course));
  }

  addStray(story: number, course: Written): void {
    this.#mark(story, HAS_STRAY);
    if (this.findings.reserve(course.start.length + course.outcome.length)) addTo(this.#strays, story, course);
  }

  /** The order of a story's rejections is that of timing, so it does not count. */
  addRejection(story: number, error: StoredError): void {
    const recorded = this.#take("settled", `${story} ${errorKey(error)}`, (cue) => {
      const rejection = rejectionOf(cue);
      return rejection && `${cue.story} ${errorKey(rejection)}`;
    });
    if (recorded) this.markDone(recorded);
    else if (!this.#has(story, OPEN)) {
      const change = ["an action now rejects with the", errorWords(error)].join(" ");
      if (this.findings.reserve(change.length)) addTo(this.#rejections, story, change);
    }
  }

  /** Compares what came later, which can be done only once all has come. */
  compareLater(): void {
    this.#compareCaused();
    for (const cue of this.cues) {
      const error = this.isDone(cue) ? undefined : rejectionOf(cue);
      if (error && !isCancellation(error))
        this.#reportRejections(cue.story, [`an action no longer rejects with the ${errorWords(error)}`]);
    }
    for (const [story, added] of this.#rejections) this.#reportRejections(story, added);
  }

  /** Pairs what tasks did not send back with what they sent in its place. */
  #compareCaused(): void {
    const { cues, findings } = this;
    for (const strays of this.#strays.values()) strays.reverse();
    for (const cue of cues) {
      if (cue.kind !== "caused" || this.isDone(cue)) continue;
      const stray = this.#strays.get(cue.story)?.pop();
      const isUnknown = !stray && findings.hasDropped && this.hasStray(cue.story);
      if (!isUnknown) findings.report(cue, changes(cue, stray));
    }
    for (const [story, strays] of this.#strays) {
      if (this.#has(story, OPEN)) continue;
      for (const stray of strays.reverse()) findings.report(cues.at(story), changes(undefined, stray));
    }
  }

  #reportRejections(story: number, changes: string[]): void {
    if (!this.#has(story, KEPT_ERROR)) this.findings.report(this.cues.at(story), changes);
  }

  #take(kind: Cue["kind"], key: string, keyOfCue: (cue: Cue) => string | undefined): Cue | undefined {
    this.#expected[kind] ??= new Expected(this.cues, (cue) => (cue.kind === kind ? keyOfCue(cue) : undefined));
    return this.#expected[kind].take(key);
  }

  #has(index: number, mark: number): boolean {
    return ((this.#marks[index] as number) & mark) !== 0;
  }

  #mark(index: number, mark: number): void {
    this.#marks[index] = (this.#marks[index] as number) | mark;
  }
}

/** How a course differs from a cue. Nothing is parsed until the first change is asked for. */
function* changes(cue: Cue | undefined, course: Written | undefined): Generator<string> {
  if (cue?.kind === "outside" && course) yield* courseChanges(outcomeOf(cue), parseFields(course.outcome));
  else yield* causedChanges(cue && courseOf(cue), course && parseFields<Course>(`${course.start},${course.outcome}`));
}

/** Lets go of the event, which may be large. */
function outcomeOf(cue: Cue): Outcome {
  const { consumed, steps } = courseOf(cue);
  return { consumed, steps };
}
