import { startTimer } from "../support/time.js";
import { CellReader } from "./cell-codec.js";
import { loadTimedOut, timedOut } from "./errors.js";
import {
  CANCELLED_WHILE_LOADING,
  ENDED,
  EXPIRED,
  isLoading,
  type Ledger,
  LOADING,
  RUNNING,
  SKIPPED,
  TAKEN_BACK,
  WAITING,
} from "./ledger.js";
import { PROGRESS, type TaskOutcome } from "./protocol.js";
import type { Settler } from "./settler.js";
import type { ActionInfo, Task } from "./task.js";
import type { Thread } from "./threads.js";

/**
 * Importing a module does not count against a task's timeout. If the task has a timeout, the import gets at least this
 * long.
 */
const LEAST_LOAD_TIMEOUT = 30_000;

/** For how many milliseconds a task of `action` may be in `state`. */
export function limitOf({ timeout }: ActionInfo, state: number): number {
  if (isLoading(state)) return Math.max(timeout, LEAST_LOAD_TIMEOUT);
  return state === RUNNING ? timeout : Number.POSITIVE_INFINITY;
}

/**
 * A frozen page or a suspended process runs neither timers nor threads, and that time must not count against a timeout.
 * So a task's running time is added up in steps of about a twentieth of its limit, and `timeThatCounts` leaves out
 * the time in which everything seems to have stood still.
 */
export const stepOf = (limit: number): number => Math.min(Math.max(limit / 20, 2), 1000);

/** A timer that is up to this many milliseconds late is never taken as a sign of freezing. */
const USUAL_LATENESS = 100;
/** If the main thread seems to have been busy for this long without a break, assume that it was suspended meanwhile. */
const LONGEST_BUSY_MILLISECONDS = 10_000;

/**
 * How much of the time that has `passed` since the last step counts against `limit`. A delay is explained by two steps,
 * plus the time for which the main thread was `awake`. If far more has passed, the rest is taken to be a freeze.
 */
function timeThatCounts(passed: number, awake: number, limit: number): number {
  const explained = 2 * stepOf(limit) + (awake > LONGEST_BUSY_MILLISECONDS ? 0 : awake);
  return passed > explained + USUAL_LATENESS ? explained : passed;
}

/** Receives the outcomes and the progress of a batch's tasks. */
export type BatchSettler = Pick<Settler, "conclude" | "reject" | "publishProgress">;

/** The tasks that one thread has been given. It runs them in order, and they are settled in order. */
export class Batch {
  readonly ledger: Ledger;
  /** How many milliseconds it took to send each task. */
  sendCost = 0;
  /** The index of the first task whose outcome has not been read. */
  #at = 0;
  readonly #outcomes: CellReader;
  /** The task and state that `look` last saw, when that was, and how long the task had been in that state. */
  #seen = { at: -1, state: WAITING, time: 0, awake: 0, elapsed: 0 };
  #wasOverdue = false;
  #expiry: Error | undefined;
  #cancelTimer: (() => void) | undefined;

  constructor(
    /** Tasks that are taken back are removed from the end of this list. */
    readonly tasks: Task[],
    /** Whether objects were moved to the thread. If so, the batch cannot be sent again. */
    readonly hasMovedObjects: boolean,
    readonly thread: Thread,
    readonly settler: BatchSettler,
  ) {
    this.ledger = thread.ledger;
    this.#outcomes = new CellReader(this.ledger.outcomes);
  }

  /** The first task whose outcome has not been collected. The thread may already be further on. */
  get current(): Task | undefined {
    return this.tasks[this.#at];
  }

  /** The state of `current`. Read it only while `current` is defined. */
  get state(): number {
    return this.ledger.state(this.#at);
  }

  /** How many tasks there are after `current`. */
  get behind(): number {
    return Math.max(0, this.tasks.length - this.#at - 1);
  }

  /** Counts the tasks at the end of the batch whose priority is below `priority`. `current` is never counted. */
  countBelow(priority: number): number {
    const last = this.tasks.findLastIndex(({ action }, at) => at <= this.#at || action.priority >= priority);
    return this.tasks.length - 1 - last;
  }

  /** Settles the tasks that have ended, and publishes the progress that has arrived, all in the order of sending. */
  collect(): void {
    for (let task = this.current; task; task = this.current) {
      const { state } = this;
      if (state === SKIPPED) this.#at++;
      else if (state === ENDED) this.#conclude(task);
      else {
        if (state === RUNNING) this.#publishProgress(task);
        return;
      }
    }
  }

  #conclude(task: Task): void {
    let outcome = this.#outcomes.read() as TaskOutcome | undefined;
    while (!outcome) {
      const note = this.thread.takeNote();
      if (task.action.transfer) this.thread.streams.receive(note);
      if (note[0] === PROGRESS) this.settler.publishProgress(task, note);
      else outcome = note;
    }
    this.#at++;
    task.action.failedStarts = 0;
    this.settler.conclude(task, outcome);
  }

  /** Publishes the progress that has arrived. `task` is still running, so none of it can belong to a later task. */
  #publishProgress(task: Task): void {
    const { notes } = this.thread;
    for (let note = notes.peek(); note?.[0] === PROGRESS; note = notes.peek()) {
      notes.shift();
      if (task.action.transfer) this.thread.streams.receive(note);
      this.settler.publishProgress(task, note);
    }
  }

  /** Keeps the thread from beginning a cancelled task. False if it is too late, or the task is not in this batch. */
  skip(task: Task): boolean {
    const at = this.tasks.indexOf(task, this.#at);
    if (at < 0) return false;
    return this.ledger.change(at, WAITING, SKIPPED) || this.ledger.change(at, LOADING, CANCELLED_WHILE_LOADING);
  }

  /** Removes up to `count` tasks that have not begun from the end of the batch. The thread will not run them. */
  takeBack(count: number): Task[] {
    const { tasks, ledger } = this;
    const least = Math.max(this.#at, tasks.length - count);
    let end = tasks.length;
    while (end > least && (ledger.change(end - 1, WAITING, TAKEN_BACK) || ledger.state(end - 1) === SKIPPED)) end--;
    return tasks.splice(end);
  }

  /** Removes and returns all the remaining tasks. The caller must settle them or queue them again. */
  abandon(): Task[] {
    return this.tasks.splice(this.#at);
  }

  /**
   * The state of `current`, and for how many milliseconds it has been seen in that state. The true time may be longer.
   */
  look(): { state: number; elapsed: number } {
    const { state } = this;
    const time = performance.now();
    const last = this.#seen;
    const awake = this.thread.awakeTime();
    const counted = timeThatCounts(time - last.time, awake - last.awake, limitOf((this.current as Task).action, state));
    const elapsed = last.at === this.#at && last.state === state ? last.elapsed + counted : 0;
    this.#seen = { at: this.#at, state, time, awake, elapsed };
    return { state, elapsed };
  }

  /** Marks `current` as timed out. Returns false if the task is no longer in `state`, or if that is not yet certain. */
  expire(state: number): boolean {
    // After the main thread was busy, this timer can fire before an older message that says the task has ended. So the
    // first overdue check only gives that message time to arrive.
    if (!this.thread.isLedgerLive && !this.#wasOverdue) {
      this.#wasOverdue = true;
      return false;
    }
    const { action } = this.current as Task;
    if (!this.ledger.change(this.#at, state, EXPIRED)) return false;
    this.#expiry = isLoading(state) ? loadTimedOut(action, limitOf(action, state)) : timedOut(action);
    return true;
  }

  /**
   * Marks a cancelled task as `EXPIRED`, so that its thread begins no other. False if it is not running in this batch.
   */
  interrupt(task: Task): boolean {
    const at = this.tasks.indexOf(task, this.#at);
    return at >= 0 && this.ledger.change(at, RUNNING, EXPIRED);
  }

  /**
   * If `current` has timed out, rejects it. If it was interrupted, it has been rejected already, and is only removed.
   */
  settleExpired(): void {
    const task = this.current;
    if (!task || this.state !== EXPIRED) return;
    this.#at++;
    this.settler.reject(task, this.#expiry);
  }

  /** Schedules the next check, and cancels any that was scheduled before. */
  checkIn(milliseconds: number, check: (batch: Batch) => void): void {
    this.stopChecks();
    this.#cancelTimer = startTimer(milliseconds, () => check(this));
  }

  stopChecks(): void {
    this.#cancelTimer?.();
  }
}
