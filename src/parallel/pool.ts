/// <reference lib="esnext.disposable" preserve="true" />

import { availableParallelism } from "node:os";
import type { EventEmitter } from "eventemitter3";
import { Catalog } from "../catalog/catalog.js";
import { toCloned } from "../catalog/cloned.js";
import type { Bus } from "../core/bus.js";
import { checkCount, checkEvent, checkSignal } from "../core/checks.js";
import { mistake } from "../core/errors.js";
import { onAbort } from "../core/lifetime.js";
import { checkBus, noteCause } from "../core/seam.js";
import { checkOptions } from "../core/warnings.js";
import { Backlog, type BacklogStatus, DEFAULT_MAX_QUEUE, type RoomOptions } from "../support/backlog.js";
import type { FarAction, FarFunction, UntypedFunction } from "../support/far-actions.js";
import { Reporter } from "../support/reporter.js";
import { checkMilliseconds } from "../support/time.js";
import { Board } from "./board.js";
import { closed, queueFull } from "./errors.js";
import { checkResourceLimits, type PoolActionOptions, type PoolOptions, toModuleUrl } from "./options.js";
import { toMoved } from "./protocol.js";
import { Scheduler } from "./scheduler.js";
import type { Job } from "./task.js";
import { Threads } from "./threads.js";
import { underTsx } from "./tsx-flags.js";

/** Runs actions on other threads. */
export class Pool implements AsyncDisposable {
  readonly #reporter = new Reporter<BacklogStatus>();
  /** Emits `drain`, `idle`, `close`, and `error` when a thread has crashed. */
  readonly status: EventEmitter<BacklogStatus> = this.#reporter.status;
  readonly #bus: Bus;
  readonly #catalog: Catalog;
  readonly #scheduler: Scheduler;
  readonly #backlog: Backlog;
  readonly #actions = new Map<string, FarAction<UntypedFunction>>();
  #closing: Promise<void> | undefined;
  #endThreads: (() => void) | undefined;
  #leaveSignal: (() => void) | undefined;

  // biome-ignore lint/suspicious/noExplicitAny: any bus will do, and a constructor has no type parameters of its own
  constructor(bus: Bus<any>, options: PoolOptions) {
    checkBus(bus);
    this.#bus = bus;
    checkOptions(options, "new Pool()", ["events", "eventsModule", "threads", "maxQueue", "resourceLimits", "signal"]);
    const { threads: count = availableParallelism(), maxQueue = DEFAULT_MAX_QUEUE, resourceLimits, signal } = options;
    this.#catalog = new Catalog(options.events);
    const eventsModule = toModuleUrl(options.eventsModule, "eventsModule");
    checkCount(count, "threads");
    checkCount(maxQueue, "maxQueue");
    checkResourceLimits(resourceLimits);
    checkSignal(signal);

    const memory = Board.memoryFor(count);
    const boards = Array.from({ length: count }, (_, index) => new Board(memory, index));
    const setup = { eventsModule, memory, underTsx: underTsx() };
    const threads = new Threads(count, setup, resourceLimits, this.#reporter.error);
    this.#scheduler = new Scheduler(bus, this.#catalog, threads, boards, () => this.#progressed());
    this.#backlog = new Backlog(this.#scheduler, maxQueue, (name) => this.#reporter.emit(name));

    if (signal?.aborted) this.#close(true, signal.reason);
    else if (signal) this.#leaveSignal = onAbort(signal, () => this.#close(true, signal.reason));
  }

  /** How many tasks wait, are on a thread, have succeeded and have failed. Each call of an action is one of these. */
  get counts(): { queued: number; running: number; done: number; failed: number } {
    const { queued, running, settler } = this.#scheduler;
    return { queued, running, done: settler.done, failed: settler.failed };
  }

  /**
   * An action that calls an export of `module` on a thread, as `(event, ...actionArgs)`, and gives a promise of its
   * result. The same arguments give the same function. To type it, write `pool.action<typeof theExport>(…)`.
   */
  action<F extends FarFunction = UntypedFunction>(
    module: URL | string,
    exportName: string,
    options: PoolActionOptions = {},
  ): FarAction<F> {
    const url = toModuleUrl(module, "module");
    if (typeof exportName !== "string") mistake("exportName", "a string", exportName);
    checkOptions(options, "pool.action()", ["ordered", "timeout", "transfer"]);
    const { timeout = Number.POSITIVE_INFINITY } = options;
    checkMilliseconds(timeout, "timeout");
    const { ordered, transfer } = options;
    const job: Job = {
      module: url,
      name: exportName,
      ordered: !!ordered,
      transfer: !!transfer,
      timeout,
      cost: Number.POSITIVE_INFINITY,
      needsPort: !!transfer,
      falseStarts: 0,
    };

    const key = JSON.stringify(job);
    let action = this.#actions.get(key);
    if (!action) {
      action = (event, ...args) => this.#call(job, event, args.length > 0 ? args : undefined);
      this.#actions.set(key, Object.defineProperty(action, "name", { value: exportName }));
    }
    return action as FarAction<F>;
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

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  #call(job: Job, given: unknown, args: unknown[] | undefined): Promise<unknown> {
    let event: unknown;
    let moved: ArrayBuffer[] | undefined;
    try {
      checkEvent(given);
      if (this.#closing) throw closed();
      if (this.#backlog.isFull) throw queueFull(this.#backlog.maxQueue);
      if (job.transfer) {
        const buffers: ArrayBuffer[] = [];
        event = toMoved(given, this.#catalog, "event", buffers);
        if (buffers.length > 0) moved = buffers;
      } else event = toCloned(given, this.#catalog, "event");
    } catch (error) {
      this.#scheduler.settler.failed++;
      return Promise.reject(error);
    }
    const id = this.#bus.currentId;
    const cause = noteCause(this.#bus);
    return new Promise((resolve) => {
      this.#scheduler.add({ job, event, moved, args, id, cause, resolve });
      this.#backlog.added();
    });
  }

  #progressed(): void {
    if (this.#scheduler.isAtRest) this.#endThreads?.();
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
