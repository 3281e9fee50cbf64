import { type Msg, nanos, type Subscription } from "@nats-io/transport-node";
import { oncePerMicrotask } from "../../support/microtask.js";
import { streamName } from "./names.js";
import { denied, judgeStatus, needsOperator, type Refusal, RefusedError } from "./refusals.js";
import type { Source, Store } from "./store.js";
import { orInfinity } from "./stream-sizes.js";

/** How long a round lasts, in milliseconds, unless the consumer allows no request to wait that long. */
const ROUND = 2000;
const LEAST_ROUND = 50;
/** After this many rounds in a row with a refusal, it is reported. If it is final, the reader is told as well. */
const ROUNDS_TO_REPORT = 3;

export interface Reader {
  /** How many more messages to ask for now, given that `asked` may still come. */
  wants(asked: number): number;
  take(message: Msg): void;
  /** No message is going to come, until an operator mends what this error names. */
  refused?(error: unknown): void;
}

/**
 * Asks a consumer for as many messages as its reader has room for. The client's own `consume` reads ahead, which
 * would keep long jobs from workers that are idle.
 *
 * A request can vanish with a connection or a server, and nobody is told. So all the requests of a round expire at its
 * end, and the next round counts from nothing.
 */
export class Puller {
  /** The reader may have more room. Calls that come together make one request. */
  readonly pull = oncePerMicrotask(() => this.#request());
  readonly #requestSubject: string;
  readonly #subscription: Subscription;
  #timer: NodeJS.Timeout | undefined;
  #roundEnd = 0;
  /** The consumer's limits on one request. */
  #maxBatch = Infinity;
  #maxWait = Infinity;
  /** What was refused in this round, and in how many rounds in a row something was. */
  #refusal: unknown;
  #refusedRounds = 0;
  /** How many messages were asked for in this round, and have not come. */
  #asked = 0;
  /** How many rounds have ended on a request with no word from the server, which is how a missing consumer shows. */
  #silentRounds = 0;
  #isMending = false;
  #isStopped = false;

  constructor(
    readonly store: Store,
    readonly source: Source,
    readonly reader: Reader,
  ) {
    this.#requestSubject = `$JS.API.CONSUMER.MSG.NEXT.${streamName(store.queue, source.part)}.${source.name}`;
    this.#subscription = store.watch.connection.subscribe(store.watch.newInbox(), {
      callback: (error, message) => (error ? this.#report(denied("subscribe", error)) : this.#receive(message)),
    });
    this.#beginRound();
  }

  reconnected(): void {
    this.#asked = 0;
    this.pull();
    void this.mend();
  }

  /** The server has refused to let the connection publish to `subject`. */
  denied(subject: string, cause: Error): void {
    if (subject === this.#requestSubject) this.#note({ verdict: "final", cause });
  }

  /** Makes the consumer if it is missing, and learns its limits. */
  async prepare(): Promise<void> {
    await this.store.streams.repair();
    if (this.#isStopped) return;
    const { max_batch, max_expires } = await this.store.makeConsumer(this.source);
    this.#maxBatch = orInfinity(max_batch);
    this.#maxWait = Math.floor(orInfinity(max_expires) / 1e6);
  }

  /** Prepares again, and pulls. */
  async mend(): Promise<void> {
    if (this.#isMending || this.#isStopped || !this.store.watch.isUp) return;
    this.#isMending = true;
    try {
      await this.prepare();
      this.#silentRounds = 0;
    } catch (error) {
      if (this.store.watch.isUp) this.#refusal = error;
    }
    this.#isMending = false;
    this.pull();
  }

  /** Asks for no more. Messages that are already on their way still reach the reader, until the result settles. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    clearTimeout(this.#timer);
    this.#subscription.drain().catch(() => {});
    await this.store.watch.atMostBriefly(this.store.watch.confirm());
    this.#subscription.unsubscribe();
  }

  #request(): void {
    const batch = Math.min(this.reader.wants(this.#asked), this.#maxBatch);
    if (batch <= 0 || this.#isStopped) return;
    const wait = Math.min(Math.round(this.#roundEnd - performance.now()), this.#maxWait);
    const request = JSON.stringify({ batch, expires: nanos(Math.max(1, wait)) });
    if (this.store.watch.tell(this.#requestSubject, request, this.#subscription.getSubject())) this.#asked += batch;
  }

  #receive(message: Msg): void {
    // A stored message comes with a subject to acknowledge it on. Anything else is the server's word on a request.
    const refusal = message.reply || !message.headers ? undefined : judgeStatus(message.headers);
    if (refusal) {
      this.#note(refusal);
      return;
    }
    this.#silentRounds = this.#refusedRounds = 0;
    if (!message.reply) return;
    if (this.#asked > 0) this.#asked--;
    this.reader.take(message);
  }

  /** The request is not counted off, so the next one waits for the next round. */
  #note(refusal: Refusal): void {
    this.#refusal = new RefusedError(`deliver the ${this.source.part} of "${this.store.queue}"`, refusal);
    if (refusal.verdict !== "final") void this.mend();
  }

  #endRound(): void {
    const refusal = this.#refusal;
    this.#refusal = undefined;
    this.#refusedRounds = refusal ? this.#refusedRounds + 1 : 0;
    if (this.#refusedRounds === ROUNDS_TO_REPORT) {
      this.#refusedRounds = 0;
      this.#report(refusal);
    }
    if (this.#asked > 0) this.#silentRounds++;
    if (refusal || this.#silentRounds > 1) void this.mend();
    this.#asked = 0;
    this.#beginRound();
    this.pull();
  }

  #beginRound(): void {
    if (this.#isStopped) return;
    const length = Math.max(LEAST_ROUND, Math.min(ROUND, this.#maxWait));
    this.#roundEnd = performance.now() + length;
    this.#timer = setTimeout(() => this.#endRound(), length);
  }

  #report(error: unknown): void {
    this.store.onError(error);
    if (needsOperator(error)) this.reader.refused?.(error);
  }
}
