import { type Msg, nanos, type Subscription } from "@nats-io/transport-node";
import { refused } from "./connection.js";
import { streamName } from "./names.js";
import type { Source, Store } from "./store.js";

/** How long a round lasts, in milliseconds. */
const ROUND = 2000;
const TIMED_OUT = 408;

export interface Reader {
  /** How many more messages to ask for now, given that `asked` may still come. */
  wants(asked: number): number;
  take(message: Msg): void;
}

/**
 * Asks a consumer for as many messages as its reader has room for. The client's own `consume` reads ahead, which
 * would keep long jobs from workers that are idle.
 *
 * A request can vanish with a connection or a server, and nobody is told. So all the requests of a round expire at its
 * end, and the next round counts from nothing.
 */
export class Puller {
  readonly #requestSubject: string;
  readonly #subscription: Subscription;
  readonly #rounds: NodeJS.Timeout;
  #roundEnd = performance.now() + ROUND;
  /** How many messages were asked for in this round, and have not come. */
  #asked = 0;
  /** How many rounds have ended on a request with no word from the server, which is how a missing consumer shows. */
  #silentRounds = 0;
  #isScheduled = false;
  #isMending = false;
  #isStopped = false;

  constructor(
    readonly store: Store,
    readonly source: Source,
    readonly reader: Reader,
  ) {
    this.#requestSubject = `$JS.API.CONSUMER.MSG.NEXT.${streamName(store.queue, source.part)}.${source.name}`;
    this.#subscription = store.watch.connection.subscribe(store.watch.newInbox(), {
      callback: (error, message) => (error ? store.onError(refused("subscribe", error)) : this.#receive(message)),
    });
    this.#rounds = setInterval(() => this.#nextRound(), ROUND);
  }

  /** The reader may have more room. Calls that come together make one request. */
  pull(): void {
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    void Promise.resolve().then(this.#request);
  }

  reconnected(): void {
    this.#asked = 0;
    this.pull();
    void this.mend();
  }

  /** Makes whatever is missing from the server. */
  async mend(): Promise<void> {
    if (this.#isMending || this.#isStopped || !this.store.watch.isUp) return;
    this.#isMending = true;
    try {
      await this.store.repair();
      if (!this.#isStopped && (await this.store.watch.answer(this.store.makeConsumer(this.source)))) this.#asked = 0;
      this.#silentRounds = 0;
    } catch (cause) {
      if (this.store.watch.isUp && !this.#isStopped)
        this.store.onError(refused(`deliver the ${this.source.part} of "${this.store.queue}"`, cause));
    }
    this.#isMending = false;
    this.pull();
  }

  /** Asks for no more. Messages that are already on their way still reach the reader, until the result settles. */
  async stop(): Promise<void> {
    this.#isStopped = true;
    clearInterval(this.#rounds);
    this.#subscription.drain().catch(() => {});
    await this.store.watch.atMostBriefly(this.store.watch.confirm());
    this.#subscription.unsubscribe();
  }

  readonly #request = (): void => {
    this.#isScheduled = false;
    const batch = this.reader.wants(this.#asked);
    if (batch <= 0 || this.#isStopped) return;
    const expires = nanos(Math.max(1, Math.round(this.#roundEnd - performance.now())));
    const reply = this.#subscription.getSubject();
    if (this.store.watch.tell(this.#requestSubject, JSON.stringify({ batch, expires }), reply)) this.#asked += batch;
  };

  #receive(message: Msg): void {
    // A stored message comes with a subject to acknowledge it on. Anything else is the server's word on a request.
    if (message.reply) {
      this.#silentRounds = 0;
      if (this.#asked > 0) this.#asked--;
      this.reader.take(message);
    } else if (message.headers?.code === TIMED_OUT) this.#silentRounds = 0;
  }

  #nextRound(): void {
    if (this.#asked > 0 && ++this.#silentRounds > 1) void this.mend();
    this.#asked = 0;
    this.#roundEnd = performance.now() + ROUND;
    this.pull();
  }
}
