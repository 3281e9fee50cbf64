// No engine tells how much of the stack is left, so the only way to know is to try.

/**
 * The stack counts as full when fewer calls than this still fit. An empty one takes 10,000 or more. It must leave the
 * 40 kB that V8 needs to compile a function, such as those that end the loop.
 */
const SPARE_CALLS = 2000;

/** From this depth on, every fourth nested call measures how much of the stack is left. */
export const STACK_CHECK_DEPTH = 16;
/** If one round of a loop takes over a fifteenth of the stack, it overflows first. That is reported as the action's error. */
export const STACK_CHECK_EVERY = 4;

const nest = (calls: number): number => (calls === 0 ? 0 : nest(calls - 1) + 1);

/** Takes a few microseconds. */
export function isStackFull(): boolean {
  try {
    nest(SPARE_CALLS);
    return false;
  } catch {
    return true;
  }
}

/** Whether an error is of the class that an engine throws when the stack overflows. Firefox has one of its own. */
export function mayBeOverflow(error: unknown): boolean {
  const name = (error as Error | undefined)?.name;
  return name === "RangeError" || name === "InternalError";
}
