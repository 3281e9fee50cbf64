// No engine tells how much of the stack is left, so the only way to know is to try.

/**
 * The stack counts as full when fewer calls than this still fit on it. An empty stack has room for 10,000 or more. The
 * margin must be over 40 kB, which V8 needs to compile the functions that end the loop.
 */
const SPARE_CALLS = 2000;

/** The stack is measured only in deliveries that are nested at least this deep. */
export const STACK_CHECK_DEPTH = 16;
/**
 * It is measured once in this many nested calls. A loop whose every round takes over a fifteenth of the stack can overflow
 * between two measurements. The overflow is then reported as an error of the action.
 */
export const STACK_CHECK_EVERY = 4;

const nest = (calls: number): number => (calls === 0 ? 0 : nest(calls - 1) + 1);

/** Finds out by making `SPARE_CALLS` nested calls, which takes a few microseconds. */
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
