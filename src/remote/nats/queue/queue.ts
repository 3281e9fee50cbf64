/// <reference lib="esnext.disposable" preserve="true" />

import { AsyncResource } from "node:async_hooks";
import { availableParallelism } from "node:os";
import type { NatsConnection } from "@nats-io/transport-node";
import type { EventEmitter } from "eventemitter3";
import { Catalog, type Events } from "../../../catalog/catalog.js";
import type { Bus } from "../../../core/bus.js";
import { checkCount, checkEvent, checkFunction, checkObject, checkSignal } from "../../../core/checks.js";
import { EventfallError, mistake } from "../../../core/errors.js";
import { type BusId, ROOT } from "../../../core/keys.js";
import { abortReason, onAbort, throwIfAborted } from "../../../core/lifetime.js";
import { checkBus, withoutInstance } from "../../../core/seam.js";
import type { Handler } from "../../../core/types.js";
import { checkOptions } from "../../../core/warnings.js";
import { type BacklogStatus, DEFAULT_MAX_QUEUE, type RoomOptions } from "../../../support/backlog.js";
import type { OffloadedAction, OffloadedFunction, UntypedFunction } from "../../../support/offloaded-actions.js";
import { Reporter } from "../../../support/reporter.js";
import { checkMilliseconds, startTimer } from "../../../support/time.js";
import { type Choice, Choices, readChoices } from "../../choices.js";
import { ConnectionWatch, checkConnection, disconnected, type NatsStatus } from "../connection.js";
import { API_PATIENCE } from "./jetstream/requests.js";
import { Store } from "./jetstream/store.js";
import { JobFormat } from "./job-format.js";
import { checkName } from "./names.js";
import { Publisher } from "./publish/publisher.js";
import { JobRunner } from "./serve/runner.js";
import { JobWorker } from "./serve/worker.js";

/** The options of `natsQueue`. */
export interface NatsQueueOptions {
  /** The catalog, for events, `actionArgs`, results and errors. */
  events: Events;
  /** Publishers and workers that give the same name share the queue. */
  name: string;
  /** The most jobs from here that may be waiting for a result. The default is 100,000. */
  maxQueue?: number;
  /** On how many servers of a cluster new streams are kept, from 1 to 5. With 3, one may die. The default is 1. */
  replicas?: number;
  /** The most bytes of jobs that a new stream holds. By default that is what the server and the account allow. */
  maxBytes?: number;
  /** Closes the queue by force on abort. */
  signal?: AbortSignal;
}

/** The options of `queue.serve`. */
export interface ServeOptions<Id extends BusId = BusId> {
  /** How many jobs run at once. The default is the number of cores. */
  concurrency?: number;
  /** What a job's event and ID may be. The default is every class of the catalog, under every ID. */
  accept?: readonly Choice<Id>[];
  /** How long a worker may be silent before its jobs go to another, in milliseconds. The default is 10,000. */
  lease?: number;
  /** How many times a job is tried while its workers keep dying, from 2. The default is 3. */
  tries?: number;
}

interface QueueStatus extends NatsStatus, BacklogStatus {}

/** A work queue on JetStream, for publishing jobs, serving them, or both. */
export interface NatsQueue<Id extends BusId = BusId> extends AsyncDisposable {
  /** Emits `drain`, `idle`, `error`, `disconnect`, `reconnect` and `close`. */
  readonly status: EventEmitter<QueueStatus>;
  /**
   * How many jobs published from here are waiting for a result, have succeeded and have failed. Each call of an action
   * counts once.
   */
  readonly counts: { queued: number; done: number; failed: number };
  /**
   * Makes an action that asks a worker to call its function `name` with `(event, ...actionArgs)`, and returns a promise
   * of the result. The same arguments give the same action. To type it, write `queue.action<typeof theFunction>(…)`.
   */
  action<F extends OffloadedFunction = UntypedFunction>(
    name: string,
    options?: { timeout?: number },
  ): OffloadedAction<F>;
  /** Resolves when the queue has room for `count` more jobs from here, 1 by default. Publish straight after it. */
  room(options?: RoomOptions): Promise<void>;
  /** Runs the jobs for these functions, by their keys, until the queue is closed. */
  serve(functions: Readonly<Record<string, OffloadedFunction>>, options?: ServeOptions<Id>): Promise<void>;
  /**
   * Takes no more jobs, and waits for the results of those that it published and for those that it is running. With
   * `force` it waits for neither: their promises reject, and other workers run them. The connection stays open.
   */
  close(options?: { force?: boolean }): Promise<void>;
}

/** The server's own limit. */
const MAX_REPLICAS = 5;

/** Opens the queue `name`, and makes its streams if they are missing. Each job runs at least once. */
export async function natsQueue<Id extends BusId>(
  bus: Bus<Id>,
  connection: NatsConnection,
  options: NatsQueueOptions,
): Promise<NatsQueue<Id>> {
  checkBus(bus);
  checkConnection(connection);
  checkOptions(options, "natsQueue()", ["events", "name", "maxQueue", "replicas", "maxBytes", "signal"]);
  const { events, name, maxQueue = DEFAULT_MAX_QUEUE, replicas = 1, maxBytes, signal } = options;
  const format = new JobFormat(new Catalog(events));
  checkName(name, "name");
  checkCount(maxQueue, "maxQueue");
  checkCount(replicas, "replicas");
  if (replicas > MAX_REPLICAS) mistake("replicas", `at most ${MAX_REPLICAS}`, replicas);
  if (maxBytes !== undefined) checkCount(maxBytes, "maxBytes");
  checkSignal(signal);
  throwIfAborted(signal);

  const reporter = new Reporter<QueueStatus>();
  const watch = new ConnectionWatch(connection);
  // What `status` emits concerns many jobs, so it is emitted in this async context and not in that of some job's call.
  const store = new Store(watch, name, { replicas, maxBytes }, AsyncResource.bind(reporter.error));
  const stopOpening = (): void => {
    store.close();
    watch.stop();
  };
  const leaveSignal = signal && onAbort(signal, stopOpening);
  try {
    // A server that hangs keeps its socket open, and the client would wait for minutes.
    const stopTimer = startTimer(API_PATIENCE, stopOpening);
    if (!(await watch.confirm().finally(stopTimer))) throw disconnected();
    await store.open();
    throwIfAborted(signal);
    const shortfall = store.streams.shortfall();
    // Report it later, so that the caller has time to add a listener.
    if (shortfall) setImmediate(reporter.error, shortfall);
    return new Queue(bus as unknown as Bus, store, format, reporter, maxQueue, signal);
  } catch (error) {
    stopOpening();
    throw signal?.aborted ? abortReason(signal) : error;
  } finally {
    leaveSignal?.();
  }
}

/** The shortest lease. Below it, an ordinary pause of a process would look like its death. */
const LEAST_LEASE = 100;
const LONGEST_LEASE = 24 * 60 * 60 * 1000;

class Queue implements NatsQueue {
  readonly status: EventEmitter<QueueStatus>;
  readonly #bus: Bus;
  readonly #store: Store;
  readonly #reporter: Reporter<QueueStatus>;
  readonly #publisher: Publisher;
  readonly #workers = new Set<JobWorker>();
  readonly #actions = new Map<string, OffloadedAction<UntypedFunction>>();
  readonly #leaveSignal: (() => void) | undefined;
  #closing: Promise<void> | undefined;

  constructor(
    bus: Bus,
    store: Store,
    format: JobFormat,
    reporter: Reporter<QueueStatus>,
    maxQueue: number,
    signal: AbortSignal | undefined,
  ) {
    this.status = reporter.status;
    this.#bus = bus;
    this.#store = store;
    this.#reporter = reporter;
    const emit = AsyncResource.bind((name: "drain" | "idle") => reporter.emit(name));
    this.#publisher = new Publisher(store, format, maxQueue, emit);
    this.#leaveSignal = signal && onAbort(signal, () => this.#end(true, abortReason(signal)));
    store.watch.listen({
      disconnect: () => reporter.emit("disconnect"),
      reconnect: () => {
        store.streams.checkIdentity();
        reporter.emit("reconnect");
      },
      closed: () => this.#end(true, disconnected()),
    });
  }

  /** @internal Vue makes no proxy of an object that has a tag. A proxy would lack the private members. */
  get [Symbol.toStringTag](): string {
    return "NatsQueue";
  }

  get counts(): NatsQueue["counts"] {
    const { queued, done, failed } = this.#publisher;
    return { queued, done, failed };
  }

  action<F extends OffloadedFunction = UntypedFunction>(
    name: string,
    options: { timeout?: number } = {},
  ): OffloadedAction<F> {
    checkName(name, "name");
    checkOptions(options, "queue.action()", ["timeout"]);
    const { timeout = Infinity } = options;
    checkMilliseconds(timeout, "timeout");
    const key = `${name} ${timeout}`;
    let action = this.#actions.get(key);
    if (!action) {
      action = (event, ...args) => this.#call(name, event, args, timeout);
      this.#actions.set(key, Object.defineProperty(action, "name", { value: name }));
      withoutInstance.add(action);
    }
    return action as OffloadedAction<F>;
  }

  room(options?: RoomOptions): Promise<void> {
    return this.#publisher.backlog.room(options);
  }

  async serve(functions: Readonly<Record<string, OffloadedFunction>>, options: ServeOptions = {}): Promise<void> {
    const served = toServed(functions);
    checkOptions(options, "queue.serve()", ["concurrency", "accept", "lease", "tries"]);
    const { concurrency = availableParallelism(), accept, lease = 10_000, tries = 3 } = options;
    checkCount(concurrency, "concurrency");
    checkCount(lease, "lease", LEAST_LEASE);
    if (lease > LONGEST_LEASE) mistake("lease", `at most a day (${LONGEST_LEASE})`, lease);
    checkCount(tries, "tries", 2);
    const accepted = accept === undefined ? undefined : new Choices(readChoices(accept, "accept"));
    this.#checkOpen();

    const store = this.#store;
    const runner = new JobRunner(this.#bus, store, this.#publisher.format, served, accepted);
    const worker = new JobWorker(store, runner, { concurrency, lease, tries });
    this.#workers.add(worker);
    try {
      await worker.start();
      this.#checkOpen();
    } catch (error) {
      this.#workers.delete(worker);
      await worker.stop();
      throw this.#closing ? this.#closed() : error;
    }
  }

  close(options: { force?: boolean } = {}): Promise<void> {
    checkOptions(options, "queue.close()", ["force"]);
    return this.#end(!!options.force, undefined);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.close();
  }

  /** Closes the queue. Calling it again with `force` cuts short a graceful close that is in progress. */
  #end(force: boolean, cause: unknown): Promise<void> {
    this.#closing ??= this.#finish();
    this.#publisher.backlog.close(this.#closed);
    if (force) {
      this.#store.close();
      this.#publisher.abandon(cause);
      for (const worker of this.#workers) worker.abandon();
    }
    return this.#closing;
  }

  #call(name: string, event: object, args: unknown[], timeout: number): Promise<unknown> {
    try {
      checkEvent(event);
      this.#checkOpen();
      return this.#publisher.submit(name, { id: toJobId(this.#bus.currentId), event, args }, timeout);
    } catch (error) {
      this.#publisher.failed++;
      return Promise.reject(error);
    }
  }

  async #finish(): Promise<void> {
    // The workers keep running during this wait, since this process may be the only worker for its own jobs.
    await this.#publisher.idle();
    await Promise.all([this.#publisher.stop(), ...Array.from(this.#workers, (worker) => worker.stop())]);
    this.#store.close();
    const { watch } = this.#store;
    await watch.waitWhileClosing(watch.confirm());
    watch.stop();
    this.#leaveSignal?.();
    this.#reporter.emit("close");
  }

  #checkOpen(): void {
    if (this.#closing) throw this.#closed();
  }

  readonly #closed = (): Error => {
    const message = `The queue "${this.#store.queue}" is closed, or its connection is. Close it later, or open another.`;
    return new EventfallError("ERR_CLOSED", message);
  };
}

/**
 * An action that is registered under a class is called with an instance as the current ID. The instance cannot travel,
 * so such a job has no ID. A plain object or a symbol is left as it is, and is refused when the job is written.
 */
function toJobId(id: BusId = ROOT): BusId {
  const isInstance = typeof id === "object" && ![Object.prototype, null].includes(Object.getPrototypeOf(id));
  return isInstance ? ROOT : id;
}

function toServed(functions: object): Map<string, Handler> {
  checkObject(functions, "functions");
  const served = new Map<string, Handler>(Object.entries(functions));
  if (served.size === 0 || Array.isArray(functions))
    mistake("functions", "an object of functions, such as { render }", functions);
  for (const [name, value] of served) {
    checkName(name, "each key of functions");
    checkFunction(value, `functions.${name}`);
  }
  return served;
}
