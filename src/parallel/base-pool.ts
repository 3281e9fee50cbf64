/// <reference lib="esnext.disposable" preserve="true" />

import type { EventEmitter } from "eventemitter3";
import { Catalog } from "../catalog/catalog.js";
import type { Bus } from "../core/bus.js";
import { checkCount, checkEvent, checkObject, checkPublishId, checkSignal } from "../core/checks.js";
import { MistakeError, mistake } from "../core/errors.js";
import type { BusId } from "../core/keys.js";
import { onAbort } from "../core/lifetime.js";
import { noteCause } from "../core/seam.js";
import { checkOptions } from "../core/warnings.js";
import { Backlog, type BacklogStatus, DEFAULT_MAX_QUEUE, type RoomOptions } from "../support/backlog.js";
import { type OffloadedAction, poolActions, type UntypedFunction } from "../support/offloaded-actions.js";
import { Reporter } from "../support/reporter.js";
import { checkMilliseconds } from "../support/time.js";
import { cancelledBySignal, closed, queueFull } from "./errors.js";
import type { BasePoolOptions, PoolActionOptions } from "./options.js";
import { toSnapshot } from "./protocol.js";
import { Scheduler } from "./scheduler.js";
import { markHandled } from "./settler.js";
import { type Job, Task } from "./task.js";
import type { StartThread } from "./threads.js";

type PoolAction = OffloadedAction<UntypedFunction>;

/** These options control queueing or move a value to a single thread, so they cannot be used with `everyThread`. */
const NOT_FOR_EVERY_THREAD = ["ordered", "transfer", "priority", "supersede"] as const;
const ACTION_OPTIONS = [...NOT_FOR_EVERY_THREAD, "timeout", "signal", "everyThread"];

/** Where the engine has no `Symbol.asyncDispose`, this is the symbol that compiled `await using` blocks look for. */
const ASYNC_DISPOSE: typeof Symbol.asyncDispose = Symbol.asyncDispose ?? (Symbol.for("Symbol.asyncDispose") as never);

/**
 * The key of the method that makes actions. It is a symbol, so that it cannot clash with a name in a user's subclass.
 */
export const ACTION: unique symbol = Symbol("action");

/** What `Pool` and `WebPool` share. The subclasses only say how to start a thread and how a function is named. */
export abstract class BasePool implements AsyncDisposable {
  readonly #reporter = new Reporter<BacklogStatus>();
  /** Emits `drain`, `idle` and `close`. It also emits `error` for a failure that rejects no task's promise. */
  readonly status: EventEmitter<BacklogStatus> = this.#reporter.status;
  readonly #bus: Bus;
  readonly #catalog: Catalog;
  readonly #scheduler: Scheduler;
  readonly #backlog: Backlog;
  /**
   * The actions made so far. The outer key is the action's signal, or the pool if it has none. The inner key is made of
   * the other arguments.
   */
  readonly #actions = new WeakMap<object, Map<string, PoolAction>>();
  #closing: Promise<void> | undefined;
  #endThreads: (() => void) | undefined;
  #leaveSignal: (() => void) | undefined;

  protected constructor(bus: Bus, options: BasePoolOptions, cores: number, startThread: StartThread) {
    const { threads = cores, maxQueue = DEFAULT_MAX_QUEUE, signal } = options;
    this.#bus = bus;
    this.#catalog = new Catalog(options.events, "Add it to events, in the options of the pool");
    checkCount(threads, "threads");
    checkCount(maxQueue, "maxQueue");
    checkSignal(signal);

    const onChange = (): void => this.#changed();
    this.#scheduler = new Scheduler(bus, this.#catalog, threads, startThread, onChange, this.#reporter.error);
    this.#backlog = new Backlog(this.#scheduler, maxQueue, (name) => this.#reporter.emit(name));
    try {
      this.#scheduler.threads.fill();
    } catch (error) {
      this.#scheduler.threads.close();
      throw error;
    }

    if (signal?.aborted) this.#close(true, signal.reason);
    else if (signal) this.#leaveSignal = onAbort(signal, () => this.#close(true, signal.reason));
  }

  /** @internal Vue makes no proxy of an object that has a tag. A proxy would lack the private members. */
  get [Symbol.toStringTag](): string {
    return "Pool";
  }

  /** How many tasks wait, are on a thread, have succeeded and have failed. Each call of an action is one of these. */
  get counts(): { queued: number; running: number; done: number; failed: number } {
    const { queued, running, settler } = this.#scheduler;
    return { queued, running, done: settler.done, failed: settler.failed };
  }

  /**
   * Cancels the tasks whose actions were called at `id`, or all if it is left out. They reject with an `AbortError`.
   * Given an `id`, it also forgets the `everyThread` calls that are kept for it.
   */
  cancel(filter: { id?: BusId } = {}): void {
    checkObject(filter, "filter");
    // As in `bus.clear`, a slip such as `cancel(entity)` or `cancel({ id: undefined })` must not cancel every task.
    for (const key in filter) if (key !== "id") mistake("filter", "{ id }", filter);
    if ("id" in filter) checkPublishId(filter.id);
    this.#scheduler.cancel(filter.id);
  }

  /** Resolves when the queue has room for `count` more tasks, 1 by default. Publish straight after it. */
  room(options?: RoomOptions): Promise<void> {
    return this.#backlog.room(options);
  }

  /** Takes no more tasks, finishes those it has, and ends the threads. With `force`, it rejects them instead. */
  close(options: { force?: boolean } = {}): Promise<void> {
    checkOptions(options, "pool.close()", ["force"]);
    return this.#close(!!options.force, undefined);
  }

  [ASYNC_DISPOSE](): Promise<void> {
    return this.close();
  }

  protected [ACTION](module: string, name: string, options: PoolActionOptions): PoolAction {
    checkOptions(options, "pool.action()", ACTION_OPTIONS);
    const { timeout = Number.POSITIVE_INFINITY, priority = 0, signal } = options;
    checkMilliseconds(timeout, "timeout");
    if (typeof priority !== "number" || Number.isNaN(priority)) mistake("priority", "a number", priority);
    checkSignal(signal);
    const clash = options.everyThread && NOT_FOR_EVERY_THREAD.find((option) => options[option]);
    if (clash) throw new MistakeError(`${clash} cannot be used with everyThread. Leave one of them out.`);

    const settings = {
      module,
      name,
      timeout,
      priority,
      ordered: !!options.ordered,
      transfer: !!options.transfer,
      supersede: !!options.supersede,
      everyThread: !!options.everyThread,
    };
    const actions = this.#actions.get(signal ?? this) ?? new Map<string, PoolAction>();
    this.#actions.set(signal ?? this, actions);
    // The values are made strings first, because JSON would write both Infinity and -Infinity as null.
    const key = JSON.stringify(Object.values(settings).map(String));
    const known = actions.get(key);
    if (known) return known;

    const latest = settings.supersede ? new Map() : undefined;
    const job: Job = { signal, latest, cost: Number.POSITIVE_INFINITY, failedStarts: 0, ...settings };
    const action: PoolAction = (event, ...args) => this.#call(job, event, args.length > 0 ? args : undefined);
    actions.set(key, Object.defineProperty(action, "name", { value: name }));
    poolActions.add(action);
    return action;
  }

  #call(job: Job, given: unknown, givenArgs: unknown[] | undefined): Promise<unknown> {
    if (job.signal?.aborted) return markHandled(this.#refuse(cancelledBySignal(job.signal.reason)));
    const id = this.#bus.currentId;
    let event: unknown;
    let args = givenArgs;
    const carried: object[] = [];
    try {
      checkEvent(given);
      if (this.#closing) throw closed();
      // A task that supersedes another takes over its place in the queue, so it is accepted even when the queue is
      // full.
      if (this.#backlog.isFull && !job.latest?.has(id)) throw queueFull(this.#backlog.maxQueue);
      event = toSnapshot(given, this.#catalog, "event", job.transfer, carried);
      // Threads get an `everyThread` task at different times, so its arguments are copied now, to be the same for all.
      if (job.everyThread)
        args = args?.map((arg, index) => toSnapshot(arg, this.#catalog, `actionArgs[${index}]`, false, carried));
    } catch (error) {
      return this.#refuse(error);
    }
    const task = new Task(job, event, carried.length > 0 ? carried : undefined, args, id, noteCause(this.#bus));
    this.#scheduler.add(task);
    this.#backlog.added();
    return task.promise;
  }

  #refuse(error: unknown): Promise<never> {
    this.#scheduler.settler.failed++;
    return Promise.reject(error);
  }

  #changed(): void {
    if (this.#closing && this.#scheduler.isIdle) this.#endThreads?.();
    this.#backlog.progressed();
  }

  #close(force: boolean, cause: unknown): Promise<void> {
    this.#closing ??= new Promise<void>((resolve) => {
      this.#endThreads = resolve;
    }).then(async () => {
      this.#leaveSignal?.();
      await this.#scheduler.close();
      this.#reporter.emit("close");
    });
    this.#backlog.close(closed);
    if (force) this.#scheduler.abandon(cause);
    if (force || this.#scheduler.isIdle) this.#endThreads?.();
    return this.#closing;
  }
}
