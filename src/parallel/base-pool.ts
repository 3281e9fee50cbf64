/// <reference lib="esnext.disposable" preserve="true" />

import type { EventEmitter } from "eventemitter3";
import { Catalog } from "../catalog/catalog.js";
import { discard } from "../catalog/cloned/discard.js";
import type { Bus } from "../core/bus.js";
import { checkCount, checkEvent, checkObject, checkPublishId, checkSignal } from "../core/checks.js";
import { MistakeError, mistake } from "../core/errors.js";
import type { BusId } from "../core/keys.js";
import { onAbort } from "../core/lifetime.js";
import { noteCause, withoutInstance } from "../core/seam.js";
import { checkOptions } from "../core/warnings.js";
import { Backlog, type BacklogStatus, DEFAULT_MAX_QUEUE, type RoomOptions } from "../support/backlog.js";
import { type OffloadedAction, poolActions, type UntypedFunction } from "../support/offloaded-actions.js";
import { Reporter } from "../support/reporter.js";
import { checkMilliseconds } from "../support/time.js";
import { cancelledBySignal, closed, queueFull } from "./errors.js";
import type { BasePoolOptions, PoolActionOptions } from "./options.js";
import { toSnapshot } from "./protocol.js";
import { relayStreams } from "./relays.js";
import { Scheduler } from "./scheduler.js";
import { markHandled } from "./settler.js";
import { type ActionInfo, type AsyncContext, Task } from "./task.js";
import type { StartThread } from "./threads.js";

type PoolAction = OffloadedAction<UntypedFunction>;

/** These options control queueing or concern a single thread, so they cannot be used with `everyThread`. */
const NOT_FOR_EVERY_THREAD = ["ordered", "transfer", "priority", "supersede", "interrupt"] as const;
const ACTION_OPTIONS = [...NOT_FOR_EVERY_THREAD, "timeout", "signal", "everyThread"];

/** Where the engine has no `Symbol.asyncDispose`, this is the symbol that compiled `await using` blocks look for. */
const ASYNC_DISPOSE: typeof Symbol.asyncDispose = Symbol.asyncDispose ?? (Symbol.for("Symbol.asyncDispose") as never);

/**
 * The key of the method that makes actions. It is a symbol, so that it cannot clash with a name in a user's subclass.
 */
export const ACTION: unique symbol = Symbol("action");

/** What a pool needs of Node or of the browser. */
interface Platform {
  readonly cores: number;
  readonly startThread: StartThread;
  /** Gives the async context of the code that is running. */
  readonly captureContext: () => AsyncContext;
}

/** What `Pool` and `WebPool` share. Each subclass supplies its `Platform` and its own `action` method. */
export abstract class BasePool implements AsyncDisposable {
  readonly #reporter = new Reporter<BacklogStatus>();
  /** Emits `drain`, `idle` and `close`. It also emits `error` for a failure that rejects no task's promise. */
  readonly status: EventEmitter<BacklogStatus> = this.#reporter.status;
  readonly #bus: Bus;
  readonly #catalog: Catalog;
  readonly #scheduler: Scheduler;
  readonly #backlog: Backlog;
  readonly #captureContext: () => AsyncContext;
  /**
   * The actions made so far. The outer key is the action's signal, or the pool if it has none. The inner key is made of
   * the other arguments.
   */
  readonly #actions = new WeakMap<object, Map<string, PoolAction>>();
  #closing: Promise<void> | undefined;
  #endThreads: (() => void) | undefined;
  #leaveSignal: (() => void) | undefined;

  protected constructor(bus: Bus, options: BasePoolOptions, { cores, startThread, captureContext }: Platform) {
    const { threads = cores, maxQueue = DEFAULT_MAX_QUEUE, signal } = options;
    this.#bus = bus;
    this.#captureContext = captureContext;
    this.#catalog = new Catalog(options.events, "Add it to events, in the options of the pool");
    checkCount(threads, "threads");
    checkCount(maxQueue, "maxQueue");
    checkSignal(signal);

    const onChange = (): void => this.#changed();
    this.#scheduler = new Scheduler(
      bus,
      this.#catalog,
      threads,
      startThread,
      captureContext(),
      onChange,
      this.#reporter.error,
    );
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

  /** @internal The tag keeps Vue from wrapping the pool in a proxy, through which its private members would fail. */
  get [Symbol.toStringTag](): string {
    return "Pool";
  }

  /**
   * How many tasks are waiting, are running, have succeeded and have failed. Each call of an action is counted once. A
   * call that was refused or cancelled counts as failed, even if it is still running.
   */
  get counts(): { queued: number; running: number; done: number; failed: number } {
    const { pending, done, failed } = this.#scheduler.settler;
    // More than `maxQueue` tasks can be waiting only if the extra ones have a claim on a thread: an idle thread is about
    // to take them, they have superseded a running task, or their thread is being replaced. Those count as running.
    const queued = Math.min(this.#scheduler.queued, this.#backlog.maxQueue);
    return { queued, running: pending - queued, done, failed };
  }

  /**
   * Cancels the tasks that were started under `id`, or every task if `id` is left out. They reject with an
   * `AbortError`. With an `id`, the pool also forgets the `everyThread` calls that it remembers for that ID.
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

  /**
   * Refuses new tasks, finishes the existing ones, and ends the threads. With `force`, the existing tasks are rejected.
   */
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
      interrupt: !!options.interrupt,
    };
    const actions = this.#actions.get(signal ?? this) ?? new Map<string, PoolAction>();
    this.#actions.set(signal ?? this, actions);
    // The values are made strings first, because JSON would write both Infinity and -Infinity as null.
    const key = JSON.stringify(Object.values(settings).map(String));
    const known = actions.get(key);
    if (known) return known;

    const latest = settings.supersede ? new Map() : undefined;
    const info: ActionInfo = { signal, latest, cost: Number.POSITIVE_INFINITY, failedStarts: 0, ...settings };
    const action: PoolAction = (event, ...args) => this.#call(info, event, args.length > 0 ? args : undefined);
    actions.set(key, Object.defineProperty(action, "name", { value: name }));
    poolActions.add(action);
    withoutInstance.add(action);
    return action;
  }

  #call(action: ActionInfo, given: unknown, givenArgs: unknown[] | undefined): Promise<unknown> {
    if (action.signal?.aborted) return markHandled(this.#refuse(cancelledBySignal(action.signal.reason)));
    const id = this.#bus.currentId;
    let event: unknown;
    let args = givenArgs;
    const carried: object[] = [];
    try {
      checkEvent(given);
      if (this.#closing) throw closed();
      const { isFull, maxQueue } = this.#backlog;
      if (isFull && !this.#scheduler.fitsFullQueue(action, id, maxQueue)) throw queueFull(maxQueue);
      event = toSnapshot(given, this.#catalog, "event", action.transfer, carried);
      if (action.transfer) event = relayStreams(event, carried);
      // Threads get an `everyThread` task at different times, so its arguments are copied now, to be the same for all.
      if (action.everyThread)
        args = args?.map((arg, index) => toSnapshot(arg, this.#catalog, `actionArgs[${index}]`, false, carried));
    } catch (error) {
      discard(carried);
      return this.#refuse(error);
    }
    const cause = noteCause(this.#bus);
    const task = new Task(
      action,
      event,
      carried.length > 0 ? carried : undefined,
      args,
      id,
      cause,
      this.#captureContext(),
    );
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
