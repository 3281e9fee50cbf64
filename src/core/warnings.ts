// Warnings for mistakes that cannot be thrown, because released programs that have them must keep running.

import { checkObject } from "./checks.js";
import { describe } from "./describe.js";

/** Options that are built from data could have endlessly many unknown keys, so the warnings stop after this many. */
const MAX_WARNINGS = 100;

/** A known option is suggested only if its `likeness` to the unknown one is at least this. Two equal words score 0.5. */
const NEAR = 0.16;

const warned = new Set<string>();

function warnOnce(kind: string, message: () => string): void {
  if (warned.has(kind) || warned.size === MAX_WARNINGS) return;
  warned.add(kind);
  console.warn(`eventfall: ${message()}`);
}

/** Checks that the options of the function named `taker` are an object, and warns of each key that is not among `known`. */
export function checkOptions(options: unknown, taker: string, known: readonly string[]): asserts options is object {
  checkObject(options, "options");
  for (const key in options) {
    // Inherited keys cause no warning, so that an AbortController can be passed in place of `{ signal }`.
    if (!known.includes(key) && Object.hasOwn(options, key)) warnOfUnknown(key, taker, known);
  }
}

function warnOfUnknown(key: string, taker: string, known: readonly string[]): void {
  warnOnce(`${taker} ${key}`, () => {
    const nearest = known.reduce((best, word) => (likeness(key, word) > likeness(key, best) ? word : best));
    const isNear = likeness(key, nearest) >= NEAR;
    const advice = isNear ? `Did you mean "${nearest}"?` : `Its options are ${known.join(", ")}.`;
    return `${taker} ignores the unknown option ${describe(key)}. ${advice}`;
  });
}

/** The share of their pairs of letters that two words have in common, in any case. */
function likeness(a: string, b: string): number {
  const [pairsOfA, pairsOfB] = [letterPairs(a), letterPairs(b)];
  return pairsOfA.filter((pair) => pairsOfB.includes(pair)).length / (pairsOfA.length + pairsOfB.length);
}

function letterPairs(word: string): string[] {
  const padded = ` ${word.toLowerCase()} `;
  return Array.from({ length: padded.length - 1 }, (_, index) => padded.slice(index, index + 2));
}

export function warnOfSecondId(): void {
  warnOnce("second ID", () => "The option id is ignored, as an ID was given before the action. Pass only one.");
}

export function warnOfAsyncCondition(): void {
  warnOnce(
    "async condition",
    () => "A condition is async, and a promise always passes. Make it synchronous, or await in the action.",
  );
}
