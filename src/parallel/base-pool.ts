/// <reference lib="esnext.disposable" preserve="true" />

import type { EventEmitter } from "eventemitter3";
import { Catalog } from "../catalog/catalog.js";
import { toCloned } from "../catalog/cloned/write.js";
import type { Bus } from "../core/bus.js";
import { checkCount, checkEvent, checkObject, checkPublishId, checkSignal } from "../core/checks.js";
import { mistake } from "../core/errors.js";
import type { BusId } from "../core/keys.js";
import { onAbort } from "../core/lifetime.js";
import { noteCause } from "../core/seam.js";
import { checkOptions } from "../core/warnings.js";
import { Backlog, type BacklogStatus, DEFAULT_MAX_QUEUE, type RoomOptions } from "../support/backlog.js";
import type { OffloadedAction, UntypedFunction } from "../support/offloaded-actions.js";
import { Reporter } from "../support/reporter.js";
import { checkMilliseconds } from "../support/time.js";
import { cancelledBySignal, closed, queueFull } from "./errors.js";
import type { BasePoolOptions, PoolActionOptions } from "./options.js";
import { toMoved } from "./protocol.js";
import { Scheduler } from "./scheduler.js";
import { quietly } from "./settler.js";
import { type Job, Task } from "./task.js";
import type { StartThread } from "./threads.js";

type Action = OffloadedAction<UntypedFunction>;

/** Where the engine has no `Symbol.asyncDispose`, this is the symbol that compiled `await using` blocks look for. */
const ASYNC_DISPOSE: typeof Symbol.asyncDispose = Symbol.asyncDispose ?? (Symbol.for("Symbol.asyncDispose") as never);

/** A symbol, so that it takes no name from a user's subclass. */
export const ACTION: unique symbol = Symbol("action");

/** All of `Pool` and `WebPool` but how they start a thread and name a function. */
export abstract class BasePool implements AsyncDisposable {
  readonly #reporter = new Reporter<BacklogStatus>();
  /** Emits `drain`, `idle`, `close`, and `error` for a fault that no task's promise tells of. */
  readonly status: EventEmitter<BacklogStatus> = this.#reporter.status;
  readonly #bus: Bus;
  readonly #catalog: Catalog;
  readonly #scheduler: Scheduler;
  readonly #backlog: Backlog;
  /** By their signal, or by the pool for those that have none, and then by their other arguments. */
  readonly #actions = new WeakMap<object, Map<string, Action>>();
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

  /** Cancels the tasks whose actions were called at `id`, or all if it is left out. They reject with an `AbortError`. */
  cancel(filter: { id?: BusId } = {}): void {
    checkObject(filter, "filter");
    // As in `bus.clear`, neither `cancel(entity)` nor a failed look-up may pass for "all".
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

  protected [ACTION](module: string, name: string, options: PoolActionOptions): Action {
    checkOptions(options, "pool.action()", ["ordered", "timeout", "transfer", "priority", "supersede", "signal"]);
    const { timeout = Number.POSITIVE_INFINITY, priority = 0, signal } = options;
    checkMilliseconds(timeout, "timeout");
    if (typeof priority !== "number" || Number.isNaN(priority)) mistake("priority", "a number", priority);
    checkSignal(signal);
    const [ordered, transfer, supersede] = [!!options.ordered, !!options.transfer, !!options.supersede];

    const actions = this.#actions.get(signal ?? this) ?? new Map<string, Action>();
    this.#actions.set(signal ?? this, actions);
    const key = JSON.stringify([module, name, ordered, transfer, supersede, String(timeout), String(priority)]);
    const known = actions.get(key);
    if (known) return known;

    const latest = supersede ? new Map() : undefined;
    const cost = Number.POSITIVE_INFINITY;
    const job: Job = { module, name, ordered, transfer, priority, timeout, signal, latest, cost, falseStarts: 0 };
    const action: Action = (event, ...args) => this.#call(job, event, args.length > 0 ? args : undefined);
    actions.set(key, Object.defineProperty(action, "name", { value: name }));
    return action;
  }

  #call(job: Job, given: unknown, args: unknown[] | undefined): Promise<unknown> {
    if (job.signal?.aborted) return quietly(this.#refuse(cancelledBySignal(job.signal.reason)));
    const id = this.#bus.currentId;
    let event: unknown;
    let moved: ArrayBuffer[] | undefined;
    try {
      checkEvent(given);
      if (this.#closing) throw closed();
      // A task that supersedes another takes its place, so the newest order is never the one that is lost.
      if (this.#backlog.isFull && !job.latest?.has(id)) throw queueFull(this.#backlog.maxQueue);
      if (job.transfer) {
        const buffers: ArrayBuffer[] = [];
        event = toMoved(given, this.#catalog, "event", buffers);
        if (buffers.length > 0) moved = buffers;
      } else event = toCloned(given, this.#catalog, "event");
    } catch (error) {
      return this.#refuse(error);
    }
    const task = new Task(job, event, moved, args, id, noteCause(this.#bus));
    this.#scheduler.add(task);
    this.#backlog.added();
    return task.promise;
  }

  #refuse(error: unknown): Promise<never> {
    this.#scheduler.settler.failed++;
    return Promise.reject(error);
  }

  #changed(): void {
    if (this.#closing && this.#scheduler.isAtRest) this.#endThreads?.();
    this.#backlog.progressed();
  }

  #close(force: boolean, cause: unknown): Promise<void> {
    this.#closing ??= new Promise<void>((resolve) => {
      this.#endThreads = resolve;
    }).then(async () => {
      this.#leaveSignal?.();
      await this.#scheduler.threads.close();
      this.#reporter.emit("close");
    });
    this.#backlog.close(closed);
    if (force) this.#scheduler.abandon(cause);
    if (force || this.#scheduler.isAtRest) this.#endThreads?.();
    return this.#closing;
  }
}
