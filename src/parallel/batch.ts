import { MessageChannel, type MessagePort, receiveMessageOnPort } from "node:worker_threads";
import { type Board, EXPIRED, LOADING, POSTED, RESPONDING, RUNNING, TAKEN_BACK, TAPED, WAITING } from "./board.js";
import { loadTimedOut, timedOut } from "./errors.js";
import type { Outcome, Response } from "./protocol.js";
import type { Settler } from "./settler.js";
import { TapeReader } from "./tape.js";
import type { Job, Task } from "./task.js";
import type { Threads } from "./threads.js";

/** Importing a module does not count against a task's timeout, but where there is one it may not take for ever. */
const LEAST_LOAD_TIMEOUT = 30_000;

/** For how many milliseconds a task of `job` may be in `state`. */
export function limitOf({ timeout }: Job, state: number): number {
  if (state === LOADING) return Math.max(timeout, LEAST_LOAD_TIMEOUT);
  return state === RUNNING ? timeout : Number.POSITIVE_INFINITY;
}

/** The tasks that one thread has been given. It runs them in order, and they are settled in order. */
export class Batch {
  /** The first task that has not been settled. */
  #at = 0;
  readonly #tape: TapeReader;
  #port: MessagePort | undefined;
  /** The task and state that `look` last saw, and since when. */
  #seen = { at: -1, state: WAITING, since: 0 };
  #expiry: Error | undefined;

  constructor(
    /** Tasks that are taken back leave this list, from its end. */
    readonly tasks: Task[],
    readonly board: Board,
    readonly settler: Settler,
  ) {
    this.#tape = new TapeReader(board.outcomes);
  }

  /** The task that the thread is at, as far as outcomes have been collected. */
  get current(): Task | undefined {
    return this.tasks[this.#at];
  }

  /** The state of `current`, which there must be. */
  get state(): number {
    return this.board.state(this.#at);
  }

  /** How many tasks there are after `current`. */
  get behind(): number {
    return Math.max(0, this.tasks.length - this.#at - 1);
  }

  send(threads: Threads, attached: unknown[]): Promise<Response> {
    const { tasks, board } = this;
    const { job, moved = [] } = tasks[0] as Task;
    board.reset(tasks.length);
    const needsPort = tasks.length > 1 ? tasks.some((task) => task.job.needsPort) : job.transfer;
    if (!needsPort) return threads.run(attached.length > 0 ? [board.index, attached] : board.index, undefined);
    // A port of its own can be read at once and in step with the board, even after the thread has died.
    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    return threads.run([board.index, attached, port2], [port2, ...moved]);
  }

  /** Settles the tasks that have ended. `responded` is the outcome in the response, once that has come. */
  collect(responded?: Outcome): void {
    for (let task = this.current; task; task = this.current) {
      const { state } = this;
      if (state < RESPONDING || (state === RESPONDING && !responded)) return;
      this.#at++;
      task.job.falseStarts = 0;
      let outcome = responded;
      if (state === TAPED) outcome = this.#tape.read() as Outcome;
      else if (state === POSTED) outcome = receiveMessageOnPort(this.#port as MessagePort)?.message;
      else task.job.needsPort = true;
      this.settler.conclude(task, outcome as Outcome);
    }
  }

  /** Takes up to `count` tasks that the thread has not reached. It will then never run them. */
  takeBack(count: number): Task[] {
    const { tasks, board } = this;
    const least = Math.max(this.#at, tasks.length - count);
    let end = tasks.length;
    while (end > least && board.change(end - 1, WAITING, TAKEN_BACK)) end--;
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

  /** Claims `current` for having been in `state` too long. False if the thread has just got past that. */
  expire(state: number): boolean {
    const { job } = this.current as Task;
    if (!this.board.change(this.#at, state, EXPIRED)) return false;
    this.#expiry = state === LOADING ? loadTimedOut(job, limitOf(job, state)) : timedOut(job);
    return true;
  }

  /** Rejects the task that `expire` claimed, if there is one and that has not been done. */
  settleExpired(): void {
    const task = this.current;
    if (!task || this.state !== EXPIRED) return;
    this.#at++;
    this.settler.reject(task, this.#expiry);
  }

  close(): void {
    this.#port?.close();
  }
}
