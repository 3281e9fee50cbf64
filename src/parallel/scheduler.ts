import type { Catalog } from "../catalog/catalog.js";
import type { Bus } from "../core/bus.js";
import { startTimer } from "../support/time.js";
import { Batch, limitOf } from "./batch.js";
import { type Board, LOADING, RUNNING, WAITING } from "./board.js";
import { cannotStart, cutShort, outcomeUnknown, transferLost } from "./errors.js";
import { BATCH_MILLISECONDS, pack } from "./packing.js";
import type { Response } from "./protocol.js";
import { TaskQueue } from "./queue.js";
import { Settler } from "./settler.js";
import type { Task } from "./task.js";
import type { Threads } from "./threads.js";

/** How often a batch is looked at while a task in it could hold up others, or has a timeout that is yet to start. */
const CHECK_MILLISECONDS = 2;
/** How long a task that timed out waits for its thread to stop. A thread in a native call stops only after that call. */
const STOP_MILLISECONDS = 250;
/** How many threads may die before they begin an action's task, until its queued tasks are given up. */
const MAX_FALSE_STARTS = 5;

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
    const error = cutShort(false, cause);
    this.#queue.purge(
      () => true,
      (task) => this.settler.reject(task, error),
    );
  }

  /** Sending waits for a microtask, so that a burst of publishes becomes a few batches. */
  #wake(): void {
    if (this.#awake) return;
    this.#awake = true;
    queueMicrotask(() => {
      this.#awake = false;
      while (this.#freeBoards.length > 0 && this.#queue.ready.size > 0) this.#send();
      this.onProgress();
    });
  }

  #send(): void {
    const start = performance.now();
    const share = Math.ceil(this.#queue.ready.size / this.#freeBoards.length);
    const { tasks, packed } = pack(this.#queue, share, this.settler);
    if (tasks.length === 0) return;
    const batch = new Batch(tasks, this.#freeBoards.pop() as Board, this.settler);
    const response = batch.send(this.threads, packed);
    // Large events are dear to send even if they are quick to run, and should not pile up in one message.
    const sendCost = (performance.now() - start) / tasks.length;
    this.#batches.set(batch, undefined);
    if (batch.behind > 0 || Number.isFinite(batch.current?.job.timeout)) this.#checkIn(batch, CHECK_MILLISECONDS);
    response.then(
      (answer) => this.#answered(batch, answer, sendCost),
      (cause) => this.#died(batch, cause instanceof Error ? cause : new Error("it threw no Error", { cause })),
    );
  }

  #answered(batch: Batch, [busy, outcome]: Response, sendCost: number): void {
    const cost = sendCost + busy / batch.tasks.length;
    for (const { job } of batch.tasks) job.cost = cost;
    batch.collect(outcome);
    this.#release(batch);
  }

  #died(batch: Batch, cause: Error): void {
    batch.collect();
    batch.settleExpired();
    const { current, state } = batch;
    const rest = batch.abandon();
    if (current && state !== WAITING && state !== LOADING) {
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
    const error = cannotStart(job, MAX_FALSE_STARTS, cause);
    this.#queue.purge(
      (task) => task.job === job,
      (task) => this.settler.reject(task, error),
    );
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
    if (elapsed > BATCH_MILLISECONDS) this.#putBack(batch, batch.behind);
    else if (this.#freeBoards.length > 0) this.#putBack(batch, Math.ceil(batch.behind / 2));
    if (batch.behind > 0) this.#checkIn(batch, CHECK_MILLISECONDS);
    else if (Number.isFinite(current.job.timeout)) this.#checkIn(batch, state === RUNNING ? left : CHECK_MILLISECONDS);
  }

  #putBack(batch: Batch, count: number): void {
    if (count === 0) return;
    this.#queue.putBack(batch.takeBack(count));
    this.#wake();
  }
}
