import type { Delivery } from "../../core/seam.js";
import { addTo, type Some } from "../grouping.js";
import { causedChanges, type Difference, unmatched } from "./compare.js";
import { type Course, keyOf, type SettledLine, type Start, type StoredError } from "./format.js";
import type { Cue, Recording } from "./read.js";
import type { Origin } from "./watcher.js";
import { fullWords, startWords } from "./words.js";

/** A cue, and how far its replay has come. */
export interface Part {
  readonly cue: Cue;
  readonly story: Story;
  /** Its delivery has been made. */
  isDone: boolean;
  /** Makes the delivery of an event that came before its turn. */
  release: (() => void) | undefined;
  /** What feeding it threw, or gathered as a `publishAsync`. An action that then publishes it gets the same. */
  outcome: Delivery | undefined;
}

export const courseOf = (cue: Cue): Course => JSON.parse(cue.text);

/** The parts that a publish may turn out to be. Each is given out once, in the order of the recording. */
class Expected {
  readonly #parts: Part[] = [];
  /** Last first. It is made when it is first needed, which in most replays is never. */
  #byKey: Map<string, Some<Part>> | undefined;

  add(part: Part): void {
    this.#parts.push(part);
  }

  take(start: Start): Part | undefined {
    if (!this.#byKey) {
      this.#byKey = new Map();
      for (const part of this.#parts.reverse()) addTo(this.#byKey, keyOf(courseOf(part.cue)), part);
    }
    return this.#byKey.get(keyOf(start))?.pop();
  }
}

/** One outside event in a replay, with all that it causes later. */
export class Story implements Origin {
  readonly isKept = true;
  pending = 0;
  /** Its caused and settled lines. */
  readonly later: Part[] = [];
  expected: Expected | undefined;
  /** What tasks sent back that the recording does not have. */
  readonly strays: Course[] = [];
  readonly rejections: StoredError[] = [];
  /** A held delivery threw, too late to reject its task as it did in the recording. */
  hasKeptError = false;

  /** There is no cue for a publish that the recording does not have. */
  constructor(readonly cue: Cue | undefined) {}

  /** Whether the recording was stopped before its actions had ended, so that what more they do is not known. */
  get isOpen(): boolean {
    return ((this.later.at(-1)?.cue ?? this.cue)?.pending ?? 0) > 0;
  }
}

/** A recording laid out for a replay, and the differences that have been found. */
export class Script {
  readonly parts: Part[] = [];
  readonly stories = new Map<number, Story>();
  readonly outside = new Expected();
  /** Whether every publish that the bus makes by itself should be in the recording. */
  readonly isWhole: boolean;
  readonly #differences: Difference[] = [];

  constructor(
    { cues, isPartial }: Recording,
    picks: (n: number) => boolean,
    /** The names of the classes that are never fed. */
    readonly internal: ReadonlySet<string | undefined>,
  ) {
    let burst = true;
    for (const cue of cues) {
      if (cue.kind === "outside") burst &&= cue.burst;
      if (!picks(cue.n)) continue;
      const story = this.stories.get(cue.n) ?? new Story(cue);
      // A pause before an event that is left out is a pause before the next one.
      const paced = cue.burst && !burst ? { ...cue, burst } : cue;
      const part: Part = { cue: paced, story, isDone: false, release: undefined, outcome: undefined };
      this.parts.push(part);
      if (cue.kind === "outside") {
        burst = true;
        this.stories.set(cue.n, story);
        this.outside.add(part);
      } else story.later.push(part);
      if (cue.kind === "caused") {
        story.expected ??= new Expected();
        story.expected.add(part);
      }
    }
    this.isWhole = !isPartial && this.parts.length === cues.length && ![...this.stories.values()].some((s) => s.isOpen);
  }

  report(story: Story, changes: readonly string[], line = story.cue?.line): void {
    const { cue } = story;
    if (!cue || changes.length === 0) return;
    const subject = `Event ${cue.n} (${startWords(courseOf(cue))}, line ${line})`;
    for (const change of changes) {
      const message = `${subject}: ${change}${change.endsWith(".") ? "" : "."}`;
      this.#differences.push({ event: cue.n, line, message });
    }
  }

  /** A delivery that neither the replay nor a task made, and that is not in the recording. */
  reportUnprompted(what: Course | { fault: string }): void {
    const message =
      "fault" in what
        ? `The bus published something by itself that cannot be recorded. ${what.fault}`
        : `The bus published ${fullWords(what)} by itself, after an await or from a source. The recording has no such event.`;
    this.#differences.push({ event: undefined, line: undefined, message });
  }

  /** Compares what came later, which can be done only once all has come. */
  compareLater(): void {
    for (const story of this.stories.values()) {
      const { later, strays, rejections, isOpen } = story;
      const missing = later.filter(({ cue, isDone }) => cue.kind === "caused" && !isDone);
      for (const [index, { cue }] of missing.entries())
        this.report(story, causedChanges(courseOf(cue), strays[index]), cue.line);
      if (!isOpen)
        for (const stray of strays.slice(missing.length)) this.report(story, causedChanges(undefined, stray));

      if (story.hasKeptError) continue;
      const recorded = later
        .filter(({ cue }) => cue.kind === "settled")
        .flatMap(({ cue }) => (JSON.parse(cue.text) as SettledLine).error ?? []);
      const gone = unmatched(recorded, rejections).map((error) => `an action no longer rejects with the ${error}`);
      const added = unmatched(isOpen ? [] : rejections, recorded).map(
        (error) => `an action now rejects with the ${error}`,
      );
      this.report(story, [...gone, ...added]);
    }
  }

  /** In the order of the outside events. */
  differences(): Difference[] {
    const place = ({ event }: Difference): number => event ?? Number.MAX_SAFE_INTEGER;
    return this.#differences.toSorted((a, b) => place(a) - place(b));
  }
}
