// A ledger is the memory that holds one batch: its tasks, their states and their outcomes. Each thread has one.
//
// In Node it is shared memory, so the main thread can read it while the other thread is stuck, and after that thread
// has died. Each change of state is atomic. A task is therefore either begun by the thread or taken back by the main
// thread, never both, and so no task runs twice.
//
// In a browser the page and the worker each have a copy, and messages keep the two in step. The page's copy shows a
// task as RUNNING from when it is sent until the worker reports otherwise, so no task runs twice there either.

/** The most tasks in a batch. */
export const MAX_TASKS = 1024;

export const WAITING = 0;
/** The thread is importing the task's module. */
export const LOADING = 1;
export const RUNNING = 2;
/** The task's outcome is in the ledger, or has been sent as a note. */
export const ENDED = 3;
/** Set by the main thread: this task and all later ones go back to the queue. */
export const TAKEN_BACK = 4;
/** Set by the main thread: the task is past its timeout or is interrupted, and the thread is being ended. */
export const EXPIRED = 5;
/** The task was cancelled before it began, and the thread passes over it. */
export const SKIPPED = 6;
/** Set by the main thread: the task was cancelled while `LOADING`. The thread makes it `SKIPPED` after the import. */
export const CANCELLED_WHILE_LOADING = 7;

export const isLoading = (state: number): boolean => state === LOADING || state === CANCELLED_WHILE_LOADING;

const CELLS = MAX_TASKS * 32;
const CELL_BYTES = CELLS * Float64Array.BYTES_PER_ELEMENT;
const [COUNT, TASK_CELLS, TASK_NANOSECONDS, FIRST_STATE] = [0, 1, 2, 3];

/** The size of a ledger's memory. */
export const LEDGER_BYTES: number = 2 * CELL_BYTES + (FIRST_STATE + MAX_TASKS) * Int32Array.BYTES_PER_ELEMENT;

export class Ledger {
  /** The cells of the tasks, which the main thread writes. */
  readonly tasks: Float64Array;
  /** The cells of their outcomes, which the other thread writes. */
  readonly outcomes: Float64Array;
  /** `count`, `taskCells` and the time of a task, followed by the state of each task. */
  readonly #words: Int32Array;

  constructor(memory: ArrayBufferLike = new ArrayBuffer(LEDGER_BYTES)) {
    this.tasks = new Float64Array(memory, 0, CELLS);
    this.outcomes = new Float64Array(memory, CELL_BYTES, CELLS);
    this.#words = new Int32Array(memory, 2 * CELL_BYTES, FIRST_STATE + MAX_TASKS);
  }

  /** How many tasks the batch was sent with. */
  get count(): number {
    return this.#words[COUNT] as number;
  }

  /** How many cells the tasks take. */
  get taskCells(): number {
    return this.#words[TASK_CELLS] as number;
  }

  /** How long a task took on average, up to two seconds. It is set before the thread answers. */
  get taskMilliseconds(): number {
    return (this.#words[TASK_NANOSECONDS] as number) / 1e6;
  }

  set taskMilliseconds(milliseconds: number) {
    this.#words[TASK_NANOSECONDS] = Math.min(milliseconds, 2000) * 1e6;
  }

  /** Starts a batch. Write its tasks in the cells first. */
  open(count: number, taskCells: number): void {
    this.#words[COUNT] = count;
    this.#words[TASK_CELLS] = taskCells;
    this.setStates(0, count, WAITING);
  }

  state(task: number): number {
    return Atomics.load(this.#words, FIRST_STATE + task);
  }

  /** Changes a task's state, unless the other side has changed it first. */
  change(task: number, from: number, to: number): boolean {
    return Atomics.compareExchange(this.#words, FIRST_STATE + task, from, to) === from;
  }

  /** Sets the states of a range of tasks. It is not atomic, so use it only while no other thread is working on them. */
  setStates(start: number, end: number, state: number): void {
    this.#words.fill(state, FIRST_STATE + start, FIRST_STATE + end);
  }
}
