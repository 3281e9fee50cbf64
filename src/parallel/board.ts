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
/** The task has ended, and its outcome is in the batch's port. */
export const POSTED = 6;
/** The task has ended, and its outcome is on the tape. */
export const TAPED = 7;

const TAPE_CELLS = BOARD_SIZE * 32;
const TAPE_BYTES = TAPE_CELLS * Float64Array.BYTES_PER_ELEMENT;
const [THREAD_ID, COUNT, TASK_NANOSECONDS, FIRST_STATE] = [0, 1, 2, 4];
const BYTES = 2 * TAPE_BYTES + (FIRST_STATE + BOARD_SIZE) * Int32Array.BYTES_PER_ELEMENT;

export class Board {
  /** The tape of the tasks, which the main thread writes. */
  readonly tasks: Float64Array;
  /** The tape of their outcomes, which the other thread writes. */
  readonly outcomes: Float64Array;
  /** A few facts about the batch, and then a state for each task. */
  readonly #words: Int32Array;

  static memoryFor(boards: number): SharedArrayBuffer {
    return new SharedArrayBuffer(boards * BYTES);
  }

  constructor(
    memory: SharedArrayBuffer,
    readonly index: number,
  ) {
    const start = index * BYTES;
    this.tasks = new Float64Array(memory, start, TAPE_CELLS);
    this.outcomes = new Float64Array(memory, start + TAPE_BYTES, TAPE_CELLS);
    this.#words = new Int32Array(memory, start + 2 * TAPE_BYTES, FIRST_STATE + BOARD_SIZE);
  }

  /** The thread that took the batch. It is set before any task leaves `WAITING`. */
  get threadId(): number {
    return this.#words[THREAD_ID] as number;
  }

  set threadId(id: number) {
    this.#words[THREAD_ID] = id;
  }

  /** How many tasks the batch was sent with. */
  get count(): number {
    return this.#words[COUNT] as number;
  }

  /** How long a task took on average, up to two seconds. It is set before the response. */
  get taskMilliseconds(): number {
    return (this.#words[TASK_NANOSECONDS] as number) / 1e6;
  }

  set taskMilliseconds(milliseconds: number) {
    this.#words[TASK_NANOSECONDS] = Math.min(milliseconds, 2000) * 1e6;
  }

  reset(count: number): void {
    this.#words[COUNT] = count;
    this.#words.fill(WAITING, FIRST_STATE, FIRST_STATE + count);
  }

  state(task: number): number {
    return Atomics.load(this.#words, FIRST_STATE + task);
  }

  /** Changes a task's state, unless the other side has changed it first. */
  change(task: number, from: number, to: number): boolean {
    return Atomics.compareExchange(this.#words, FIRST_STATE + task, from, to) === from;
  }
}
