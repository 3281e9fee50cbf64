import { type Msg, nanos, type Subscription } from "@nats-io/transport-node";
import { oncePerMicrotask } from "../../../../support/microtask.js";
import { denied, judgeStatus, needsOperator, type Refusal, RefusedError } from "../../refusals.js";
import { streamName } from "../names.js";
import type { Consumer, Store } from "./store.js";
import { orInfinity } from "./stream-sizes.js";

/** How long a round lasts, in milliseconds, unless the consumer allows no request to wait that long. */
const ROUND = 2000;
const LEAST_ROUND = 50;
/**
 * A refusal is reported after this many rounds in a row. If only an operator can fix it, the reader is told as well.
 */
const ROUNDS_TO_REPORT = 3;

export interface MessageReader {
  /** How many more messages to request now. `asked` is how many were requested and have not arrived yet. */
  wants(asked: number): number;
  take(message: Msg): void;
  /** Called when no message will arrive until an operator fixes the problem that `error` describes. */
  refused?(error: unknown): void;
}

/**
 * Asks a consumer for as many messages as its reader has room for. The client's own `consume` reads ahead, which
 * would keep long jobs from workers that are idle.
 *
 * A pull request can be lost without notice, when a connection or a server fails. So time is divided into rounds. All
 * the requests of a round expire when it ends, and the next round starts with none outstanding.
 */
export class Puller {
  /** Call this when the reader may have room for more. Several calls in one microtask make one request. */
  readonly pull = oncePerMicrotask(() => this.#request());
  readonly #requestSubject: string;
  readonly #subscription: Subscription;
  readonly #stopListening: () => void;
  #timer: NodeJS.Timeout | undefined;
  #roundEnd = 0;
  /** The consumer's limits on one request. */
  #maxBatch = Infinity;
  #maxWait = Infinity;
  /** The refusal in this round, if any, and how many rounds in a row have had one. */
  #refusal: unknown;
  #refusedRounds = 0;
  /** How many messages were asked for in this round, and have not come. */
  #asked = 0;
  /** How many rounds in a row ended with a request unanswered. That is the only sign of a consumer that was deleted. */
  #silentRounds = 0;
  #isRepairing = false;
  #isStopped = false;

  constructor(
    readonly store: Store,
    readonly consumer: Consumer,
    readonly reader: MessageReader,
  ) {
    this.#requestSubject = `$JS.API.CONSUMER.MSG.NEXT.${streamName(store.queue, consumer.part)}.${consumer.name}`;
    this.#subscription = store.watch.connection.subscribe(store.watch.newInbox(), {
      callback: (error, message) => (error ? this.#report(denied("subscribe", error)) : this.#receive(message)),
    });
    this.#stopListening = store.watch.listen({
      reconnect: () => {
        this.#asked = 0;
        this.pull();
        void this.repair();
      },
      denied: (subject, cause) => {
        if (subject === this.#requestSubject) this.#note({ verdict: "final", cause });
      },
    });
    this.#beginRound();
  }

  /** Makes the consumer if it is missing, and learns its limits. */
  async prepare(): Promise<void> {
    await this.store.streams.repair();
    if (this.#isStopped) return;
    const { max_batch, max_expires } = await this.store.makeConsumer(this.consumer);
    this.#maxBatch = orInfinity(max_batch);
    this.#maxWait = Math.floor(orInfinity(max_expires) / 1e6);
  }

  /** Creates the stream and the consumer again if they are missing, and then pulls. */
  async repair(): Promise<void> {
    if (this.#isRepairing || this.#isStopped || !this.store.watch.isUp) return;
    this.#isRepairing = true;
    try {
      await this.prepare();
      this.#silentRounds = 0;
    } catch (error) {
      if (this.store.watch.isUp) this.#refusal = error;
    }
    this.#isRepairing = false;
    this.pull();
  }

  /**
   * Stops requesting. Messages that are already on their way still reach the reader until the returned promise settles.
   */
  async stop(): Promise<void> {
    this.#isStopped = true;
    this.#stopListening();
    clearTimeout(this.#timer);
    this.#subscription.drain().catch(() => {});
    await this.store.watch.waitWhileClosing(this.store.watch.confirm());
    this.#subscription.unsubscribe();
  }

  #request(): void {
    const batch = Math.min(this.reader.wants(this.#asked), this.#maxBatch);
    if (batch <= 0 || this.#isStopped) return;
    const wait = Math.min(Math.round(this.#roundEnd - performance.now()), this.#maxWait);
    const request = JSON.stringify({ batch, expires: nanos(Math.max(1, wait)) });
    if (this.store.watch.trySend(this.#requestSubject, request, this.#subscription.getSubject())) this.#asked += batch;
  }

  #receive(message: Msg): void {
    // A stored message has a reply subject, for its acknowledgement. A message without one is a status for our request.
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

  /** Notes a refusal. `#asked` is not reduced, so the request is not repeated until the next round. */
  #note(refusal: Refusal): void {
    this.#refusal = new RefusedError(`deliver the ${this.consumer.part} of "${this.store.queue}"`, refusal);
    if (refusal.verdict !== "final") void this.repair();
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
    if (refusal || this.#silentRounds > 1) void this.repair();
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
