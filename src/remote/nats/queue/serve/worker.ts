import { AsyncResource } from "node:async_hooks";
import type { Msg } from "@nats-io/transport-node";
import { Fifo } from "../../../../support/fifo.js";
import { startTimer } from "../../../../support/time.js";
import { CLOSE_WAIT } from "../../connection.js";
import { isStoreFull } from "../../refusals.js";
import { Puller } from "../jetstream/puller.js";
import type { Store } from "../jetstream/store.js";
import type { JobRunner } from "./runner.js";

interface WorkerRules {
  readonly concurrency: number;
  readonly lease: number;
  readonly tries: number;
}

/** A job that the server has handed to this worker. */
interface HeldJob {
  /** The same each time that the job is handed out, and for no other job. */
  readonly key: string;
  readonly action: string;
  readonly data: Uint8Array;
  /** The subject for acknowledging the job, or for extending its lease. */
  readonly reply: string;
  readonly deliveries: number;
  readonly isLastTry: boolean;
  /** In milliseconds, by the server's clock. */
  readonly storedAt: number;
}

interface Lease {
  readonly reply: string;
  /** Whether the job has ended, and only its acknowledgement is left. */
  readonly isEnded: boolean;
}

/** How many times in one lease a worker says that it still has a job. */
const HEARTBEATS_PER_LEASE = 4;
/** The most keys in `#unacknowledged`. */
const MAX_UNACKNOWLEDGED = 100_000;
const EMPTY = new Uint8Array();

/**
 * The serving side of a queue. It takes jobs, extends their leases, and acknowledges each once its result is stored.
 *
 * The server counts how often it has delivered each job. But a job that crashes its worker also interrupts the other
 * jobs there, and their counts rise too. So a job's last try runs alone, and stores a mark before it begins. Only a job
 * with such a mark is given up.
 */
export class JobWorker {
  /** By key, every job that this worker keeps alive: from when it is taken until it is acknowledged or handed back. */
  readonly #leases = new Map<string, Lease>();
  /** The leased jobs that have not begun, in order. */
  readonly #waiting = new Fifo<HeldJob>();
  /** The keys of ended jobs whose acknowledgement was refused. One that comes again is acknowledged, and not run. */
  readonly #unacknowledged = new Set<string>();
  readonly #pullers: Puller[];
  #heartbeats: NodeJS.Timeout | undefined;
  /** How many jobs are in progress, and how many of those have returned and are only storing their result. */
  #begun = 0;
  #returned = 0;
  #isRunningAlone = false;
  #isStopping = false;
  #onChange: (() => void) | undefined;

  constructor(
    readonly store: Store,
    readonly runner: JobRunner,
    readonly rules: WorkerRules,
  ) {
    const wants = (asked: number): number => (!this.#heartbeats || this.#waiting.size > 0 ? 0 : this.#room() - asked);
    this.#pullers = Array.from(runner.functions.keys(), (name) => {
      const reader = { wants, take: (message: Msg) => this.#take(name, message) };
      return new Puller(store, { part: "jobs", name, lease: rules.lease }, reader);
    });
  }

  /** Makes the consumers, and begins to take jobs. */
  async start(): Promise<void> {
    await Promise.all(this.#pullers.map((puller) => puller.prepare()));
    if (this.#isStopping) return;
    this.#heartbeats = setInterval(() => this.#sendHeartbeats(), this.rules.lease / HEARTBEATS_PER_LEASE);
    this.store.watch.listen({ reconnect: () => this.#sendHeartbeats() });
    this.#advance();
  }

  /** Hands back the jobs that have not begun, and resolves when the others have ended or `abandon` is called. */
  async stop(): Promise<void> {
    this.#isStopping = true;
    this.#advance();
    await Promise.all(this.#pullers.map((puller) => puller.stop()));
    await this.#until(() => [...this.#leases.values()].every(({ isEnded }) => isEnded));
    await this.runner.ends.emptied();
    // A job whose acknowledgement does not get through in time runs again, which is better than never closing.
    const stopTimer = startTimer(CLOSE_WAIT, () => this.abandon());
    await this.#until(() => this.#leases.size === 0);
    stopTimer();
    clearInterval(this.#heartbeats);
  }

  /** Lets go of every job. The server hands them to another worker when their lease is over. */
  abandon(): void {
    this.#isStopping = true;
    this.#advance();
    this.#leases.clear();
    this.#onChange?.();
  }

  async #until(isSo: () => boolean): Promise<void> {
    while (!isSo()) {
      await new Promise<void>((resolve) => {
        this.#onChange = resolve;
      });
    }
  }

  #take(action: string, { data, reply = "" }: Msg): void {
    const { key, deliveries, storedAt } = readReply(reply);
    // After a reconnect or an election, the server may hand out a job that is still here.
    if (this.#leases.has(key)) return;
    const job: HeldJob = { key, action, data, reply, deliveries, isLastTry: deliveries >= this.rules.tries, storedAt };
    this.#leases.set(key, { reply, isEnded: false });
    if (this.#unacknowledged.delete(key)) this.#release(job, true);
    else if (deliveries > this.rules.tries && !this.#isStopping) void this.#judge(job);
    else this.#lineUp(job);
  }

  #lineUp(job: HeldJob): void {
    this.#waiting.push(job);
    this.#advance();
  }

  /**
   * For a job that was delivered more than `tries` times: gives it up if it has a mark, and otherwise queues its last
   * try.
   */
  async #judge(job: HeldJob): Promise<void> {
    let isEnded = false;
    try {
      if (!(await this.store.has("results", markOf(job)))) return this.#lineUp(job);
      isEnded = await this.runner.giveUp(job.action, job.data, this.rules.tries);
    } catch (error) {
      this.store.onError(error);
    }
    this.#release(job, isEnded);
  }

  /**
   * How many more jobs may begin. A job frees its slot when its function returns, unless `concurrency` jobs are already
   * storing their results.
   */
  #room(): number {
    const { concurrency } = this.rules;
    return this.#isRunningAlone ? 0 : concurrency - this.#begun + Math.min(this.#returned, concurrency);
  }

  #advance(): void {
    for (let job = this.#waiting.peek(); job; job = this.#waiting.peek()) {
      if (this.#isStopping) {
        this.#leases.delete(job.key);
        this.store.watch.trySend(job.reply, "-NAK");
      } else if (job.isLastTry ? this.#begun > 0 : this.#room() <= 0) break;
      else {
        this.#begun++;
        this.#isRunningAlone = job.isLastTry;
        this.#runSoon(job);
      }
      this.#waiting.shift();
    }
    this.#onChange?.();
    for (const puller of this.#pullers) puller.pull();
  }

  /**
   * Runs a job in a microtask, so that a function which blocks or closes the queue does not do so inside the NATS
   * client's parser. It begins in the async context of `serve`, and not in that of the job that made room for it.
   */
  readonly #runSoon = AsyncResource.bind((job: HeldJob): void => void Promise.resolve(job).then(this.#run));

  readonly #run = async (job: HeldJob): Promise<void> => {
    let isEnded = false;
    try {
      isEnded = await (job.isLastTry ? this.#runMarked(job) : this.runner.run(job.action, job.data, this.#onReturned));
    } catch (error) {
      this.store.onError(error);
    }
    this.#begun--;
    if (!job.isLastTry) this.#returned--;
    this.#isRunningAlone = false;
    this.#release(job, isEnded);
  };

  readonly #onReturned = (): void => {
    this.#returned++;
    this.#advance();
  };

  async #runMarked(job: HeldJob): Promise<boolean> {
    let mark: number | undefined;
    try {
      mark = await this.store.put("results", markOf(job), EMPTY, { key: job.reply });
    } catch (error) {
      if (!isStoreFull(error)) this.store.onError(error);
      // The mark could not be stored, so only the server's count can stop a job that crashes workers. Allow it twice
      // the tries.
      if (job.deliveries > 2 * this.rules.tries) return this.runner.giveUp(job.action, job.data, this.rules.tries);
      return this.runner.run(job.action, job.data);
    }
    if (mark === undefined) return false;
    const isEnded = await this.runner.run(job.action, job.data);
    // Remove the mark. Otherwise, if the acknowledgement were lost, the redelivered job would be reported as failed.
    if (isEnded) await this.store.remove("results", mark, job.reply);
    return isEnded;
  }

  #release(job: HeldJob, isEnded: boolean): void {
    if (isEnded) void this.#acknowledge(job);
    else this.#leases.delete(job.key);
    this.#advance();
  }

  async #acknowledge({ key, reply, storedAt }: HeldJob): Promise<void> {
    this.#leases.set(key, { reply, isEnded: true });
    try {
      await this.store.acknowledge(reply, storedAt);
    } catch (error) {
      this.store.onError(error);
      if (this.#unacknowledged.size < MAX_UNACKNOWLEDGED) this.#unacknowledged.add(key);
    }
    this.#leases.delete(key);
    this.#onChange?.();
  }

  #sendHeartbeats(): void {
    for (const { reply } of this.#leases.values()) this.store.watch.trySend(reply, "+WPI");
  }
}

/**
 * The end of the subject of a job's mark. Marks are stored in the stream of results, so that they expire as results do.
 */
const markOf = ({ key }: HeldJob): string => `last-try.${key}`;

/** `$JS.ACK.[domain.account.]stream.consumer.deliveries.sequence.consumerSequence.storedAt.pending[.more]` */
function readReply(reply: string): Pick<HeldJob, "key" | "deliveries" | "storedAt"> {
  const words = reply.split(".");
  const at = words.length > 9 ? 6 : 4;
  const [deliveries, sequence, , storedAt] = words.slice(at);
  return { key: `${sequence}-${storedAt}`, deliveries: Number(deliveries), storedAt: Number(storedAt) / 1e6 };
}
