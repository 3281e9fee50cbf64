import type { AccountLimits, JetStreamAccountStats, StreamConfig, StreamInfo } from "@nats-io/jetstream";
import { nanos } from "@nats-io/transport-node";
import { EventfallError } from "../../../../core/errors.js";
import { isStoreFull } from "../../refusals.js";
import { type StreamKind, streamName, subjectOf } from "../names.js";
import { pause, type Requests } from "./requests.js";
import { orInfinity, type Sizing, sizesFor } from "./stream-sizes.js";

const DAY = 24 * 60 * 60 * 1000;
/** What the server counts for a message beside its data: the subject, headers and its own notes. */
const MESSAGE_OVERHEAD = 512;
/**
 * How many more times to look for a stream that was just made. In a cluster, the server that answers may not have heard
 * of it yet.
 */
const LATE_LOOKS = 5;

/** How a missing stream is made. One that is there is left as its operator set it. */
const CONFIGS: Record<StreamKind, Partial<StreamConfig>> = {
  jobs: { retention: "workqueue", discard: "new", max_msgs: 1_000_000 },
  // The limits clear away results whose publisher has gone.
  results: { retention: "workqueue", discard: "old", max_msgs: 1_000_000, max_age: nanos(DAY) },
  failed: { retention: "limits", discard: "old", max_msgs: 100_000 },
};

/** Makes sure that a queue's three streams exist, and notices when the stream of jobs has been recreated. */
export class Streams {
  /** Called when the stream of jobs turns out to be a new one, so that what was stored in it is gone. */
  onReplaced: (() => void) | undefined;
  /** Jobs that were stored before this time were in a stream that has gone. */
  replacedAt = 0;
  /** The largest result that its stream would keep. */
  maxResultBytes = Infinity;
  #replicas = Infinity;
  #created: string | undefined;
  #repairing: Promise<void> | undefined;
  /** How many times the connection has been lost, now and when the stream of jobs was last checked. */
  #losses = 0;
  #lossesAtLastLook = 0;

  constructor(
    readonly requests: Requests,
    readonly queue: string,
    readonly sizing: Sizing,
  ) {
    // The streams must be checked again, since the server may come back without its data.
    requests.watch.listen({ disconnect: () => this.#losses++ });
  }

  /** Makes any stream that is missing. Calls that overlap share the work. */
  repair(): Promise<void> {
    this.#repairing ??= this.#makeAll().finally(() => {
      this.#repairing = undefined;
    });
    return this.#repairing;
  }

  /**
   * Whether `replacedAt` is up to date. If not, this starts a check. The request that is waiting for it reports any
   * failure.
   */
  checkIdentity(): boolean {
    const isKnown = this.#lossesAtLastLook === this.#losses;
    if (!isKnown) this.repair().catch(() => {});
    return isKnown;
  }

  /**
   * The error to report if the existing streams have fewer replicas than the user asked for. They are not scaled in place,
   * because a server older than 2.9.16 then leaves finished jobs in a work queue.
   */
  shortfall(): Error | undefined {
    if (this.#replicas >= this.sizing.replicas) return undefined;
    return new EventfallError(
      "ERR_TOO_FEW_REPLICAS",
      `The queue "${this.queue}" was made with ${this.#replicas} replica(s), and keeps them in place of ` +
        `${this.sizing.replicas}. Move to a new name, or delete its streams once it is empty.`,
    );
  }

  async #makeAll(): Promise<void> {
    const losses = this.#losses;
    const jobs = await this.#make("jobs");
    const isReplaced = this.#created !== undefined && this.#created !== jobs.created;
    if (isReplaced) this.replacedAt = Date.parse(jobs.created);
    this.#created = jobs.created;
    this.#lossesAtLastLook = losses;
    if (isReplaced) this.onReplaced?.();

    const { config } = await this.#make("results");
    this.maxResultBytes = Math.min(orInfinity(config.max_bytes) - MESSAGE_OVERHEAD, orInfinity(config.max_msg_size));
    this.#replicas = Math.min(jobs.config.num_replicas, config.num_replicas);
    await this.#make("failed");
  }

  async #make(part: StreamKind): Promise<StreamInfo> {
    const name = streamName(this.queue, part);
    const look = (): Promise<StreamInfo | undefined> =>
      this.requests.api(`look at the stream ${name}`, `STREAM.INFO.${name}`);
    const known = await look();
    if (known) return known;
    const { replicas } = this.sizing;
    const config = { ...CONFIGS[part], name, subjects: [subjectOf(this.queue, part, ">")], num_replicas: replicas };
    let failure: unknown;
    for (const max_bytes of sizesFor(part, await this.#accountLimits(), this.sizing)) {
      try {
        failure = undefined;
        await this.requests.api(`make the stream ${name}`, `STREAM.CREATE.${name}`, { ...config, max_bytes });
      } catch (error) {
        failure = error;
      }
      // Also after a failure, as another process may have made it just now.
      let made = await look();
      for (let looks = 0; !made && !failure && looks < LATE_LOOKS; looks++) made = await pause().then(look);
      if (made) return made;
      if (!isStoreFull(failure)) break;
    }
    throw failure ?? new EventfallError("ERR_NATS", `The stream ${name} was deleted as it was made. Try again.`);
  }

  async #accountLimits(): Promise<AccountLimits> {
    const account = await this.requests.api<JetStreamAccountStats>("tell the account's limits", "INFO");
    const tiers = account?.tiers as Record<string, { limits: AccountLimits } | undefined> | undefined;
    return (tiers?.[`R${this.sizing.replicas}`] ?? account)?.limits as AccountLimits;
  }
}
