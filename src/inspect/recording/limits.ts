// How much may be recorded. The aim is that a heap of 512 MB is enough to make any recording, and to replay it.

import { Meter, type TextLimits } from "../../catalog/text/meter.js";
import { MAX_LENGTH } from "../../catalog/text/rules.js";
import { EventfallError } from "../../core/errors.js";
import { MAX_TOTAL } from "./format.js";

/**
 * The most objects in a line. An object can take as few as 3 characters of text, but takes 64 bytes each time it is
 * parsed.
 */
export const MAX_OBJECTS = 2 * 1024 * 1024;
/** The most bytes for what a replay holds at once: the text of the recording, and one line as objects. */
const MAX_MEMORY = 400 * 1024 * 1024;

const tooLarge = (message: string): EventfallError => new EventfallError("ERR_TOO_LARGE", message);

const refusal: TextLimits["refusal"] = (unit, limit) =>
  tooLarge(`Its line is over ${limit} ${unit}. Publish less at once.`);

/**
 * Makes the meter for one line. Lines are pure ASCII, so a shell or an editor that guesses the wrong encoding cannot
 * damage them.
 */
export const lineMeter = (maxObjects = MAX_OBJECTS): Meter =>
  new Meter({ maxLength: MAX_LENGTH, maxObjects, isAscii: true, refusal });

/** Adds up the size of a recording, line by line, and enforces its limits. */
export class RecordingSize {
  /** The total length. It starts at 100 to allow for the header and the end line. */
  #length = 100;
  /** The bytes that it takes to replay the heaviest line. */
  #heaviest = 0;

  /** Throws if there is no room for this line. */
  add(length: number, objects: number): void {
    if (length > MAX_LENGTH) throw refusal("characters", MAX_LENGTH);
    this.#length += length + 1;
    // An estimate of the heap that replaying this line takes: 7 bytes for each character, and 128 for each object.
    this.#heaviest = Math.max(this.#heaviest, 7 * length + 128 * objects);
    if (this.#length > MAX_TOTAL) throw tooLarge(`It would be over ${MAX_TOTAL} characters. Record less, by range.`);
    if (this.#length + this.#heaviest > MAX_MEMORY)
      throw tooLarge(
        `It would take over ${MAX_MEMORY} bytes to replay. Record less, by range, or publish less at once.`,
      );
  }
}
