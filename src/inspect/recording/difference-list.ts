import type { Difference } from "./compare.js";
import { startText } from "./difference-text.js";
import { deliveryOf, type IndexedLine, type LineIndex } from "./line-index.js";

/** The most characters in all the messages. */
const MAX_LISTED = 50_000_000;
/** The most characters in what is kept until the end, to be compared then. */
const MAX_KEPT = 40_000_000;
/** What it takes to keep a thing, beside its characters. */
const OVERHEAD = 300;

const TOO_MANY: Difference = {
  event: undefined,
  line: undefined,
  message: "There are more differences than can be listed. Mend these, or replay fewer events, by range.",
};

/** The differences that a replay has found, up to a limit. */
export class DifferenceList {
  readonly #lines: LineIndex;
  readonly #differences: Difference[] = [];
  #listed = 0;
  #kept = 0;
  /** The outside event of the last report. Its line may be long, and the next report is often about it too. */
  #subject: { story: number; n: number; words: string } | undefined;

  constructor(lines: LineIndex) {
    this.#lines = lines;
  }

  /** Whether there was no room for something that was to be kept. */
  get hasDropped(): boolean {
    return this.#kept > MAX_KEPT;
  }

  /** Takes room to keep `length` characters until the end. False if there is none. */
  reserve(length: number): boolean {
    this.#kept += length + OVERHEAD;
    return !this.hasDropped;
  }

  /** Notes changes in what the outside event of `line` leads to, with the number of that line. */
  report({ story, number: line }: IndexedLine, changes: Iterable<string>): void {
    if (this.#listed > MAX_LISTED) return;
    if (this.#subject?.story !== story) this.#subject = this.#subjectOf(story);
    const { n, words } = this.#subject;
    for (const change of changes) {
      // A join makes one string, where a template would hold on to all its pieces.
      const message = [`Event ${n} (`, words, `, line ${line}): `, change, change.endsWith(".") ? "" : "."].join("");
      if (!this.#list({ event: n, line, message })) return;
    }
  }

  /** Notes a difference that no outside event accounts for. */
  reportUnprompted(...pieces: string[]): void {
    this.#list({ event: undefined, line: undefined, message: pieces.join(" ") });
  }

  /** In the order of the outside events. */
  sorted(): Difference[] {
    const place = ({ event }: Difference): number => event ?? Number.MAX_SAFE_INTEGER;
    const sorted = this.#differences.toSorted((a, b) => place(a) - place(b));
    return this.#listed > MAX_LISTED || this.hasDropped ? [...sorted, { ...TOO_MANY }] : sorted;
  }

  #list(difference: Difference): boolean {
    this.#listed += difference.message.length;
    if (this.#listed > MAX_LISTED) return false;
    this.#differences.push(difference);
    return true;
  }

  #subjectOf(story: number): { story: number; n: number; words: string } {
    const delivery = deliveryOf(this.#lines.at(story));
    return { story, n: delivery.n, words: startText(delivery) };
  }
}
