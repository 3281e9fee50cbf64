import type { Catalog } from "../catalog/catalog.js";
import type { Bus } from "../core/bus.js";
import { startTimer } from "../support/time.js";
import { Batch, limitOf } from "./batch.js";
import { type Board, LOADING, RUNNING, WAITING } from "./board.js";
import { cannotStart, cutShort, outcomeUnknown, transferLost } from "./errors.js";
import { pack } from "./packing.js";
import type { Response } from "./protocol.js";
import { TaskQueue } from "./queue.js";
import { Settler } from "./settler.js";
import type { Job, Task } from "./task.js";
import type { Threads } from "./threads.js";

/** How often a batch is looked at while a task in it could hold up others, or has a timeout that is yet to start. */
const CHECK_MILLISECONDS = 2;
/** A task that has run for this long loses the tasks behind it to other threads. */
const SLOW_MILLISECONDS = 20;
/** How long a task that timed out waits for its thread to stop. A thread in a native call stops only after that call. */
const STOP_MILLISECONDS = 250;
/** How many threads may die before they begin an action's task, until its queued tasks are given up. */
const MAX_FALSE_STARTS = 5;

/** Each check takes a core from a thread for a moment, so longer tasks are looked at less often. */
const pauseFor = ({ cost, timeout }: Job): number =>
  Number.isFinite(timeout)
    ? CHECK_MILLISECONDS
    : Math.min(Math.max(2 * cost, CHECK_MILLISECONDS), SLOW_MILLISECONDS / 2);

/** Its `then` is a cheaper way to a microtask than `queueMicrotask`. */
const SETTLED: Promise<void> = Promise.resolve();

/** Hands the queue's tasks to threads, a batch to each, and sees to it that every task is settled once. */
export class Scheduler {
  readonly settler: Settler;
  /** How many tasks have been added and not settled. */
  pending = 0;
  readonly #queue = new TaskQueue();
  /** There is a board for each thread, so a free board means a free thread. */
  readonly #freeBoards: Board[];
  /** The batches that are out, each with what cancels its next check. */
  readonly #batches = new Map<Batch, (() => void) | undefined>();
  #awake = false;
  /** What tasks that have not begun are rejected with, once all are abandoned. */
  #abandoned: Error | undefined;

  constructor(
    bus: Bus,
    catalog: Catalog,
    readonly threads: Threads,
    boards: Board[],
    /** Called soon after the counts have changed, with nothing of the scheduler's in progress. */
    readonly onProgress: () => void,
  ) {
    this.#freeBoards = boards;
    this.settler = new Settler(bus, catalog, (task) => {
      this.pending--;
      this.#queue.settled(task);
      this.#wake();
    });
  }

  get running(): number {
    let running = 0;
    for (const batch of this.#batches.keys()) if (batch.current) running++;
    return running;
  }

  get queued(): number {
    return this.pending - this.running;
  }

  /** Whether all tasks have settled, and the threads have nothing left to say. */
  get isAtRest(): boolean {
    return this.pending === 0 && this.#batches.size === 0;
  }

  add(task: Task): void {
    this.pending++;
    this.#queue.add(task);
    if (this.#freeBoards.length > 0) this.#wake();
  }

  /** Rejects every task. */
  abandon(cause: unknown): void {
    for (const [batch, cancelCheck] of this.#batches) {
      cancelCheck?.();
      this.#queue.putBack(batch.takeBack(Number.POSITIVE_INFINITY));
      for (const task of batch.abandon()) this.settler.reject(task, cutShort(true, cause));
    }
    this.#abandoned ??= cutShort(false, cause);
    this.#rejectQueued(this.#abandoned);
  }

  #rejectQueued(error: Error, job?: Job): void {
    this.#queue.purge(
      (task) => !job || task.job === job,
      (task) => this.settler.reject(task, error),
    );
  }

  /** Sending waits for a microtask, so that a burst of publishes becomes a few batches. */
  #wake(): void {
    if (this.#awake) return;
    this.#awake = true;
    SETTLED.then(() => {
      this.#awake = false;
      // An ordered task that was being settled during `abandon` has only now let go of those that follow it.
      if (this.#abandoned) this.#rejectQueued(this.#abandoned);
      while (this.#freeBoards.length > 0 && this.#queue.ready > 0) this.#send();
      if (this.#freeBoards.length > 0 && this.#batches.size > 0) this.#shareOut();
      this.onProgress();
    });
  }

  /** A thread has nothing to do, so it gets half of what waits in another's batch, if that is worth a message. */
  #shareOut(): void {
    for (const batch of this.#batches.keys()) {
      const { behind, current } = batch;
      if (!current || !(behind * current.job.cost > CHECK_MILLISECONDS)) continue;
      if (this.#putBack(batch, Math.ceil(behind / 2))) return;
    }
  }

  #send(): void {
    const start = performance.now();
    const share = Math.ceil(this.#queue.ready / this.#freeBoards.length);
    const [tasks, attached] = pack(this.#queue, share, this.#freeBoards.at(-1) as Board, this.settler);
    if (tasks.length === 0) return;
    const batch = new Batch(tasks, this.#freeBoards.pop() as Board, this.settler);
    const response = batch.send(this.threads, attached);
    // Large events are dear to send even if they are quick to run, and should not pile up in one message.
    const sendCost = (performance.now() - start) / tasks.length;
    this.#batches.set(batch, undefined);
    const { job } = tasks[0] as Task;
    if (tasks.length > 1 || Number.isFinite(job.timeout)) this.#checkIn(batch, pauseFor(job));
    response.then(
      (outcome) => this.#answered(batch, outcome, sendCost),
      (cause) => this.#died(batch, cause instanceof Error ? cause : new Error("it threw no Error", { cause })),
    );
  }

  #answered(batch: Batch, outcome: Response, sendCost: number): void {
    const cost = sendCost + batch.board.taskMilliseconds;
    for (const { job } of batch.tasks) job.cost = cost;
    batch.collect(outcome);
    this.#queue.putBack(batch.abandon());
    this.#release(batch);
  }

  #died(batch: Batch, cause: Error): void {
    batch.collect();
    batch.settleExpired();
    const { current } = batch;
    const hadBegun = current && batch.state !== WAITING && batch.state !== LOADING;
    const rest = batch.abandon();
    if (hadBegun) {
      current.job.falseStarts = 0;
      this.#queue.putBack(rest.slice(1));
      this.settler.reject(current, outcomeUnknown(current.job, cause));
    } else if (current?.moved) this.settler.reject(current, transferLost(current.job, cause));
    else if (current) {
      this.#queue.putBack(rest);
      this.#falseStart(current, cause);
    }
    this.#release(batch);
  }

  /** A thread died before it began `job`'s task. If they all do, to try again would never end. */
  #falseStart({ job }: Task, cause: Error): void {
    if (++job.falseStarts < MAX_FALSE_STARTS) return;
    job.falseStarts = 0;
    this.#rejectQueued(cannotStart(job, MAX_FALSE_STARTS, cause), job);
  }

  #release(batch: Batch): void {
    this.#batches.get(batch)?.();
    this.#batches.delete(batch);
    batch.close();
    this.#freeBoards.push(batch.board);
    this.#wake();
  }

  #checkIn(batch: Batch, milliseconds: number): void {
    this.#batches.set(
      batch,
      startTimer(milliseconds, () => this.#check(batch)),
    );
  }

  /** Keeps a slow task from holding up the rest of its batch, before or after it, and ends it at its timeout. */
  #check(batch: Batch): void {
    batch.collect();
    batch.settleExpired();
    const { current } = batch;
    if (!current) return;
    const { state, elapsed } = batch.look();
    const left = limitOf(current.job, state) - elapsed;
    if (left <= 0 && batch.expire(state)) {
      this.#putBack(batch, batch.behind);
      this.threads.end(batch.board.threadId);
      this.#checkIn(batch, STOP_MILLISECONDS);
      return;
    }
    if (elapsed > SLOW_MILLISECONDS) this.#putBack(batch, batch.behind);
    else if (this.#freeBoards.length > 0) this.#putBack(batch, Math.ceil(batch.behind / 2));
    if (batch.behind > 0) this.#checkIn(batch, pauseFor(current.job));
    else if (Number.isFinite(current.job.timeout)) this.#checkIn(batch, state === RUNNING ? left : CHECK_MILLISECONDS);
  }

  /** Returns whether there was any task to take back. */
  #putBack(batch: Batch, count: number): boolean {
    const tasks = batch.takeBack(count);
    if (tasks.length === 0) return false;
    this.#queue.putBack(tasks);
    this.#wake();
    return true;
  }
}
