import { addTo, type Some } from "../../grouping.js";
import { lineEnd, lineFields, matchKeyOf, type SettledLine, type Start, type StoredError } from "../format.js";
import { deliveryOf, type IndexedLine, type LineIndex } from "../read/line-index.js";
import type { Recording } from "../read/read.js";
import { causedChanges, errorKey, outsideChanges } from "./compare.js";
import { DifferenceList } from "./difference-list.js";
import { storedErrorText } from "./difference-text.js";
import { ExpectedLines } from "./expected-lines.js";

/** A line's event has been delivered, or its rejection has happened. */
const DONE = 1;
/** The recording stopped before this story's actions had ended, so what they do next cannot be compared. */
const OPEN = 2;
/** A task has sent an event for this story that is not in the recording. Such an event is called a stray. */
const HAS_STRAY = 4;
/** A held delivery of this story threw. That was too late to reject its task, as it had done in the recording. */
const KEPT_ERROR = 8;
/** A task of this story was cancelled in the recording. In the replay, it may get further before it is cancelled. */
const CANCELLED = 16;

const rejectionOf = ({ kind, text }: IndexedLine): StoredError | undefined =>
  kind === "settled" ? (JSON.parse(text) as SettledLine).error : undefined;

const isCancellation = (error: StoredError | undefined): boolean =>
  error?.name === "AbortError" && error.code === "ERR_CANCELLED";

/**
 * A recording, and how far its replay has come. A story is an outside event with everything that it causes later, and
 * is identified by the index of its first line. To save memory, no object is kept for anything that goes as recorded.
 */
export class ReplayProgress {
  readonly lines: LineIndex;
  readonly differences: DifferenceList;
  /** By story, how many promises of its actions have not settled. */
  readonly pending: Uint32Array;
  /** Whether every publish that the bus makes by itself should be in the recording. */
  readonly isWhole: boolean;
  /** How many outside events have been delivered. */
  replayed = 0;
  /** The bit flags above, by line index. */
  readonly #marks: Uint8Array;
  /** For each story, the task events (as JSON) and the rejections that the replay had but the recording has not. */
  readonly #strays = new Map<number, Some<string>>();
  readonly #rejections = new Map<number, Some<string>>();
  /** A lookup table for each kind of line. Each is built on first use, and most replays need none. */
  readonly #expected: Partial<Record<IndexedLine["kind"], ExpectedLines>> = {};

  constructor(
    { lines, isPartial }: Recording,
    /** The names of the classes that are never fed. */
    readonly internal: ReadonlySet<string | undefined>,
  ) {
    this.lines = lines;
    this.differences = new DifferenceList(lines);
    this.pending = new Uint32Array(lines.length);
    this.#marks = new Uint8Array(lines.length);
    const cancelled: number[] = [];
    for (const line of lines) {
      this.#marks[line.story] = line.pending > 0 ? OPEN : 0;
      if (isCancellation(rejectionOf(line))) cancelled.push(line.story);
    }
    this.isWhole = !isPartial && !this.#marks.includes(OPEN);
    for (const story of cancelled) this.#mark(story, CANCELLED);
  }

  isDone({ index }: IndexedLine): boolean {
    return this.#has(index, DONE);
  }

  markDone(line: IndexedLine): void {
    if (line.kind === "outside" && !this.isDone(line)) this.replayed++;
    this.#mark(line.index, DONE);
  }

  countPending(story: number, change: 1 | -1): void {
    this.pending[story] = (this.pending[story] as number) + change;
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

  /** Finds and claims the recorded line that matches a publish. `story` is given if a task sent the event. */
  take(start: Start, story: number | undefined): IndexedLine | undefined {
    const key = matchKeyOf(start);
    if (story === undefined) return this.#take("outside", key, (line) => matchKeyOf(deliveryOf(line)));
    return this.#take("caused", `${story} ${key}`, (line) => `${line.story} ${matchKeyOf(deliveryOf(line))}`);
  }

  /** Compares the JSON of a delivery with its recorded line. Usually the texts are identical, and nothing is parsed. */
  compare(line: IndexedLine, json: string): void {
    if (line.text.endsWith(lineFields(json) + lineEnd(line.pending))) return;
    const findChanges = line.kind === "outside" ? outsideChanges : causedChanges;
    this.differences.report(line, findChanges(line.text, json));
  }

  addStray(story: number, json: string): void {
    this.#mark(story, HAS_STRAY);
    if (this.differences.reserve(json.length)) addTo(this.#strays, story, json);
  }

  /**
   * Matches a rejection with a recorded one of the same story. Their order depends on timing, so it is not compared.
   */
  addRejection(story: number, error: StoredError): void {
    const recorded = this.#take("settled", `${story} ${errorKey(error)}`, (line) => {
      const rejection = rejectionOf(line);
      return rejection && `${line.story} ${errorKey(rejection)}`;
    });
    if (recorded) this.markDone(recorded);
    else if (!this.#has(story, OPEN)) {
      const change = ["an action now rejects with the", storedErrorText(error)].join(" ");
      if (this.differences.reserve(change.length)) addTo(this.#rejections, story, change);
    }
  }

  /** Compares the task events and the rejections. This can be done only at the end, when all of them have happened. */
  compareLater(): void {
    this.#compareCaused();
    for (const line of this.lines) {
      const error = this.isDone(line) ? undefined : rejectionOf(line);
      if (error && !isCancellation(error))
        this.#reportRejections(line.story, [`an action no longer rejects with the ${storedErrorText(error)}`]);
    }
    for (const [story, added] of this.#rejections) this.#reportRejections(story, added);
  }

  /** Pairs each recorded task event that never came with a stray of the same story, and reports how they differ. */
  #compareCaused(): void {
    const { lines, differences } = this;
    for (const strays of this.#strays.values()) strays.reverse();
    for (const line of lines) {
      if (line.kind !== "caused" || this.isDone(line)) continue;
      const stray = this.#strays.get(line.story)?.pop();
      const isUnknown = !stray && differences.hasDropped && this.hasStray(line.story);
      if (!isUnknown) differences.report(line, causedChanges(line.text, stray));
    }
    for (const [story, strays] of this.#strays) {
      if (this.#has(story, OPEN)) continue;
      for (const stray of strays.reverse()) differences.report(lines.at(story), causedChanges(undefined, stray));
    }
  }

  #reportRejections(story: number, changes: string[]): void {
    if (!this.#has(story, KEPT_ERROR)) this.differences.report(this.lines.at(story), changes);
  }

  #take(
    kind: IndexedLine["kind"],
    key: string,
    keyOfLine: (line: IndexedLine) => string | undefined,
  ): IndexedLine | undefined {
    this.#expected[kind] ??= new ExpectedLines(this.lines, (line) =>
      line.kind === kind ? keyOfLine(line) : undefined,
    );
    return this.#expected[kind].take(key);
  }

  #has(index: number, mark: number): boolean {
    return ((this.#marks[index] as number) & mark) !== 0;
  }

  #mark(index: number, mark: number): void {
    this.#marks[index] = (this.#marks[index] as number) | mark;
  }
}
