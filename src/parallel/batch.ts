import { startTimer } from "../support/time.js";
import { CellReader } from "./cell-codec.js";
import { loadTimedOut, timedOut } from "./errors.js";
import {
  ENDED,
  EXPIRED,
  isLoading,
  type Ledger,
  LOADING,
  LOADING_IN_VAIN,
  RUNNING,
  SKIPPED,
  TAKEN_BACK,
  WAITING,
} from "./ledger.js";
import { type Outcome, PROGRESS } from "./protocol.js";
import type { Settler } from "./settler.js";
import type { Job, Task } from "./task.js";
import type { Thread } from "./threads.js";

/** Importing a module does not count against a task's timeout, but where there is one it may not take for ever. */
const LEAST_LOAD_TIMEOUT = 30_000;

/** For how many milliseconds a task of `job` may be in `state`. */
export function limitOf({ timeout }: Job, state: number): number {
  if (isLoading(state)) return Math.max(timeout, LEAST_LOAD_TIMEOUT);
  return state === RUNNING ? timeout : Number.POSITIVE_INFINITY;
}

/** The tasks that one thread has been given. It runs them in order, and they are settled in order. */
export class Batch {
  readonly ledger: Ledger;
  /** How many milliseconds it took to send each task. */
  sendCost = 0;
  /** The first task whose outcome has not been read. */
  #at = 0;
  readonly #outcomes: CellReader;
  /** The task and state that `look` last saw, and since when. */
  #seen = { at: -1, state: WAITING, since: 0 };
  #wasOverdue = false;
  #expiry: Error | undefined;
  #cancelTimer: (() => void) | undefined;

  constructor(
    /** Tasks that are taken back leave this list, from its end. */
    readonly tasks: Task[],
    readonly thread: Thread,
    readonly settler: Settler,
  ) {
    this.ledger = thread.ledger;
    this.#outcomes = new CellReader(this.ledger.outcomes);
  }

  /** The task that the thread is at, as far as outcomes have been collected. */
  get current(): Task | undefined {
    return this.tasks[this.#at];
  }

  /** The state of `current`, which there must be. */
  get state(): number {
    return this.ledger.state(this.#at);
  }

  /** How many tasks there are after `current`. */
  get behind(): number {
    return Math.max(0, this.tasks.length - this.#at - 1);
  }

  /** How many tasks at the end of the batch, and after `current`, have less than that priority. */
  countBelow(priority: number): number {
    const last = this.tasks.findLastIndex(({ job }, at) => at <= this.#at || job.priority >= priority);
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
    let outcome = this.#outcomes.read() as Outcome | undefined;
    while (!outcome) {
      const note = this.thread.takeNote();
      if (note[0] === PROGRESS) this.settler.publishProgress(task, note);
      else outcome = note;
    }
    this.#at++;
    task.job.falseStarts = 0;
    this.settler.conclude(task, outcome);
  }

  /** All notes that have arrived are those of `task`, since it had not ended after they did. */
  #publishProgress(task: Task): void {
    const { notes } = this.thread;
    for (let note = notes.peek(); note?.[0] === PROGRESS; note = notes.peek()) {
      notes.shift();
      this.settler.publishProgress(task, note);
    }
  }

  /** Keeps the thread from beginning a cancelled task. False if it is too late, or the task is not in this batch. */
  skip(task: Task): boolean {
    const at = this.tasks.indexOf(task, this.#at);
    if (at < 0) return false;
    return this.ledger.change(at, WAITING, SKIPPED) || this.ledger.change(at, LOADING, LOADING_IN_VAIN);
  }

  /** Takes up to `count` tasks that the thread has not reached. It will then never run them. */
  takeBack(count: number): Task[] {
    const { tasks, ledger } = this;
    const least = Math.max(this.#at, tasks.length - count);
    let end = tasks.length;
    while (end > least && (ledger.change(end - 1, WAITING, TAKEN_BACK) || ledger.state(end - 1) === SKIPPED)) end--;
    return tasks.splice(end);
  }

  /** Gives up on the tasks that are left, for the caller to settle. */
  abandon(): Task[] {
    return this.tasks.splice(this.#at);
  }

  /** The state of `current`, and for how long it has been seen so. It may have been so for longer, never for less. */
  look(): { state: number; elapsed: number } {
    const { state } = this;
    const now = performance.now();
    if (this.#seen.at !== this.#at || this.#seen.state !== state) this.#seen = { at: this.#at, state, since: now };
    return { state, elapsed: now - this.#seen.since };
  }

  /** Claims `current` for having been in `state` too long. False if the thread may just have got past that. */
  expire(state: number): boolean {
    // After the main thread was busy, a timer can come before a message that has waited longer. It gets one turn.
    if (!this.ledger.isShared && !this.#wasOverdue) {
      this.#wasOverdue = true;
      return false;
    }
    const { job } = this.current as Task;
    if (!this.ledger.change(this.#at, state, EXPIRED)) return false;
    this.#expiry = isLoading(state) ? loadTimedOut(job, limitOf(job, state)) : timedOut(job);
    return true;
  }

  /** Rejects the task that `expire` claimed, if there is one and that has not been done. */
  settleExpired(): void {
    const task = this.current;
    if (!task || this.state !== EXPIRED) return;
    this.#at++;
    this.settler.reject(task, this.#expiry);
  }

  /** Calls `check` after that long, unless `stopChecks` comes first. */
  checkIn(milliseconds: number, check: (batch: Batch) => void): void {
    this.#cancelTimer = startTimer(milliseconds, () => check(this));
  }

  stopChecks(): void {
    this.#cancelTimer?.();
  }
}
