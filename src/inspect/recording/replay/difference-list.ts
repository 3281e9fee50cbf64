import { deliveryOf, type IndexedLine, type LineIndex } from "../read/line-index.js";
import type { Difference } from "./compare.js";
import { startText } from "./difference-text.js";

/** The most characters in all the messages. */
const MAX_LISTED = 50_000_000;
/** The most characters in the deliveries and rejections that are kept for comparing at the end. */
const MAX_KEPT = 40_000_000;
/** The memory that one kept item takes besides its characters. */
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
  /** Caches the description of the last reported outside event, since its line may be slow to parse. */
  #subject: { story: number; n: number; words: string } | undefined;

  constructor(lines: LineIndex) {
    this.#lines = lines;
  }

  /** Whether `reserve` has ever refused. */
  get hasDropped(): boolean {
    return this.#kept > MAX_KEPT;
  }

  /** Reserves room to keep `length` characters until the end of the replay. Returns false if there is no room. */
  reserve(length: number): boolean {
    this.#kept += length + OVERHEAD;
    return !this.hasDropped;
  }

  /**
   * Adds one difference for each change. Each names the outside event that the line belongs to, and the line's number.
   */
  report({ story, number: line }: IndexedLine, changes: Iterable<string>): void {
    if (this.#listed > MAX_LISTED) return;
    if (this.#subject?.story !== story) this.#subject = this.#subjectOf(story);
    const { n, words } = this.#subject;
    for (const change of changes) {
      // `join` makes one flat string. A template literal would keep all of its pieces in memory.
      const message = [`Event ${n} (`, words, `, line ${line}): `, change, change.endsWith(".") ? "" : "."].join("");
      if (!this.#list({ event: n, line, message })) return;
    }
  }

  /** Adds a difference that no recorded event led to. */
  reportUnprompted(...pieces: string[]): void {
    this.#list({ event: undefined, line: undefined, message: pieces.join(" ") });
  }

  /** In the order of the outside events. */
  sorted(): Difference[] {
    const rank = ({ event }: Difference): number => event ?? Number.MAX_SAFE_INTEGER;
    const sorted = this.#differences.toSorted((a, b) => rank(a) - rank(b));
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
