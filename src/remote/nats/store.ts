import type { ConsumerConfig, JetStreamApiError, JetStreamManager, StreamConfig } from "@nats-io/jetstream";
import { nanos } from "@nats-io/transport-node";
import { EventfallError } from "../../core/errors.js";
import { type ConnectionWatch, refused } from "./connection.js";
import { type Part, streamName, subjectOf } from "./names.js";
import { KEY_HEADER, Receipts } from "./receipts.js";

/** Codes of the server's errors. */
const NO_CONSUMER = 10014;
const NO_STREAM = 10059;

const DAY = 24 * 60 * 60 * 1000;

/** How a missing stream is made. One that is there is left as its operator set it. */
const STREAMS: Record<Part, Partial<StreamConfig>> = {
  jobs: { retention: "workqueue", discard: "new", max_msgs: 1_000_000 },
  // The limits clear away results whose publisher has gone.
  results: { retention: "workqueue", discard: "old", max_msgs: 1_000_000, max_age: nanos(DAY) },
  failed: { retention: "limits", discard: "old", max_msgs: 100_000 },
};

/** The pause between two attempts to store a message, in milliseconds. */
const RETRY_PAUSE = 250;
/** A failure that may pass is reported once it has lasted for this many attempts with the server there. */
const QUIET_ATTEMPTS = 4;

/** A durable consumer of one subject. */
export interface Source {
  readonly part: Part;
  /** The consumer's name, and the last word of its subject. */
  readonly name: string;
  /** How long a message may go with no word from whoever took it. */
  readonly lease: number;
  /** How long the consumer outlives its last reader. The default is for ever. */
  readonly idle?: number;
}

export interface PutOptions {
  /** Lets the server know a repeat. */
  readonly key?: string;
  /** Asked before each attempt. */
  isWanted?(): boolean;
}

/** A queue's streams on the server. */
export class Store {
  /** Called when the stream of jobs turns out to be a new one, so that what was stored in it is gone. */
  onReplaced: (() => void) | undefined;
  /** How often that has happened. */
  generation = 0;
  readonly receipts: Receipts;
  #created: string | undefined;
  #repairing: Promise<void> | undefined;
  #isClosed = false;

  private constructor(
    readonly manager: JetStreamManager,
    readonly watch: ConnectionWatch,
    readonly queue: string,
    readonly onError: (error: unknown) => void,
  ) {
    this.receipts = new Receipts(watch);
  }

  static async open(watch: ConnectionWatch, queue: string, onError: (error: unknown) => void): Promise<Store> {
    const { jetstreamManager } = await importJetStream();
    let store: Store | undefined;
    try {
      store = new Store(await jetstreamManager(watch.connection), watch, queue, onError);
      await store.#makeStreams();
      return store;
    } catch (cause) {
      store?.close();
      throw refused(`open the queue "${queue}", which needs JetStream (nats-server -js)`, cause);
    }
  }

  /** Makes again any stream that has gone. Calls that overlap share the work. */
  repair(): Promise<void> {
    this.#repairing ??= this.watch.answer(this.#makeStreams()).finally(() => {
      this.#repairing = undefined;
    });
    return this.#repairing;
  }

  /** Makes the consumer of `source`, or gives its lease to the one that is there. True if it is new. */
  async makeConsumer({ part, name, lease, idle }: Source): Promise<boolean> {
    const { consumers } = this.manager;
    const stream = streamName(this.queue, part);
    const known = await unlessMissing(consumers.info(stream, name));
    const config: Partial<ConsumerConfig> = {
      durable_name: name,
      filter_subject: subjectOf(this.queue, part, name),
      ack_policy: "explicit",
      ack_wait: nanos(lease),
      // Each reader bounds what it holds. The server's defaults would bound all of them together, at 1,000 and 512.
      max_ack_pending: -1,
      max_waiting: 65_536,
      ...(idle && { inactive_threshold: nanos(idle) }),
    };
    if (!known) await consumers.add(stream, config);
    else if (known.config.ack_wait !== config.ack_wait)
      await consumers.update(stream, name, { ack_wait: config.ack_wait });
    return !known;
  }

  /**
   * Stores a message, however long the server is away, and gives its number in the stream. It gives undefined once
   * the message is not wanted or the store is closed, and throws if the server refuses it.
   */
  async put(part: Part, rest: string, data: Uint8Array, options?: PutOptions): Promise<number | undefined> {
    const subject = subjectOf(this.queue, part, rest);
    for (let failures = 0; !this.#isClosed && options?.isWanted?.() !== false; ) {
      if (this.watch.isUp) {
        const receipt = await this.receipts.send(subject, data, options?.key);
        if ("sequence" in receipt) return receipt.sequence;
        const { fault, cause } = receipt;
        if (fault === "full") throw this.#full(part, cause);
        if (fault === "refused") throw refused(`store a message on "${subject}"`, cause);
        if (this.watch.isUp && !this.#isClosed && ++failures === QUIET_ATTEMPTS)
          this.onError(refused(`store a message on "${subject}" yet`, cause));
        // If the repair fails, so does the next attempt.
        if (fault === "no stream") await this.repair().catch(() => {});
      }
      if (!this.#isClosed) await new Promise((resolve) => setTimeout(resolve, RETRY_PAUSE));
    }
    return undefined;
  }

  async has(part: Part, rest: string): Promise<boolean> {
    const last_by_subj = subjectOf(this.queue, part, rest);
    return (await this.manager.streams.getMessage(streamName(this.queue, part), { last_by_subj })) !== null;
  }

  /** Takes out the message that was stored under `key`, if it can. */
  async remove(part: Part, seq: number, key: string): Promise<void> {
    if (!this.watch.isUp) return;
    const { streams } = this.manager;
    const stream = streamName(this.queue, part);
    try {
      // In a stream that was made anew, the number belongs to another message.
      const message = await streams.getMessage(stream, { seq });
      if (message?.header.get(KEY_HEADER) === key) await streams.deleteMessage(stream, seq, false);
    } catch {
      // It has gone just now, or the server has.
    }
  }

  /** Acknowledges a job that was taken in `generation`, unless that could hit another with its number in a new stream. */
  acknowledge(reply: string, generation: number): void {
    const send = (): unknown => generation === this.generation && this.watch.tell(reply, "+ACK");
    if (this.#repairing) this.#repairing.then(send, () => {});
    else send();
  }

  /** Takes a consumer and its messages out if it can. Otherwise they expire. */
  async removeSource({ part, name }: Source): Promise<void> {
    if (!this.watch.isUp) return;
    const stream = streamName(this.queue, part);
    await Promise.allSettled([
      this.manager.consumers.delete(stream, name),
      this.manager.streams.purge(stream, { filter: subjectOf(this.queue, part, name) }),
    ]);
  }

  /** Ends the attempts of `put`. */
  close(): void {
    this.#isClosed = true;
    this.receipts.close();
  }

  async #makeStreams(): Promise<void> {
    const [created] = await Promise.all([
      this.#makeStream("jobs"),
      this.#makeStream("results"),
      this.#makeStream("failed"),
    ]);
    const isReplaced = this.#created !== undefined && this.#created !== created;
    this.#created = created;
    if (!isReplaced) return;
    this.generation++;
    this.onReplaced?.();
  }

  /** Gives the time at which the stream was made. */
  async #makeStream(part: Part): Promise<string> {
    const { streams } = this.manager;
    const name = streamName(this.queue, part);
    const known = await unlessMissing(streams.info(name));
    if (known) return known.created;
    try {
      return (await streams.add({ ...STREAMS[part], name, subjects: [subjectOf(this.queue, part, ">")] })).created;
    } catch (error) {
      // Another process may have made it just now.
      const theirs = await unlessMissing(streams.info(name));
      if (!theirs) throw error;
      return theirs.created;
    }
  }

  #full(part: Part, cause: unknown): EventfallError {
    const message = `The stream ${streamName(this.queue, part)} is full. Add workers, or raise the stream's limits.`;
    return new EventfallError("ERR_QUEUE_FULL", message, { cause });
  }
}

/** It is an optional peer, which a bridge does without. */
async function importJetStream(): Promise<typeof import("@nats-io/jetstream")> {
  try {
    return await import("@nats-io/jetstream");
  } catch (cause) {
    const message = "natsQueue needs the package @nats-io/jetstream. Run: npm install @nats-io/jetstream";
    throw new EventfallError("ERR_NO_MODULE", message, { cause });
  }
}

async function unlessMissing<Info>(request: Promise<Info>): Promise<Info | undefined> {
  try {
    return await request;
  } catch (error) {
    const { code } = error as JetStreamApiError;
    if (code === NO_STREAM || code === NO_CONSUMER) return undefined;
    throw error;
  }
}
