import { mistake } from "../core/errors.js";

/** The longest delay that `setTimeout` takes. Past it, the timer fires at once. */
const LONGEST_DELAY = 2 ** 31 - 1;

/** A timeout, a delay or the like: 0 or more, where Infinity means never. */
export function checkMilliseconds(value: unknown, argument: string): asserts value is number {
  if (typeof value !== "number" || !(value >= 0)) mistake(argument, "a number of milliseconds, 0 or more", value);
}

/**
 * Like `setTimeout`, but for a delay of any length. Returns a function that cancels the timer. With Infinity it sets no
 * timer.
 */
export function startTimer(delay: number, callback: () => void): () => void {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const wait = (left: number): void => {
    // Rounded up, since `setTimeout` would cut a fraction off and be early.
    if (left <= LONGEST_DELAY) timer = setTimeout(callback, Math.ceil(left));
    else timer = setTimeout(() => wait(left - LONGEST_DELAY), LONGEST_DELAY);
  };
  if (delay !== Infinity) wait(delay);
  return () => clearTimeout(timer);
}
