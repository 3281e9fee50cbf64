import type { Catalog } from "../catalog/catalog.js";
import type { Bus } from "../core/bus.js";
import type { BusId } from "../core/keys.js";
import { oncePerMicrotask } from "../support/microtask.js";
import { Batch, limitOf } from "./batch.js";
import { cancelled, cancelledBySignal, cannotStart, cutShort, outcomeUnknown, transferLost } from "./errors.js";
import { isLoading, RUNNING } from "./ledger.js";
import { pack } from "./packing.js";
import { TaskQueue } from "./queue.js";
import { Settler } from "./settler.js";
import type { Job, Task } from "./task.js";
import { TaskIndex } from "./task-index.js";
import { type StartThread, type Thread, type ThreadListener, ThreadSet } from "./threads.js";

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

/** Hands the queue's tasks to threads, a batch to each, and sees to it that every task is settled once. */
export class Scheduler implements ThreadListener {
  readonly settler: Settler;
  readonly threads: ThreadSet;
  readonly #queue = new TaskQueue();
  /** Those that are out. A Map that is emptied after each lone task would make a new table each time. */
  readonly #batches: Batch[] = [];
  readonly #index = new TaskIndex(
    () => this.#unsettled(),
    (tasks, reason) => this.#cancel(tasks, cancelledBySignal(reason)),
  );
  /** Sending waits for a microtask, so that a burst of publishes becomes a few batches. */
  readonly #wake = oncePerMicrotask(() => this.#distribute());

  constructor(
    bus: Bus,
    catalog: Catalog,
    threadCount: number,
    startThread: StartThread,
    /** Called soon after the counts have changed, with nothing of the scheduler's in progress. */
    readonly onChange: () => void,
    readonly error: (error: unknown) => void,
  ) {
    this.settler = new Settler(bus, catalog, {
      settled: (task) => this.#index.delete(task),
      over: (task) => {
        this.#queue.release(task);
        this.#wake();
      },
      error,
    });
    this.threads = new ThreadSet(threadCount, () => startThread(this));
  }

  get pending(): number {
    return this.settler.pending;
  }

  get running(): number {
    let running = 0;
    for (const { current } of this.#batches) if (current && !current.isSettled) running++;
    return running;
  }

  get queued(): number {
    return this.pending - this.running;
  }

  /** Whether all tasks have settled, and the threads have nothing left to say. A cancelled task is not waited for. */
  get isAtRest(): boolean {
    return this.pending === 0 && this.#batches.every(({ current }) => current?.isSettled);
  }

  // What the pool asks

  add(task: Task): void {
    const older = task.job.latest?.get(task.id);
    if (older) this.#cancel([older], cancelled(`by a newer ${task.job.name} at its ID`));
    this.settler.pending++;
    this.#index.add(task);
    this.#queue.add(task);
    this.#wake();
  }

  /** With no ID, it cancels every task. */
  cancel(id: BusId | undefined): void {
    const tasks = id === undefined ? this.#unsettled() : this.#index.under(id);
    if (tasks.length > 0) this.#cancel(tasks, cancelled("by pool.cancel()"));
  }

  /** Rejects every task. If its action's signal is what closes the pool, a task is cancelled all the same. */
  abandon(cause: unknown): void {
    this.#index.cancelAborted();
    for (const batch of this.#batches) {
      batch.stopChecks();
      this.#putBack(batch, Number.POSITIVE_INFINITY);
      for (const task of batch.abandon()) this.settler.reject(task, cutShort(true, cause));
    }
    this.#rejectQueued(cutShort(false, cause));
  }

  #cancel(tasks: readonly Task[], error: Error): void {
    for (const task of tasks) {
      this.settler.cancel(task, error);
      if (this.#queue.remove(task) || this.#batches.some((batch) => batch.skip(task))) this.#queue.release(task);
    }
    this.#wake();
  }

  #unsettled(): Task[] {
    const sent = this.#batches.flatMap(({ tasks }) => tasks);
    return [...sent.filter(({ isSettled }) => !isSettled), ...this.#queue.toArray()];
  }

  #rejectQueued(error: unknown, job?: Job): void {
    for (const task of this.#queue.toArray()) {
      if (job && task.job !== job) continue;
      this.#queue.remove(task);
      this.settler.reject(task, error);
    }
  }

  // Sending

  #distribute(): void {
    const { free } = this.threads;
    if (this.#queue.ready > free.length) this.#replaceThreads();
    while (free.length > 0 && this.#queue.ready > 0) this.#send();
    if (free.length > 0) this.#shareOut();
    else this.#makeWay();
    if (this.pending === 0) this.threads.tryAgain();
    this.onChange();
  }

  #send(): void {
    const start = performance.now();
    const { free } = this.threads;
    const thread = free.at(-1) as Thread;
    const share = Math.ceil(this.#queue.ready / free.length);
    const [tasks, attached] = pack(this.#queue, share, thread.ledger, this.settler);
    if (tasks.length === 0) return;
    const { job, moved } = tasks[0] as Task;
    const batch = new Batch(tasks, thread, this.settler);
    free.pop();
    this.#batches.push(batch);
    thread.run(attached, moved);
    // Large events are dear to send even if they are quick to run, and should not pile up in one message.
    batch.sendCost = (performance.now() - start) / tasks.length;
    const needsChecks = (tasks.length > 1 && thread.ledger.isShared) || Number.isFinite(job.timeout);
    if (needsChecks) batch.checkIn(pauseFor(job), this.#check);
  }

  /** A thread has nothing to do, so it gets half of what waits in another's batch, if that is worth a message. */
  #shareOut(): void {
    for (const batch of this.#batches) {
      const { behind, current } = batch;
      if (!current || !(behind * current.job.cost > CHECK_MILLISECONDS)) continue;
      if (this.#putBack(batch, Math.ceil(behind / 2))) return;
    }
  }

  /** No thread is free, so the next task of the queue gets past those of a lower priority that wait in batches. */
  #makeWay(): void {
    const next = this.#queue.peek();
    if (next) for (const batch of this.#batches) this.#putBack(batch, batch.countBelow(next.job.priority));
  }

  /** Returns whether there was any task to take back. */
  #putBack(batch: Batch, count: number): boolean {
    const tasks = batch.takeBack(count);
    if (tasks.length === 0) return false;
    this.#queue.putBack(tasks);
    this.#wake();
    return true;
  }

  /** Keeps a slow task from holding up the rest of its batch, before or after it, and ends it at its timeout. */
  readonly #check = (batch: Batch): void => {
    batch.collect();
    batch.settleExpired();
    const { current } = batch;
    if (!current) return;
    const { state, elapsed } = batch.look();
    const left = limitOf(current.job, state) - elapsed;
    if (left <= 0 && batch.expire(state)) {
      this.#putBack(batch, batch.behind);
      this.threads.prove(batch.thread);
      batch.checkIn(STOP_MILLISECONDS, this.#check);
      batch.thread.end();
      return;
    }
    if (elapsed > SLOW_MILLISECONDS) this.#putBack(batch, batch.behind);
    else if (this.threads.free.length > 0) this.#putBack(batch, Math.ceil(batch.behind / 2));
    if (batch.behind > 0) batch.checkIn(pauseFor(current.job), this.#check);
    else if (Number.isFinite(current.job.timeout))
      batch.checkIn(state === RUNNING && left > 0 ? left : CHECK_MILLISECONDS, this.#check);
  };

  // What threads tell

  ready(thread: Thread): void {
    this.threads.free.unshift(thread);
    this.#wake();
  }

  reported(thread: Thread): void {
    const batch = this.#batchOf(thread);
    batch?.collect();
    // A thread that does not share its ledger begins no more of its batch once it has reported.
    if (batch && !thread.ledger.isShared) this.#putBack(batch, batch.behind);
  }

  answered(thread: Thread): void {
    const batch = this.#batchOf(thread) as Batch;
    const cost = batch.sendCost + thread.ledger.taskMilliseconds;
    for (const { job } of batch.tasks) job.cost = cost;
    batch.collect();
    this.#queue.putBack(batch.abandon());
    this.#release(batch);
    this.threads.prove(thread);
    this.threads.free.push(thread);
  }

  died(thread: Thread, cause: Error): void {
    const batch = this.#batchOf(thread);
    if (batch) this.#salvage(batch, cause);
    if (this.threads.remove(thread)) this.#replaceThreads();
    this.#wake();
  }

  failedToLoad(thread: Thread, error: Error): void {
    this.threads.remove(thread);
    this.#cannotReplace(error);
  }

  /** Settles or puts back each task of a thread that has died. */
  #salvage(batch: Batch, cause: Error): void {
    batch.collect();
    batch.settleExpired();
    const waiting = batch.takeBack(Number.POSITIVE_INFINITY);
    if (batch.current && isLoading(batch.state)) waiting.unshift(...batch.abandon());
    const begun = batch.abandon();
    const [first] = waiting;
    if (first?.moved) this.settler.reject(first, transferLost(first.job, cause));
    this.#queue.putBack(waiting);
    for (const task of begun) {
      task.job.falseStarts = 0;
      this.settler.reject(task, outcomeUnknown(task.job, cause));
    }
    if (begun.length > 0) this.threads.prove(batch.thread);
    else if (first && !first.isSettled) this.#falseStart(first, cause);
    this.#release(batch);
  }

  /** A thread died before it began `job`'s task. If they all do, to try again would never end. */
  #falseStart({ job }: Task, cause: Error): void {
    if (++job.falseStarts < MAX_FALSE_STARTS) return;
    job.falseStarts = 0;
    this.#rejectQueued(cannotStart(job, MAX_FALSE_STARTS, cause), job);
  }

  #batchOf(thread: Thread): Batch | undefined {
    return this.#batches.find((batch) => batch.thread === thread);
  }

  #release(batch: Batch): void {
    batch.stopChecks();
    this.#batches.splice(this.#batches.indexOf(batch), 1);
    this.#wake();
  }

  #replaceThreads(): void {
    try {
      this.threads.fill();
    } catch (error) {
      this.#cannotReplace(error);
    }
  }

  /** A thread could not be started. Tasks wait for the other threads, and fail only if there is none. */
  #cannotReplace(error: unknown): void {
    this.threads.giveUp();
    if (this.threads.isEmpty) this.#rejectQueued(error);
    this.error(error);
  }
}
