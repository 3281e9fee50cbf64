import type { Catalog } from "../catalog/catalog.js";
import { discard } from "../catalog/cloned/discard.js";
import type { Bus } from "../core/bus.js";
import type { BusId } from "../core/keys.js";
import { oncePerMicrotask } from "../support/microtask.js";
import { Batch, type BatchSettler, limitOf, stepOf } from "./batch.js";
import { cancelled, cancelledBySignal, cannotStart, closedByForce, outcomeUnknown, transferLost } from "./errors.js";
import { EveryThread } from "./every-thread.js";
import { isLoading, RUNNING } from "./ledger.js";
import { type PackedBatch, packAlone, packBatch } from "./packing.js";
import { refusedByPlatform } from "./protocol.js";
import { TaskQueue } from "./queue.js";
import { Settler } from "./settler.js";
import type { ActionInfo, AsyncContext, Task } from "./task.js";
import { TaskIndex } from "./task-index.js";
import { type StartThread, type Thread, type ThreadListener, ThreadSet } from "./threads.js";

/**
 * How often a batch is checked while one of its tasks could hold up others, or while a task with a timeout has not
 * begun.
 */
const CHECK_MILLISECONDS = 2;
/** Once a task has run for this long, the tasks behind it in its batch go back to the queue. */
const SLOW_MILLISECONDS = 20;
/**
 * How long to wait for a stopped thread to exit, before its task is treated as over. A thread that is in a native call
 * exits only when that call returns.
 */
const STOP_MILLISECONDS = 250;
/** An action's queued tasks are rejected once this many threads in a row have died before beginning one of them. */
const MAX_FAILED_STARTS = 5;

/**
 * The time until a batch's next check. A check takes CPU time from the threads, so longer tasks are checked less often.
 */
const pauseFor = ({ cost, timeout }: ActionInfo): number =>
  Number.isFinite(timeout)
    ? CHECK_MILLISECONDS
    : Math.min(Math.max(2 * cost, CHECK_MILLISECONDS), SLOW_MILLISECONDS / 2);

/** Gives each free thread a batch of tasks from the queue, and makes sure that every task is settled exactly once. */
export class Scheduler implements ThreadListener {
  readonly settler: Settler;
  readonly threads: ThreadSet;
  readonly #queue = new TaskQueue();
  readonly #everyThread: EveryThread;
  /**
   * The batches that threads are working on. A Map would be slower, as it allocates a new table each time it is
   * emptied.
   */
  readonly #batches: Batch[] = [];
  readonly #index = new TaskIndex(
    () => this.#unsettled(),
    (tasks, reason) => this.#cancel(tasks, cancelledBySignal(reason)),
  );
  /**
   * The cancelled tasks whose threads must be ended. This is done in the next microtask, because an action on a task's
   * event can cancel tasks while their batch is being read.
   */
  readonly #toInterrupt: Task[] = [];
  /** Sending waits for a microtask, so that a burst of publishes becomes a few batches. */
  readonly #wake = oncePerMicrotask(() => this.context.runInAsyncScope(this.#distribute, this));

  constructor(
    bus: Bus,
    catalog: Catalog,
    threadCount: number,
    startThread: StartThread,
    /**
     * The async context in which the pool was made. Work that serves many tasks runs in it, and so sees no caller's
     * store.
     */
    readonly context: AsyncContext,
    /** Called in a microtask after the counts have changed, at a point where it is safe to call the scheduler again. */
    readonly onChange: () => void,
    readonly error: (error: unknown) => void,
  ) {
    this.settler = new Settler(bus, catalog, {
      settled: (task) => {
        this.#index.delete(task);
        if (task.action.everyThread) this.#everyThread.settled(task);
        else if (task.carried) discard(task.carried);
      },
      over: (task) => {
        this.#queue.release(task);
        this.#wake();
      },
      error,
    });
    this.threads = new ThreadSet(threadCount, () => startThread(this));
    this.#everyThread = new EveryThread(this.settler, this.threads);
  }

  get pending(): number {
    return this.settler.pending;
  }

  get running(): number {
    // Several threads may be running the same `everyThread` task, which counts once.
    const running: Task[] = [];
    for (const { current } of this.#batches)
      if (current && !current.isSettled && !running.includes(current)) running.push(current);
    return running.length;
  }

  get queued(): number {
    return this.pending - this.running;
  }

  /**
   * Whether a new task fits, although `maxQueue` tasks are queued. Tasks are sent to threads only in the next
   * microtask, so the queue may still hold tasks that idle threads are about to take.
   */
  fitsFullQueue(action: ActionInfo, id: BusId | undefined, maxQueue: number): boolean {
    // A task that supersedes another takes over that task's place.
    if (action.latest?.has(id)) return true;
    const { ready } = this.#queue;
    const idle = this.threads.free.filter((thread) => !thread.isStarting && !this.#everyThread.nextFor(thread)).length;
    // An `everyThread` task also has to wait for the busy threads, so one idle thread is not enough for it.
    const hasThread = idle > ready && !action.everyThread && !this.#queue.wouldHoldBack(action, id);
    return hasThread || this.queued - Math.min(idle, ready) < maxQueue;
  }

  /**
   * Whether all tasks have settled and no batch is still to be answered. A cancelled task that still runs is not waited
   * for.
   */
  get isIdle(): boolean {
    return this.pending === 0 && this.#batches.every(({ current }) => current?.isSettled);
  }

  // Called by the pool

  add(task: Task): void {
    const older = task.action.latest?.get(task.id);
    if (older) this.#cancel([older], cancelled(`by a newer ${task.action.name} at its ID`));
    this.settler.pending++;
    this.#index.add(task);
    if (task.action.everyThread) this.#everyThread.add(task);
    else this.#queue.add(task);
    this.#wake();
  }

  /** With no ID, it cancels every task. */
  cancel(id: BusId | undefined): void {
    const tasks = id === undefined ? this.#unsettled() : this.#index.under(id);
    if (tasks.length > 0) this.#cancel(tasks, cancelled("by pool.cancel()"));
    if (id !== undefined) this.#everyThread.forgetId(id);
  }

  /**
   * Rejects every task, for a forced close. A task whose own signal has aborted gets an `AbortError`, even if the same
   * signal closed the pool.
   */
  abandon(cause: unknown): void {
    this.#index.cancelAborted();
    for (const batch of this.#batches) {
      batch.stopChecks();
      if (!batch.current?.action.everyThread) this.#putBack(batch, Number.POSITIVE_INFINITY);
      for (const task of batch.abandon()) this.settler.reject(task, closedByForce(true, cause));
    }
    this.#rejectQueued(closedByForce(false, cause));
  }

  close(): Promise<void> {
    this.#everyThread.forgetAll();
    return this.threads.close();
  }

  #cancel(tasks: readonly Task[], error: Error): void {
    for (const task of tasks) {
      this.settler.cancel(task, error);
      if (task.action.everyThread) for (const batch of this.#batches) batch.skip(task);
      else if (this.#queue.remove(task) || this.#batches.some((batch) => batch.skip(task))) this.#queue.release(task);
      else if (task.action.interrupt) this.#toInterrupt.push(task);
    }
    this.#wake();
  }

  #unsettled(): Task[] {
    const sent = this.#batches.flatMap(({ tasks }) => tasks);
    return [...sent.filter(({ isSettled, action }) => !isSettled && !action.everyThread), ...this.#waiting()];
  }

  /** The tasks that still need a thread. */
  #waiting(): Task[] {
    return [...this.#everyThread.pending.keys(), ...this.#queue.toArray()];
  }

  #rejectQueued(error: unknown, action?: ActionInfo): void {
    for (const task of this.#waiting()) {
      if (action && task.action !== action) continue;
      this.#queue.remove(task);
      this.settler.reject(task, error);
    }
  }

  // Sending

  #distribute(): void {
    const { free } = this.threads;
    if (this.#toInterrupt.length > 0) this.#interrupt();
    if (this.#queue.ready > free.length || this.#everyThread.pending.size > 0) this.#replaceThreads();
    if (!this.#everyThread.isEmpty) this.#sendToEveryThread();
    while (free.length > 0 && this.#queue.ready > 0) this.#send();
    if (free.length > 0) this.#shareOut();
    else this.#makeWay();
    if (this.pending === 0) this.threads.isGivingUp = false;
    this.onChange();
  }

  #send(): void {
    const start = performance.now();
    const { free } = this.threads;
    const thread = free.at(-1) as Thread;
    const share = Math.ceil(this.#queue.ready / free.length);
    const packed = packBatch(this.#queue, share, thread, this.settler);
    const batch = packed.tasks.length > 0 && this.#start(thread, packed, this.settler);
    // Sending time counts toward a task's cost, so that large events that run quickly do not pile up in one message.
    if (batch) batch.sendCost = (performance.now() - start) / packed.tasks.length;
  }

  /** Gives each free thread its next `everyThread` task. The threads that stay free have run all such tasks. */
  #sendToEveryThread(): void {
    const everyThread = this.#everyThread;
    everyThread.settleFinished();
    for (const thread of [...this.threads.free]) {
      for (let task = everyThread.nextFor(thread); task; task = everyThread.nextFor(thread))
        if (this.#start(thread, packAlone(task, thread.ledger), everyThread.settlerFor(thread))) break;
    }
  }

  /**
   * Starts the batch that has been written in a free thread's ledger. If `postMessage` throws, the thread stays free.
   */
  #start(thread: Thread, { tasks, attached, moved }: PackedBatch, settler: BatchSettler): Batch | undefined {
    const first = tasks[0] as Task;
    const { action } = first;
    try {
      thread.run(attached, moved);
    } catch (cause) {
      if (tasks.length === 1)
        settler.reject(first, refusedByPlatform(`The event or an argument of ${action.name}`, cause));
      else {
        // The platform does not say which task it refused, so each is sent again by itself.
        for (const task of tasks) task.goesAlone = true;
        this.#queue.putBack(tasks);
      }
      return undefined;
    }
    thread.streams.add(moved);
    const batch = new Batch(tasks, moved.length > 0, thread, settler);
    this.threads.take(thread);
    this.#batches.push(batch);
    const needsChecks = (tasks.length > 1 && thread.isLedgerLive) || Number.isFinite(action.timeout);
    if (needsChecks) batch.checkIn(pauseFor(action), this.#check);
    return batch;
  }

  /**
   * Called when a thread is idle. Puts half of another thread's waiting tasks back in the queue, if that is worth a
   * message.
   */
  #shareOut(): void {
    for (const batch of this.#batches) {
      const { behind, current } = batch;
      if (!current || !(behind * current.action.cost > CHECK_MILLISECONDS)) continue;
      if (this.#putBack(batch, Math.ceil(behind / 2))) return;
    }
  }

  /**
   * Called when no thread is free. Takes back the waiting tasks whose priority is lower than that of the queue's next
   * task.
   */
  #makeWay(): void {
    const next = this.#queue.peek();
    if (next) for (const batch of this.#batches) this.#putBack(batch, batch.countBelow(next.action.priority));
  }

  /** Returns whether there was any task to take back. */
  #putBack(batch: Batch, count: number): boolean {
    const tasks = batch.takeBack(count);
    if (tasks.length === 0) return false;
    this.#queue.putBack(tasks);
    this.#wake();
    return true;
  }

  /**
   * The periodic check of a batch. It settles the tasks that have ended, takes back those that wait behind a slow task,
   * and ends the thread if a task is past its timeout.
   */
  readonly #check = (batch: Batch): void => {
    batch.collect();
    batch.settleExpired();
    const { current } = batch;
    if (!current) return;
    const { state, elapsed } = batch.look();
    const limit = limitOf(current.action, state);
    const left = limit - elapsed;
    if (left <= 0 && batch.expire(state)) {
      this.#stop(batch, current);
      return;
    }
    if (elapsed > SLOW_MILLISECONDS) this.#putBack(batch, batch.behind);
    else if (this.threads.free.length > 0) this.#putBack(batch, Math.ceil(batch.behind / 2));
    if (batch.behind > 0) batch.checkIn(pauseFor(current.action), this.#check);
    else if (Number.isFinite(current.action.timeout))
      batch.checkIn(state === RUNNING && left > 0 ? Math.min(left, stepOf(limit)) : CHECK_MILLISECONDS, this.#check);
  };

  #interrupt(): void {
    for (const task of this.#toInterrupt.splice(0))
      for (const batch of this.#batches) if (batch.interrupt(task)) this.#stop(batch, task);
  }

  /** Ends the thread that runs `task`, and puts the later tasks back in the queue. Mark `task` as `EXPIRED` first. */
  #stop(batch: Batch, task: Task): void {
    this.#putBack(batch, batch.behind);
    if (!task.action.everyThread) batch.thread.hasWorked = true;
    batch.checkIn(STOP_MILLISECONDS, this.#check);
    batch.thread.end();
  }

  // Called by threads

  ready(thread: Thread): void {
    this.#everyThread.addThread(thread);
    this.threads.free.unshift(thread);
    this.#wake();
  }

  reported(thread: Thread): void {
    const batch = this.#batchOf(thread);
    if (!batch) return;
    batch.collect();
    // A flood of progress delays timers. The running time is counted here too, so that the delay is not mistaken for a
    // frozen page.
    if (batch.current && Number.isFinite(batch.current.action.timeout)) batch.look();
    if (!thread.isLedgerLive) this.#putBack(batch, batch.behind);
  }

  answered(thread: Thread): void {
    const batch = this.#batchOf(thread) as Batch;
    const cost = batch.sendCost + thread.ledger.taskMilliseconds;
    for (const { action } of batch.tasks) action.cost = cost;
    batch.collect();
    this.#queue.putBack(batch.abandon());
    this.#release(batch);
    if (!this.#everyThread.nextFor(thread)) thread.hasWorked = true;
    this.threads.free.push(thread);
  }

  died(thread: Thread, cause: Error): void {
    const batch = this.#batchOf(thread);
    const first = batch?.tasks[0];
    batch?.collect();
    thread.streams.end(batch?.current !== undefined);
    batch?.settleExpired();
    const error = this.#everyThread.removeThread(thread, first, cause);
    if (batch && !first?.action.everyThread) this.#salvage(batch, cause);
    if (batch) this.#release(batch);
    discard(thread.notes.toArray());
    this.threads.remove(thread);
    if (error) this.#cannotReplace(error);
    // A thread that never ran a task is replaced only when a task needs it, since its replacement may die likewise.
    else if (thread.hasWorked) this.#replaceThreads();
    this.#wake();
  }

  failedToLoad(thread: Thread, error: Error): void {
    this.threads.remove(thread);
    this.#cannotReplace(error);
    // An `everyThread` task may have been waiting for this thread alone.
    if (this.#everyThread.pending.size > 0) this.#wake();
  }

  /** After a thread's death, rejects the tasks that it had begun, and puts the others back in the queue. */
  #salvage(batch: Batch, cause: Error): void {
    const waiting = batch.takeBack(Number.POSITIVE_INFINITY);
    if (batch.current && isLoading(batch.state)) waiting.unshift(...batch.abandon());
    const begun = batch.abandon();
    const [first] = waiting;
    if (first && batch.hasMovedObjects) this.settler.reject(first, transferLost(first.action, cause));
    this.#queue.putBack(waiting);
    for (const task of begun) {
      task.action.failedStarts = 0;
      this.settler.reject(task, outcomeUnknown(task.action, cause));
    }
    if (begun.length > 0) batch.thread.hasWorked = true;
    else if (first && !first.isSettled) this.#countFailedStart(first, cause);
  }

  /** Counts a thread that died before it began this task. Without a limit, such a task could be retried for ever. */
  #countFailedStart({ action }: Task, cause: Error): void {
    if (++action.failedStarts < MAX_FAILED_STARTS) return;
    action.failedStarts = 0;
    this.#rejectQueued(cannotStart(action, MAX_FAILED_STARTS, cause), action);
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
    this.threads.isGivingUp = true;
    if (this.threads.isEmpty) this.#rejectQueued(error);
    this.error(error);
  }
}
