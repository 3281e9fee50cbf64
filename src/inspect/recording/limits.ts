// How much may be recorded. The aim is that a heap of 512 MB is enough to make any recording, and to replay it.

import { type Limits, Meter } from "../../catalog/text/meter.js";
import { MAX_LENGTH } from "../../catalog/text/rules.js";
import { EventfallError } from "../../core/errors.js";
import { MAX_TOTAL } from "./format.js";

/** The most objects in a line. One may take 3 characters of text, and 64 bytes each time that it is read. */
export const MAX_OBJECTS = 2 * 1024 * 1024;
/** The most bytes for what a replay holds at once: the text of the recording, and one line as objects. */
const MAX_MEMORY = 400 * 1024 * 1024;

const tooLarge = (message: string): EventfallError => new EventfallError("ERR_TOO_LARGE", message);

const refusal: Limits["refusal"] = (unit, limit) =>
  tooLarge(`Its line is over ${limit} ${unit}. Publish less at once.`);

/** Counts one line. A line is ASCII alone, which no shell or editor changes by guessing a code page. */
export const lineMeter = (maxObjects = MAX_OBJECTS): Meter =>
  new Meter({ maxLength: MAX_LENGTH, maxObjects, isAscii: true, refusal });

/** Counts a recording, line by line. */
export class Tally {
  /** It starts with room for the first and the last line. */
  #length = 100;
  /** The bytes that it takes to replay the heaviest line. */
  #heaviest = 0;

  /** Throws if there is no room for this line. */
  add(length: number, objects: number): void {
    if (length > MAX_LENGTH) throw refusal("characters", MAX_LENGTH);
    this.#length += length + 1;
    this.#heaviest = Math.max(this.#heaviest, 7 * length + 128 * objects);
    if (this.#length > MAX_TOTAL) throw tooLarge(`It would be over ${MAX_TOTAL} characters. Record less, by range.`);
    if (this.#length + this.#heaviest > MAX_MEMORY)
      throw tooLarge(
        `It would take over ${MAX_MEMORY} bytes to replay. Record less, by range, or publish less at once.`,
      );
  }
}
