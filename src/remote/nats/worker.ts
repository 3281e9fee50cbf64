import type { Msg } from "@nats-io/transport-node";
import { Fifo } from "../../support/fifo.js";
import { startTimer } from "../../support/time.js";
import { CLOSE_WAIT } from "./connection.js";
import { Puller } from "./puller.js";
import { isStoreFull } from "./refusals.js";
import type { Runner } from "./runner.js";
import type { Store } from "./store.js";

interface WorkerRules {
  readonly concurrency: number;
  readonly lease: number;
  readonly tries: number;
}

/** A job that the server has handed to this worker. */
interface Held {
  /** The same each time that the job is handed out, and for no other job. */
  readonly key: string;
  readonly action: string;
  readonly data: Uint8Array;
  /** The subject on which the server hears about it. */
  readonly reply: string;
  readonly deliveries: number;
  readonly isLastTry: boolean;
  /** In milliseconds, by the server's clock. */
  readonly storedAt: number;
}

interface Lease {
  readonly reply: string;
  /** Whether only its acknowledgement is left. */
  readonly isEnded: boolean;
}

/** How many times in one lease a worker says that it still has a job. */
const BEATS = 4;
/** How many ended jobs are remembered whose acknowledgement the server has refused. */
const MAX_UNACKNOWLEDGED = 100_000;
const EMPTY = new Uint8Array();

/**
 * The serving side of a queue: takes jobs, keeps them alive, and acknowledges each once its end is stored.
 *
 * The server counts how often it has handed out a job, but a job that kills its worker takes its neighbours along, and
 * their counts rise too. So a last try runs alone and leaves a mark as it begins, and only a marked job is given up.
 */
export class Worker {
  /** By key, every job that this worker keeps alive: from when it is taken until it is acknowledged or handed back. */
  readonly #leases = new Map<string, Lease>();
  /** Those of them that have not begun, in order. */
  readonly #waiting = new Fifo<Held>();
  /** The keys of ended jobs whose acknowledgement was refused. One that comes again is acknowledged, and not run. */
  readonly #unacknowledged = new Set<string>();
  readonly #pullers: Puller[];
  #beats: NodeJS.Timeout | undefined;
  /** The jobs that have begun, and how many of them are over but for storing their end. */
  #begun = 0;
  #over = 0;
  #isRunningAlone = false;
  #isStopping = false;
  #onChange: (() => void) | undefined;

  constructor(
    readonly store: Store,
    readonly runner: Runner,
    readonly rules: WorkerRules,
  ) {
    const wants = (asked: number): number => (!this.#beats || this.#waiting.size > 0 ? 0 : this.#room() - asked);
    this.#pullers = Array.from(runner.functions.keys(), (name) => {
      const reader = { wants, take: (message: Msg) => this.#take(name, message) };
      return new Puller(store, { part: "jobs", name, lease: rules.lease }, reader);
    });
  }

  /** Makes the consumers, and begins to take jobs. */
  async start(): Promise<void> {
    await Promise.all(this.#pullers.map((puller) => puller.prepare()));
    if (this.#isStopping) return;
    this.#beats = setInterval(() => this.#beat(), this.rules.lease / BEATS);
    this.#advance();
  }

  denied(subject: string, cause: Error): void {
    for (const puller of this.#pullers) puller.denied(subject, cause);
  }

  reconnected(): void {
    this.#beat();
    for (const puller of this.#pullers) puller.reconnected();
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
    clearInterval(this.#beats);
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
    const job: Held = { key, action, data, reply, deliveries, isLastTry: deliveries >= this.rules.tries, storedAt };
    this.#leases.set(key, { reply, isEnded: false });
    if (this.#unacknowledged.delete(key)) this.#release(job, true);
    else if (deliveries > this.rules.tries && !this.#isStopping) void this.#judge(job);
    else this.#lineUp(job);
  }

  #lineUp(job: Held): void {
    this.#waiting.push(job);
    this.#advance();
  }

  /** Gives up a job that has had its last try, and lines up one that was only handed out for it. */
  async #judge(job: Held): Promise<void> {
    let isEnded = false;
    try {
      if (!(await this.store.has("results", markOf(job)))) return this.#lineUp(job);
      isEnded = await this.runner.giveUp(job.action, job.data, this.rules.tries);
    } catch (error) {
      this.store.onError(error);
    }
    this.#release(job, isEnded);
  }

  /** A job makes room as soon as it is over, but no more than `concurrency` may be waiting for the server. */
  #room(): number {
    const { concurrency } = this.rules;
    return this.#isRunningAlone ? 0 : concurrency - this.#begun + Math.min(this.#over, concurrency);
  }

  #advance(): void {
    for (let job = this.#waiting.peek(); job; job = this.#waiting.peek()) {
      if (this.#isStopping) {
        this.#leases.delete(job.key);
        this.store.watch.tell(job.reply, "-NAK");
      } else if (job.isLastTry ? this.#begun > 0 : this.#room() <= 0) break;
      else {
        this.#begun++;
        this.#isRunningAlone = job.isLastTry;
        // Not from inside the client's parser, where a function that blocks or closes the queue has no business.
        void Promise.resolve(job).then(this.#run);
      }
      this.#waiting.shift();
    }
    this.#onChange?.();
    for (const puller of this.#pullers) puller.pull();
  }

  readonly #run = async (job: Held): Promise<void> => {
    let isEnded = false;
    try {
      isEnded = await (job.isLastTry ? this.#runMarked(job) : this.runner.run(job.action, job.data, this.#onOver));
    } catch (error) {
      this.store.onError(error);
    }
    this.#begun--;
    if (!job.isLastTry) this.#over--;
    this.#isRunningAlone = false;
    this.#release(job, isEnded);
  };

  readonly #onOver = (): void => {
    this.#over++;
    this.#advance();
  };

  async #runMarked(job: Held): Promise<boolean> {
    let mark: number | undefined;
    try {
      mark = await this.store.put("results", markOf(job), EMPTY, { key: job.reply });
    } catch (error) {
      if (!isStoreFull(error)) this.store.onError(error);
      // With no mark, only the server's count can end a job that kills. It gets twice the tries.
      if (job.deliveries > 2 * this.rules.tries) return this.runner.giveUp(job.action, job.data, this.rules.tries);
      return this.runner.run(job.action, job.data);
    }
    if (mark === undefined) return false;
    const isEnded = await this.runner.run(job.action, job.data);
    // So that a lost acknowledgement does not make a failure of it.
    if (isEnded) await this.store.remove("results", mark, job.reply);
    return isEnded;
  }

  #release(job: Held, isEnded: boolean): void {
    if (isEnded) void this.#acknowledge(job);
    else this.#leases.delete(job.key);
    this.#advance();
  }

  async #acknowledge({ key, reply, storedAt }: Held): Promise<void> {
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

  #beat(): void {
    for (const { reply } of this.#leases.values()) this.store.watch.tell(reply, "+WPI");
  }
}

/** Marks are kept among the results, so that they expire as those do. */
const markOf = ({ key }: Held): string => `last-try.${key}`;

/** `$JS.ACK.[domain.account.]stream.consumer.deliveries.sequence.consumerSequence.storedAt.pending[.more]` */
function readReply(reply: string): Pick<Held, "key" | "deliveries" | "storedAt"> {
  const words = reply.split(".");
  const at = words.length > 9 ? 6 : 4;
  const [deliveries, sequence, , storedAt] = words.slice(at);
  return { key: `${sequence}-${storedAt}`, deliveries: Number(deliveries), storedAt: Number(storedAt) / 1e6 };
}
