// A board is shared memory that holds the state of each task of one batch. The main thread can read it while the other
// thread is stuck, and after it has died. Each change of state is atomic, so a task is either begun by the thread or
// taken back by the main thread, and never both: that is why no task runs twice.

/** The most tasks in a batch. */
export const BOARD_SIZE = 1024;

export const WAITING = 0;
/** The thread is importing the task's module. */
export const LOADING = 1;
export const RUNNING = 2;
/** Set by the main thread: the task will go in another batch. */
export const TAKEN_BACK = 3;
/** Set by the main thread: the task is past its timeout, and the thread is being ended. */
export const EXPIRED = 4;
/** The task has ended, and its outcome will be in the batch's response. */
export const RESPONDING = 5;
/** The task has ended, and its outcome is in the batch's port. The states after this one hold the result itself. */
export const POSTED = 6;
const NUMBER = 7;
const FIRST_CONSTANT = 8;
const CONSTANTS: readonly unknown[] = [undefined, null, false, true];

const BYTES = BOARD_SIZE * 12 + 8;

export class Board {
  readonly #numbers: Float64Array;
  /** A state for each task, and then the ID of the thread. */
  readonly #states: Int32Array;

  static memoryFor(boards: number): SharedArrayBuffer {
    return new SharedArrayBuffer(boards * BYTES);
  }

  constructor(
    memory: SharedArrayBuffer,
    readonly index: number,
  ) {
    this.#numbers = new Float64Array(memory, index * BYTES, BOARD_SIZE);
    this.#states = new Int32Array(memory, index * BYTES + BOARD_SIZE * 8, BOARD_SIZE + 1);
  }

  get threadId(): number {
    return Atomics.load(this.#states, BOARD_SIZE);
  }

  set threadId(id: number) {
    Atomics.store(this.#states, BOARD_SIZE, id);
  }

  reset(tasks: number): void {
    this.#states.fill(WAITING, 0, tasks);
  }

  state(task: number): number {
    return Atomics.load(this.#states, task);
  }

  /** Changes a task's state, unless the other side has changed it first. */
  change(task: number, from: number, to: number): boolean {
    return Atomics.compareExchange(this.#states, task, from, to) === from;
  }

  /** If `result` fits on the board, which saves a message, this gives the state that tells of it. */
  hold(task: number, result: unknown): number | undefined {
    if (typeof result === "number") {
      this.#numbers[task] = result;
      return NUMBER;
    }
    const index = CONSTANTS.indexOf(result);
    return index < 0 ? undefined : FIRST_CONSTANT + index;
  }

  /** The result that `hold` gave `state` for. */
  held(task: number, state: number): unknown {
    return state === NUMBER ? this.#numbers[task] : CONSTANTS[state - FIRST_CONSTANT];
  }
}
