import { Buffer } from "node:buffer";
import type { ConsumerConfig, ConsumerInfo, StreamInfo, StreamState } from "@nats-io/jetstream";
import { nanos } from "@nats-io/transport-node";
import type { ConnectionWatch } from "../../connection.js";
import { needsOperator } from "../../refusals.js";
import { type StreamKind, streamName, subjectOf } from "../names.js";
import { type JetStreamRequest, KEY_HEADER, Requests } from "./requests.js";
import type { Sizing } from "./stream-sizes.js";
import { Streams } from "./streams.js";

/** How many milliseconds a cleanup is retried. Whatever it leaves behind expires, or does no harm. */
const CLEANUP_TIMEOUT = 1000;
/** How long an acknowledgement is tried, in milliseconds. */
const ACK_PATIENCE = 60_000;

/** A durable consumer of one subject. */
export interface Consumer {
  readonly part: StreamKind;
  /** The consumer's name, and the last word of its subject. */
  readonly name: string;
  /** How many milliseconds the server waits to hear from a message's reader before it redelivers the message. */
  readonly lease: number;
  /** How long the consumer outlives its last reader. The default is for ever. */
  readonly idle?: number;
}

/** The JetStream operations that a queue needs. */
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
    // A server with JetStream says so when it connects. One without it may still forward requests to a server that has
    // it, so it is asked once, with no retries.
    const patience = this.watch.connection.info?.jetstream ? undefined : 0;
    const what = `open the queue "${this.queue}", which needs JetStream (nats-server -js)`;
    await this.requests.api(what, "INFO", undefined, patience);
    await this.streams.repair();
  }

  /** Creates the consumer, or updates the lease of the one that exists. Returns its configuration. */
  async makeConsumer(consumer: Consumer): Promise<Partial<ConsumerConfig>> {
    const { part, name, lease, idle } = consumer;
    const known = (await this.consumerInfo(consumer))?.config;
    if (known?.ack_wait === nanos(lease)) return known;
    const config: Partial<ConsumerConfig> = known ?? {
      durable_name: name,
      filter_subject: subjectOf(this.queue, part, name),
      deliver_policy: "all",
      ack_policy: "explicit",
      // Each reader limits how many messages it holds. The server's defaults, 1,000 and 512, would limit all readers
      // together.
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

  consumerInfo({ part, name }: Consumer): Promise<ConsumerInfo | undefined> {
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
   * Stores a message, retrying for as long as the server is away, and returns its sequence number. Returns undefined if
   * the message is no longer wanted or the store is closed. Throws if the server refuses it.
   */
  async put(
    part: StreamKind,
    subjectEnd: string,
    data: Uint8Array,
    options?: Pick<JetStreamRequest, "key" | "isWanted">,
  ): Promise<number | undefined> {
    const receipt = await this.requests.ask<{ seq: number }>({
      what: `store a message in ${streamName(this.queue, part)}`,
      subject: subjectOf(this.queue, part, subjectEnd),
      data,
      key: options?.key,
      isWanted: options?.isWanted,
      // A full stream of results is worth waiting for, since publishers empty it as they read.
      waitsForRoom: part === "results",
      onNobody: this.#repair,
    });
    return receipt?.seq;
  }

  async has(part: StreamKind, subjectEnd: string): Promise<boolean> {
    return (await this.#read(part, { last_by_subj: subjectOf(this.queue, part, subjectEnd) })) !== undefined;
  }

  /** Takes out the message that was stored under `key`, if it can. */
  async remove(part: StreamKind, seq: number, key: string): Promise<void> {
    if (!this.watch.isUp) return;
    // Check the key first. If the stream was recreated, this sequence number belongs to another message.
    const message = await this.#read(part, { seq }, CLEANUP_TIMEOUT).catch(() => undefined);
    const head = Buffer.from(message?.message.hdrs ?? "", "base64").toString();
    if (!head.includes(`${KEY_HEADER}: ${key}\r`)) return;
    await this.#clearUp(`STREAM.MSG.DELETE.${streamName(this.queue, part)}`, { seq, no_erase: true });
  }

  /** Acknowledges a job, unless its stream was recreated. Its sequence number would then acknowledge another job. */
  async acknowledge(reply: string, storedAt: number): Promise<void> {
    // This is repeated until the server confirms it, because a lost acknowledgement would make the job run again.
    await this.requests.ask({
      what: `take the end of a job of "${this.queue}"`,
      subject: reply,
      data: "+ACK",
      patience: ACK_PATIENCE,
      isWanted: () => storedAt >= this.streams.replacedAt,
      isReady: () => this.streams.checkIdentity(),
    });
  }

  /** Takes a consumer and its messages out if it can. Otherwise they expire. */
  async removeConsumer({ part, name }: Consumer): Promise<void> {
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

  /** Recreates missing streams. If that only timed out, the error is ignored, so that the message is retried. */
  readonly #repair = (): Promise<void> =>
    this.streams.repair().catch((error) => {
      if (needsOperator(error)) throw error;
    });

  #read(part: StreamKind, query: object, patience?: number): Promise<{ message: { hdrs?: string } } | undefined> {
    const stream = streamName(this.queue, part);
    return this.requests.api(`read from the stream ${stream}`, `STREAM.MSG.GET.${stream}`, query, patience);
  }

  async #clearUp(path: string, body?: object): Promise<void> {
    await this.requests.api("clear up", path, body, CLEANUP_TIMEOUT).catch(() => {});
  }
}
