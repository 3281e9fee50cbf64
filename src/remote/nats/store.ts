import { Buffer } from "node:buffer";
import type { ConsumerConfig, ConsumerInfo, StreamInfo, StreamState } from "@nats-io/jetstream";
import { nanos } from "@nats-io/transport-node";
import type { ConnectionWatch } from "./connection.js";
import { type Part, streamName, subjectOf } from "./names.js";
import { needsOperator } from "./refusals.js";
import { KEY_HEADER, type Request, Requests } from "./requests.js";
import type { Sizing } from "./stream-sizes.js";
import { Streams } from "./streams.js";

/** How long a clearing-up is tried, in milliseconds. What it leaves expires, or does no harm. */
const BRIEFLY = 1000;
/** How long an acknowledgement is tried, in milliseconds. */
const ACK_PATIENCE = 60_000;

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

/** What a queue asks of the server. */
export class Store {
  readonly requests: Requests;
  readonly streams: Streams;

  constructor(
    readonly watch: ConnectionWatch,
    readonly queue: string,
    sizing: Sizing,
    readonly onError: (error: unknown) => void,
  ) {
    this.requests = new Requests(watch, onError);
    this.streams = new Streams(this.requests, queue, sizing);
  }

  async open(): Promise<void> {
    // A server that has JetStream says so as it greets. One that does not may still pass requests on to one that has.
    const patience = this.watch.connection.info?.jetstream ? undefined : 0;
    const what = `open the queue "${this.queue}", which needs JetStream (nats-server -js)`;
    await this.requests.api(what, "INFO", undefined, patience);
    await this.streams.repair();
  }

  connectionLost(): void {
    this.streams.connectionLost();
    this.requests.lost();
  }

  /** Makes the consumer of `source`, or gives its lease to the one that is there. Gives its settings. */
  async makeConsumer(source: Source): Promise<Partial<ConsumerConfig>> {
    const { part, name, lease, idle } = source;
    const known = (await this.consumer(source))?.config;
    if (known?.ack_wait === nanos(lease)) return known;
    const config: Partial<ConsumerConfig> = known ?? {
      durable_name: name,
      filter_subject: subjectOf(this.queue, part, name),
      deliver_policy: "all",
      ack_policy: "explicit",
      // Each reader bounds what it holds. The server's defaults would bound all of them together, at 1,000 and 512.
      max_ack_pending: -1,
      max_waiting: 65_536,
      ...(idle && { inactive_threshold: nanos(idle) }),
    };
    const stream = streamName(this.queue, part);
    const body = { stream_name: stream, config: { ...config, ack_wait: nanos(lease) } };
    const what = `deliver the ${part} of "${this.queue}"`;
    const made = await this.requests.api<ConsumerInfo>(what, `CONSUMER.DURABLE.CREATE.${stream}.${name}`, body);
    return made?.config ?? {};
  }

  consumer({ part, name }: Source): Promise<ConsumerInfo | undefined> {
    const what = `look at the consumer of the ${part} of "${this.queue}"`;
    return this.requests.api(what, `CONSUMER.INFO.${streamName(this.queue, part)}.${name}`);
  }

  /** What the stream of jobs holds, with a count for each subject. */
  async jobs(): Promise<StreamState | undefined> {
    const stream = streamName(this.queue, "jobs");
    const body = { subjects_filter: subjectOf(this.queue, "jobs", ">") };
    return (await this.requests.api<StreamInfo>(`look at the stream ${stream}`, `STREAM.INFO.${stream}`, body))?.state;
  }

  /**
   * Stores a message, however long the server is away, and gives its number in the stream. It gives undefined once
   * the message is not wanted or the store is closed, and throws if the server refuses it.
   */
  async put(
    part: Part,
    rest: string,
    data: Uint8Array,
    options?: Pick<Request, "key" | "isWanted">,
  ): Promise<number | undefined> {
    const receipt = await this.requests.ask<{ seq: number }>({
      what: `store a message in ${streamName(this.queue, part)}`,
      subject: subjectOf(this.queue, part, rest),
      data,
      key: options?.key,
      isWanted: options?.isWanted,
      // Results make room by being read.
      waitsForRoom: part === "results",
      onNobody: this.#repair,
    });
    return receipt?.seq;
  }

  async has(part: Part, rest: string): Promise<boolean> {
    return (await this.#read(part, { last_by_subj: subjectOf(this.queue, part, rest) })) !== undefined;
  }

  /** Takes out the message that was stored under `key`, if it can. */
  async remove(part: Part, seq: number, key: string): Promise<void> {
    if (!this.watch.isUp) return;
    // In a stream that was made anew, the number belongs to another message.
    const message = await this.#read(part, { seq }, BRIEFLY).catch(() => undefined);
    const head = Buffer.from(message?.message.hdrs ?? "", "base64").toString();
    if (!head.includes(`${KEY_HEADER}: ${key}\r`)) return;
    await this.#clearUp(`STREAM.MSG.DELETE.${streamName(this.queue, part)}`, { seq, no_erase: true });
  }

  /** Acknowledges a job, unless its stream has gone: its number would hit another job in the new one. */
  async acknowledge(reply: string, storedAt: number): Promise<void> {
    await this.requests.ask({
      what: `take the end of a job of "${this.queue}"`,
      subject: reply,
      data: "+ACK",
      patience: ACK_PATIENCE,
      isWanted: () => storedAt >= this.streams.replacedAt,
      isReady: this.#checkIdentity,
    });
  }

  /** Takes a consumer and its messages out if it can. Otherwise they expire. */
  async removeSource({ part, name }: Source): Promise<void> {
    if (!this.watch.isUp) return;
    const stream = streamName(this.queue, part);
    await Promise.all([
      this.#clearUp(`CONSUMER.DELETE.${stream}.${name}`),
      this.#clearUp(`STREAM.PURGE.${stream}`, { filter: subjectOf(this.queue, part, name) }),
    ]);
  }

  /** Ends all requests. */
  close(): void {
    this.requests.close();
  }

  /** A repair that has run out of patience is no reason to give up a message. */
  readonly #repair = (): Promise<void> =>
    this.streams.repair().catch((error) => {
      if (needsOperator(error)) throw error;
    });

  readonly #checkIdentity = (): boolean => this.streams.checkIdentity();

  #read(part: Part, query: object, patience?: number): Promise<{ message: { hdrs?: string } } | undefined> {
    const stream = streamName(this.queue, part);
    return this.requests.api(`read from the stream ${stream}`, `STREAM.MSG.GET.${stream}`, query, patience);
  }

  async #clearUp(path: string, body?: object): Promise<void> {
    await this.requests.api("clear up", path, body, BRIEFLY).catch(() => {});
  }
}
