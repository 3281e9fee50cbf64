import { addTo, type Some } from "../grouping.js";
import { causedChanges, deliveryChanges, errorKey, type Outcome } from "./compare.js";
import { DifferenceList } from "./difference-list.js";
import { storedErrorText } from "./difference-text.js";
import { ExpectedLines } from "./expected-lines.js";
import {
  type EncodedDelivery,
  keyOf,
  lineEnd,
  parseFields,
  type SettledLine,
  type StoredDelivery,
  type StoredError,
} from "./format.js";
import { deliveryOf, type IndexedLine, type LineIndex } from "./line-index.js";
import type { Recording } from "./read.js";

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

const rejectionOf = ({ kind, text }: IndexedLine): StoredError | undefined =>
  kind === "settled" ? (JSON.parse(text) as SettledLine).error : undefined;

const isCancellation = (error: StoredError | undefined): boolean =>
  error?.name === "AbortError" && error.code === "ERR_CANCELLED";

/**
 * A recording, and how far its replay has come. A story is an outside event with all that it causes later, and goes
 * by the index of its first line. Nothing that goes as it was recorded leaves an object behind.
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
  /** By line, the marks above. */
  readonly #marks: Uint8Array;
  /** By story, what tasks sent back and what actions rejected with, of all that the recording does not have. */
  readonly #strays = new Map<number, Some<EncodedDelivery>>();
  readonly #rejections = new Map<number, Some<string>>();
  /** By the kind of line. Each is made when it is first needed, which in most replays is never. */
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

  hasStray(story: number): boolean {
    return this.#has(story, HAS_STRAY);
  }

  wasCancelled(story: number): boolean {
    return this.#has(story, CANCELLED);
  }

  markKeptError(story: number): void {
    this.#mark(story, KEPT_ERROR);
  }

  /** The line that a publish turns out to be, if any. `story` is given for one that a task sent back. */
  take(start: string, story: number | undefined): IndexedLine | undefined {
    const key = keyOf(parseFields(start));
    if (story === undefined) return this.#take("outside", key, (line) => keyOf(deliveryOf(line)));
    return this.#take("caused", `${story} ${key}`, (line) => `${line.story} ${keyOf(deliveryOf(line))}`);
  }

  /** Compares a delivery with the line that it is. Most are written just as that is, and need no parsing. */
  compare(line: IndexedLine, delivery: EncodedDelivery): void {
    const { text, kind, pending } = line;
    const hasSameStart = kind === "outside" || text.startsWith(`${delivery.start},`, text.indexOf('"event":'));
    if (hasSameStart && text.endsWith(`,${delivery.outcome}${lineEnd(pending)}`)) return;
    this.differences.report(line, changes(line, delivery));
  }

  addStray(story: number, delivery: EncodedDelivery): void {
    this.#mark(story, HAS_STRAY);
    if (this.differences.reserve(delivery.start.length + delivery.outcome.length)) addTo(this.#strays, story, delivery);
  }

  /** The order of a story's rejections is that of timing, so it does not count. */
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

  /** Compares what came later, which can be done only once all has come. */
  compareLater(): void {
    this.#compareCaused();
    for (const line of this.lines) {
      const error = this.isDone(line) ? undefined : rejectionOf(line);
      if (error && !isCancellation(error))
        this.#reportRejections(line.story, [`an action no longer rejects with the ${storedErrorText(error)}`]);
    }
    for (const [story, added] of this.#rejections) this.#reportRejections(story, added);
  }

  /** Pairs what tasks did not send back with what they sent in its place. */
  #compareCaused(): void {
    const { lines, differences } = this;
    for (const strays of this.#strays.values()) strays.reverse();
    for (const line of lines) {
      if (line.kind !== "caused" || this.isDone(line)) continue;
      const stray = this.#strays.get(line.story)?.pop();
      const isUnknown = !stray && differences.hasDropped && this.hasStray(line.story);
      if (!isUnknown) differences.report(line, changes(line, stray));
    }
    for (const [story, strays] of this.#strays) {
      if (this.#has(story, OPEN)) continue;
      for (const stray of strays.reverse()) differences.report(lines.at(story), changes(undefined, stray));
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

/** How a delivery differs from a line. Nothing is parsed until the first change is asked for. */
function* changes(line: IndexedLine | undefined, delivery: EncodedDelivery | undefined): Generator<string> {
  if (line?.kind === "outside" && delivery) yield* deliveryChanges(outcomeOf(line), parseFields(delivery.outcome));
  else
    yield* causedChanges(
      line && deliveryOf(line),
      delivery && parseFields<StoredDelivery>(`${delivery.start},${delivery.outcome}`),
    );
}

/** Lets go of the event, which may be large. */
function outcomeOf(line: IndexedLine): Outcome {
  const { consumed, steps } = deliveryOf(line);
  return { consumed, steps };
}
