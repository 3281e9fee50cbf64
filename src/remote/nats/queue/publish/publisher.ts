import { AsyncResource } from "node:async_hooks";
import type { Msg } from "@nats-io/transport-node";
import { EventfallError, TimeoutError, withCause } from "../../../../core/errors.js";
import { Backlog } from "../../../../support/backlog.js";
import { type LinkedItem, LinkedList } from "../../../../support/linked-list.js";
import { oncePerMicrotask } from "../../../../support/microtask.js";
import { startTimer } from "../../../../support/time.js";
import { randomName } from "../../../wire.js";
import { denied, isStoreFull } from "../../refusals.js";
import { Puller } from "../jetstream/puller.js";
import type { Consumer, Store } from "../jetstream/store.js";
import type { Call, JobFormat, JobOutcome } from "../job-format.js";
import { streamName } from "../names.js";
import { LostJobFinder, type WatchedJob } from "./lost-jobs.js";

/** How many jobs may be waiting for the server to say that it has stored them. */
const MAX_STORING = 256;
/** How many results are asked for at a time. */
const RESULTS_PER_PULL = 1024;
/**
 * Acknowledging a result only deletes it from the stream, so acknowledgements are collected for this many milliseconds.
 */
const ACK_DELAY = 20;
/** The most bytes in the jobs that have not settled. Each is kept, in case the server loses its store. */
const MAX_PENDING_BYTES = 1024 * 1024 * 1024;
/**
 * After a full store has refused a job, new jobs are refused for this many milliseconds, to leave any free room for
 * results.
 */
const FULL_PAUSE = 250;

interface PendingJob extends WatchedJob, LinkedItem<PendingJob> {
  readonly job: number;
  readonly data: Uint8Array;
  readonly resolve: (value: unknown) => void;
  readonly reject: (error: unknown) => void;
  readonly stopTimer: () => void;
  sequence: number | undefined;
  isGivenUp: boolean;
}

/** The publishing side of a queue: stores jobs, and settles each one's promise with the first result that comes. */
export class Publisher {
  readonly backlog: Backlog;
  done = 0;
  failed = 0;
  readonly #consumer: Consumer = { part: "results", name: randomName(), lease: 2000, idle: 5 * 60 * 1000 };
  readonly #pending = new Map<number, PendingJob>();
  readonly #unstored = new LinkedList<PendingJob>();
  readonly #withdrawals = new Set<Promise<void>>();
  readonly #unacknowledged: string[] = [];
  #puller: Puller | undefined;
  #lostJobs: LostJobFinder<PendingJob> | undefined;
  #fullStore: { error: unknown; until: number } | undefined;
  #lastJob = 0;
  #bytes = 0;
  #storing = 0;
  #onIdle: (() => void) | undefined;

  constructor(
    readonly store: Store,
    readonly format: JobFormat,
    maxQueue: number,
    emit: Backlog["emit"],
  ) {
    this.backlog = new Backlog(this, maxQueue, emit);
    store.streams.onReplaced = () => this.#storeAgain();
    store.watch.listen({ denied: (subject, cause) => this.#reportDeniedAck(subject, cause) });
  }

  get pending(): number {
    return this.#pending.size;
  }

  /** A publisher is not told when a worker starts a job, so every job counts as queued until it settles. */
  get queued(): number {
    return this.#pending.size;
  }

  /** Throws if it refuses the job. */
  submit(action: string, call: Call, timeout: number): Promise<unknown> {
    const { backlog } = this;
    if (backlog.isFull)
      throw this.#full(`${backlog.maxQueue} jobs`, "Await queue.room() before publishing, or raise maxQueue");
    const job = ++this.#lastJob;
    const data = this.format.writeJob(action, { from: this.#consumer.name, job }, call, this.store.watch.maxBytes);
    if (this.#bytes + data.length > MAX_PENDING_BYTES) throw this.#full("1 GiB of jobs", "Wait for results");
    if (!this.#puller) this.#listen();
    return new Promise((resolve, reject) => {
      const stopTimer = startTimer(timeout, () => this.#timeOut(pending, timeout));
      const pending: PendingJob = {
        job,
        action,
        data,
        resolve,
        reject,
        stopTimer,
        sequence: undefined,
        goneSince: undefined,
        isGivenUp: false,
        list: undefined,
        previous: undefined,
        next: undefined,
      };
      this.#pending.set(job, pending);
      this.#bytes += data.length;
      backlog.added();
      this.#unstored.push(pending);
      this.#storeMore();
    });
  }

  /** Resolves when every job has settled. */
  idle(): Promise<void> {
    if (this.#pending.size === 0) return Promise.resolve();
    return new Promise((resolve) => {
      this.#onIdle = resolve;
    });
  }

  /** Rejects the jobs that have not settled. */
  abandon(cause: unknown): void {
    for (const pending of this.#pending.values()) {
      const fate = pending.sequence === undefined ? "It may not have been stored" : "It is stored, and will still run";
      const message = `The queue "${this.store.queue}" closed before a job of "${pending.action}" ended. ${fate}.`;
      this.#settle(pending, { ok: false, value: new EventfallError("ERR_CLOSED", message, withCause(cause)) });
    }
  }

  async stop(): Promise<void> {
    await Promise.all(this.#withdrawals);
    if (!this.#puller) return;
    this.#lostJobs?.stop();
    await this.#puller.stop();
    this.#acknowledge();
    await this.store.removeConsumer(this.#consumer);
  }

  /**
   * Starts reading results, at the first job. A result that is stored before the consumer exists waits in its stream.
   * It is bound to the queue's async context, or its timers would keep that of the first job for good.
   */
  readonly #listen = AsyncResource.bind((): void => {
    this.#puller = new Puller(this.store, this.#consumer, {
      // Keep pulling even when no job is pending, or the server would remove the consumer as idle.
      wants: (asked) => (asked <= RESULTS_PER_PULL / 2 ? RESULTS_PER_PULL - asked : 0),
      take: (message) => this.#takeResult(message),
      refused: (value) => {
        for (const pending of this.#pending.values()) this.#giveUp(pending, value);
      },
    });
    this.#lostJobs = new LostJobFinder(this.store, this.#consumer, this.#pending, (pending) => this.#lose(pending));
    void this.#puller.repair();
  });

  #storeMore(): void {
    while (this.#storing < MAX_STORING && this.#unstored.first) {
      const pending = this.#unstored.first;
      this.#unstored.remove(pending);
      const full = this.#fullStore;
      if (full && performance.now() < full.until) this.#settle(pending, { ok: false, value: full.error });
      else void this.#storeOne(pending);
    }
  }

  async #storeOne(pending: PendingJob): Promise<void> {
    const { job, action, data } = pending;
    this.#storing++;
    try {
      const options = { key: this.#keyOf(job), isWanted: () => this.#pending.has(job) };
      pending.sequence = await this.store.put("jobs", action, data, options);
      if (pending.isGivenUp) this.#withdraw(pending);
    } catch (value) {
      if (isStoreFull(value)) this.#fullStore = { error: value, until: performance.now() + FULL_PAUSE };
      this.#settle(pending, { ok: false, value });
    }
    this.#storing--;
    this.#storeMore();
  }

  #storeAgain(): void {
    for (const pending of this.#pending.values()) {
      if (pending.sequence === undefined) continue;
      pending.sequence = undefined;
      this.#unstored.push(pending);
    }
    this.#storeMore();
  }

  #takeResult(message: Msg): void {
    try {
      const { job, outcome } = this.format.readResult(message.data);
      const pending = this.#pending.get(job);
      if (pending) this.#settle(pending, outcome);
      this.#fullStore = undefined;
    } catch (error) {
      this.store.onError(error);
    }
    if (this.#unacknowledged.push(message.reply as string) === 1) setTimeout(this.#acknowledge, ACK_DELAY).unref();
    this.#puller?.pull();
  }

  readonly #acknowledge = (): void => {
    for (const reply of this.#unacknowledged.splice(0)) this.store.watch.trySend(reply, "+ACK");
  };

  /** Results are acknowledged without waiting for a reply, so no request would report that this was denied. */
  #reportDeniedAck(subject: string, cause: Error): void {
    const results = streamName(this.store.queue, "results");
    if (subject.startsWith("$JS.ACK.") && subject.includes(`.${results}.`))
      this.store.onError(denied(`clear away a result in ${results}`, cause));
  }

  #timeOut(pending: PendingJob, timeout: number): void {
    const job = `A job of "${pending.action}" on the queue "${this.store.queue}"`;
    this.#giveUp(
      pending,
      new TimeoutError(`${job} had no result in ${timeout} ms. Start a worker for it, or raise timeout.`),
    );
  }

  #lose(pending: PendingJob): void {
    const message =
      `A job of "${pending.action}" has left the queue "${this.store.queue}", and no result came. It was removed, or ` +
      "its result was lost: see the workers' errors. It may have run. Publish it again if that is safe.";
    this.#settle(pending, { ok: false, value: new EventfallError("ERR_JOB_LOST", message) });
  }

  /** Rejects a job, and takes it out of the stream if it can. */
  #giveUp(pending: PendingJob, error: unknown): void {
    pending.isGivenUp = true;
    this.#withdraw(pending);
    this.#settle(pending, { ok: false, value: error });
  }

  #keyOf(job: number): string {
    return `${this.#consumer.name}.${job}`;
  }

  #withdraw({ job, sequence }: PendingJob): void {
    if (sequence === undefined) return;
    const withdrawal: Promise<void> = this.store
      .remove("jobs", sequence, this.#keyOf(job))
      .then(() => void this.#withdrawals.delete(withdrawal));
    this.#withdrawals.add(withdrawal);
  }

  #settle(pending: PendingJob, { ok, value }: JobOutcome): void {
    if (!this.#pending.delete(pending.job)) return;
    pending.list?.remove(pending);
    this.#bytes -= pending.data.length;
    pending.stopTimer();
    if (ok) pending.resolve(value);
    else pending.reject(value);
    this[ok ? "done" : "failed"]++;
    this.#notifyProgress();
  }

  /** Deferred to a microtask, so that it runs once for a batch of results, and not inside the NATS client's parser. */
  readonly #notifyProgress = oncePerMicrotask(() => {
    if (this.#pending.size === 0) this.#onIdle?.();
    this.backlog.progressed();
  });

  #full(what: string, advice: string): EventfallError {
    const message = `The queue "${this.store.queue}" already has ${what} in flight from here. ${advice}.`;
    return new EventfallError("ERR_QUEUE_FULL", message);
  }
}
