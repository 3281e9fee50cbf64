// Tasks that run on every thread. Such a task is not in the queue. Each thread has a list of those that it has yet to
// run, and gets nothing from the queue until that list is empty.

import { discard } from "../catalog/cloned/discard.js";
import { TimeoutError } from "../core/errors.js";
import type { BusId } from "../core/keys.js";
import { Fifo } from "../support/fifo.js";
import type { BatchSettler } from "./batch.js";
import { notRestored, outcomeUnknown } from "./errors.js";
import { type TaskOutcome, THREW } from "./protocol.js";
import type { Settler } from "./settler.js";
import type { ActionInfo, Task } from "./task.js";
import { TaskIndex } from "./task-index.js";
import type { Thread, ThreadSet } from "./threads.js";

/**
 * A task is rejected when threads keep dying while they run it. The limit is the pool's size plus this number, since
 * all threads may die at once for another reason.
 */
const MAX_RETRIES = 4;

/** One call of an `everyThread` action. */
interface EveryThreadCall {
  readonly task: Task;
  /** A later call has a higher number. */
  readonly number: number;
  /**
   * The outcome so far. If a thread has failed, it is the first failure. Otherwise it is the first thread's result,
   * together with the events that every thread has published.
   */
  outcome?: TaskOutcome;
  /** How many threads have died while running this call, since a thread last finished it. */
  deaths: number;
}

/**
 * Tracks which `everyThread` task each thread must run next, settles a task once all threads have run it, and keeps
 * calls for threads that start later.
 */
export class EveryThread {
  /** The calls that have not settled, oldest first. */
  readonly pending = new Map<Task, EveryThreadCall>();
  /** The calls that a new thread must run, oldest first: those that have not settled, and those that are kept. */
  readonly #calls = new Set<EveryThreadCall>();
  /** The kept calls, which a new thread runs to get the same state: the last successful call for each action and ID. */
  readonly #kept = new Map<ActionInfo, Map<BusId | undefined, EveryThreadCall>>();
  /** Finds the kept calls by their ID, and forgets them when their signal aborts. */
  readonly #keptIndex = new TaskIndex(
    () => this.#keptTasks(),
    (tasks) => this.#forget(tasks),
  );
  /** For each ready thread, the calls that it has not finished. */
  readonly #lists = new Map<Thread, Fifo<EveryThreadCall>>();
  #callCount = 0;

  constructor(
    readonly settler: Settler,
    readonly threads: ThreadSet,
  ) {}

  /** Whether there is no call that is pending or kept. */
  get isEmpty(): boolean {
    return this.#calls.size === 0;
  }

  add(task: Task): void {
    const call: EveryThreadCall = { task, number: this.#callCount++, deaths: 0 };
    this.#calls.add(call);
    this.pending.set(task, call);
    for (const list of this.#lists.values()) list.push(call);
  }

  addThread(thread: Thread): void {
    const list = new Fifo<EveryThreadCall>();
    for (const call of this.#calls) list.push(call);
    this.#lists.set(thread, list);
  }

  /** The task that `thread` must run before any other, if there is one. */
  nextFor(thread: Thread): Task | undefined {
    const list = this.#listOf(thread);
    while (list.size > 0 && !this.#calls.has(list.peek() as EveryThreadCall)) list.shift();
    return list.peek()?.task;
  }

  /**
   * Receives the outcome of the next task on one thread. A result does not settle the task, since other threads must
   * run it too.
   */
  settlerFor(thread: Thread): BatchSettler {
    const list = this.#listOf(thread);
    return {
      publishProgress: (task, progress) => this.settler.publishProgress(task, progress),
      conclude: (_, outcome) => this.#ran(list.shift() as EveryThreadCall, outcome),
      reject: (task, error) => {
        // After a timeout the call stays in the list, so that `removeThread` counts the thread's death against it.
        const call = (error instanceof TimeoutError ? list.peek() : list.shift()) as EveryThreadCall;
        if (task.isSettled) this.#report(call, error);
        else this.settler.reject(task, error);
      },
    };
  }

  /** Settles the tasks that all threads have run. A thread that is still loading is waited for. */
  settleFinished(): void {
    for (const { task, number, outcome } of this.pending.values()) {
      const hasRunIt = (thread: Thread): boolean =>
        this.#lists.has(thread) && (this.#listOf(thread).peek()?.number ?? Number.POSITIVE_INFINITY) > number;
      if (!outcome || !this.threads.every(hasRunIt)) return;
      this.settler.conclude(task, outcome);
    }
  }

  /** Called when `task` has been resolved or rejected. */
  settled(task: Task): void {
    const call = this.pending.get(task) as EveryThreadCall;
    this.pending.delete(task);
    call.outcome = undefined;
    this.#dropIfUnused(call);
  }

  /**
   * Called when `thread` has died. `task` is the first task of its batch, if it had one. The state that the task set up
   * is lost with the thread, so the replacement runs the task again. Returns an error if a kept call kills one
   * replacement after another.
   */
  removeThread(thread: Thread, task: Task | undefined, cause: Error): Error | undefined {
    const call = this.#lists.get(thread)?.peek();
    this.#lists.delete(thread);
    if (!call || call.task !== task || ++call.deaths < this.threads.size + MAX_RETRIES) return undefined;
    this.settler.reject(task, outcomeUnknown(task.action, cause));
    return this.#isKept(call) ? notRestored(task.action, cause) : undefined;
  }

  /** Forgets the calls that are kept for `id`. */
  forgetId(id: BusId): void {
    this.#forget(this.#keptIndex.under(id));
  }

  forgetAll(): void {
    this.#forget(this.#keptTasks());
  }

  #keptTasks(): Task[] {
    return [...this.#kept.values()].flatMap((byId) => Array.from(byId.values(), ({ task }) => task));
  }

  #forget(kept: readonly Task[]): void {
    for (const task of kept) {
      const byId = this.#kept.get(task.action) as Map<BusId | undefined, EveryThreadCall>;
      const call = byId.get(task.id) as EveryThreadCall;
      byId.delete(task.id);
      if (byId.size === 0) this.#kept.delete(task.action);
      this.#keptIndex.delete(task);
      this.#dropIfUnused(call);
    }
  }

  #listOf(thread: Thread): Fifo<EveryThreadCall> {
    return this.#lists.get(thread) as Fifo<EveryThreadCall>;
  }

  #ran(call: EveryThreadCall, outcome: TaskOutcome): void {
    const hasFailed = outcome[0] === THREW;
    call.deaths = 0;
    if (call.task.isSettled) {
      if (outcome[0] === THREW) this.#report(call, this.settler.thrown(call.task, outcome));
      else discard(outcome);
      return;
    }
    if (!hasFailed) this.#keep(call);
    if (call.outcome?.[0] === THREW) return;
    call.outcome = call.outcome && !hasFailed ? ([...call.outcome, ...outcome.slice(2)] as TaskOutcome) : outcome;
  }

  /** Reports that a kept call failed on a new thread. Its promise settled earlier, so the error goes to `status`. */
  #report(call: EveryThreadCall, error: unknown): void {
    if (this.#isKept(call)) this.settler.listener.error(notRestored(call.task.action, error));
  }

  #isKept(call: EveryThreadCall): boolean {
    return this.#kept.get(call.task.action)?.get(call.task.id) === call;
  }

  #keep(call: EveryThreadCall): void {
    const { action, id } = call.task;
    const byId = this.#kept.get(action) ?? new Map<BusId | undefined, EveryThreadCall>();
    const older = byId.get(id);
    if (older && older.number >= call.number) return;
    if (older) this.#forget([older.task]);
    this.#kept.set(action, byId.set(id, call));
    this.#keptIndex.add(call.task);
  }

  #dropIfUnused(call: EveryThreadCall): void {
    if (!call.task.isSettled || this.#isKept(call)) return;
    this.#calls.delete(call);
    discard(call.task.carried);
  }
}
