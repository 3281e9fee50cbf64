import type { Msg } from "@nats-io/transport-node";
import { Fifo } from "../../support/fifo.js";
import { Puller } from "./puller.js";
import type { Runner } from "./runner.js";
import type { Source, Store } from "./store.js";

export interface WorkerRules {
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
  readonly isLastTry: boolean;
  readonly generation: number;
}

/** How many times in one lease a worker says that it still has a job. */
const BEATS = 4;
const EMPTY = new Uint8Array();

/**
 * The serving side of a queue: takes jobs, keeps them alive, and acknowledges each once its end is stored.
 *
 * The server counts how often it has handed out a job, but a job that kills its worker takes its neighbours along, and
 * their counts rise too. So a last try runs alone and leaves a mark as it begins, and only a marked job is given up.
 */
export class Worker {
  readonly sources: readonly Source[];
  readonly #held = new Map<string, Held>();
  readonly #waiting = new Fifo<Held>();
  #pullers: Puller[] = [];
  #beats: NodeJS.Timeout | undefined;
  /** The jobs that have begun, and how many of them are over but for storing their end. */
  #begun = 0;
  #over = 0;
  #isRunningAlone = false;
  #isStopping = false;
  #onIdle: (() => void) | undefined;

  constructor(
    readonly store: Store,
    readonly runner: Runner,
    readonly rules: WorkerRules,
  ) {
    this.sources = Array.from(runner.functions.keys(), (name) => ({ part: "jobs", name, lease: rules.lease }));
  }

  /** Begins to take jobs. The consumers of `sources` must be there. */
  start(): void {
    const wants = (asked: number): number => (this.#waiting.size > 0 ? 0 : this.#room() - asked);
    this.#pullers = this.sources.map(
      (source) => new Puller(this.store, source, { wants, take: (message) => this.#take(source.name, message) }),
    );
    this.#beats = setInterval(() => this.#beat(), this.rules.lease / BEATS);
    this.#advance();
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
    if (this.#held.size > 0) {
      await new Promise<void>((resolve) => {
        this.#onIdle = resolve;
      });
    }
    clearInterval(this.#beats);
  }

  /** Lets go of every job. The server hands them to another worker when their lease is over. */
  abandon(): void {
    this.#isStopping = true;
    this.#advance();
    this.#held.clear();
    this.#onIdle?.();
  }

  #take(action: string, { data, reply = "" }: Msg): void {
    const { key, deliveries } = readReply(reply);
    // After a reconnect the server may hand out a job that is still here.
    if (this.#held.has(key)) return;
    const job: Held = {
      key,
      action,
      data,
      reply,
      isLastTry: deliveries >= this.rules.tries,
      generation: this.store.generation,
    };
    this.#held.set(key, job);
    if (deliveries > this.rules.tries && !this.#isStopping) void this.#judge(job);
    else this.#line(job);
  }

  #line(job: Held): void {
    this.#waiting.push(job);
    this.#advance();
  }

  /** Gives up a job that has had its last try, and lines up one that was only handed out for it. */
  async #judge(job: Held): Promise<void> {
    let isEnded = false;
    try {
      if (!(await this.store.has("results", markOf(job)))) return this.#line(job);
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
        this.#held.delete(job.key);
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
    if (this.#held.size === 0) this.#onIdle?.();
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
    const mark = await this.store.put("results", markOf(job), EMPTY, { key: job.reply });
    if (mark === undefined) return false;
    const isEnded = await this.runner.run(job.action, job.data);
    // So that a lost acknowledgement does not make a failure of it.
    if (isEnded) await this.store.remove("results", mark, job.reply);
    return isEnded;
  }

  #release(job: Held, isEnded: boolean): void {
    this.#held.delete(job.key);
    if (isEnded) this.store.acknowledge(job.reply, job.generation);
    this.#advance();
  }

  #beat(): void {
    for (const { reply } of this.#held.values()) this.store.watch.tell(reply, "+WPI");
  }
}

/** Marks are kept among the results, so that they expire as those do. */
const markOf = ({ key }: Held): string => `last-try.${key}`;

/** `$JS.ACK.[domain.account.]stream.consumer.deliveries.sequence.consumerSequence.storedAt.pending[.more]` */
function readReply(reply: string): { key: string; deliveries: number } {
  const words = reply.split(".");
  const at = words.length > 9 ? 6 : 4;
  return { key: `${words[at + 1]}-${words[at + 3]}`, deliveries: Number(words[at]) };
}
