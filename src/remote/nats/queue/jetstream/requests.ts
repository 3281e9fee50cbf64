import { headers, type Msg, type Subscription } from "@nats-io/transport-node";
import { type ConnectionWatch, disconnected } from "../../connection.js";
import {
  type ApiError,
  judgeError,
  judgeStatus,
  mayPass,
  type Refusal,
  RefusedError,
  refusal,
  verdictOf,
} from "../../refusals.js";

// Times are in milliseconds.
const RETRY_PAUSE = 250;
const SWEEP = 1000;
/**
 * An attempt counts as lost after this many sweeps without a reply. The number doubles each time, as the network may
 * only be slow.
 */
const LEAST_SWEEPS = 5;
const MOST_SWEEPS = 80;
/** A temporary refusal is reported once it has lasted this long, which is longer than a leader election takes. */
const REPORT_AFTER = 15_000;
/** How long a call of the API is tried, unless its caller says otherwise. */
export const API_PATIENCE = 30_000;

export const KEY_HEADER = "Nats-Msg-Id";

export interface JetStreamRequest {
  /** For errors, such as "store a job". */
  readonly what: string;
  readonly subject: string;
  readonly data: Uint8Array | string;
  /** The message ID, by which a stream recognises and drops a duplicate. */
  readonly key?: string;
  /** How many milliseconds to retry temporary refusals before throwing the last one. The default is for ever. */
  readonly patience?: number;
  /** Whether to keep retrying while the stream is full. */
  readonly waitsForRoom?: boolean;
  /** Called before each attempt. If it returns false, the request ends without an answer. */
  isWanted?(): boolean;
  /** Called before each attempt. If it returns false, the attempt is postponed. */
  isReady?(): boolean;
  /** Called when nobody listens on the subject. If it rejects before the next attempt, the request rejects too. */
  onNobody?(): Promise<void>;
}

type Reply = Refusal | { readonly answer: object };

interface Unanswered {
  readonly subject: string;
  readonly settle: (reply: Reply) => void;
  sweepsLeft: number;
}

const SILENCE: Refusal = refusal("passing", "it did not answer");

export const pause = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, RETRY_PAUSE));

/**
 * Sends requests to JetStream, and retries them while a refusal is temporary. Every job, result, acknowledgement of a
 * job and API call goes through here. The client's own `request` is not used: it creates a timer and errors with stacks
 * for each message, and waits out its timeout even when the connection is known to be lost.
 */
export class Requests {
  readonly #inbox: string;
  readonly #subscription: Subscription;
  readonly #unanswered = new Map<number, Unanswered>();
  readonly #sweeps: NodeJS.Timeout;
  /** When each kind of request was last reported, as hundreds of one kind may be waiting. */
  readonly #reportedAt = new Map<string, number>();
  #last = 0;
  #isClosed = false;
  /** Set if the server forbids the subscription that answers come by. */
  #subscriptionRefusal: Refusal | undefined;

  constructor(
    readonly watch: ConnectionWatch,
    readonly onError: (error: unknown) => void,
  ) {
    this.#inbox = `${watch.newInbox()}.`;
    this.#subscription = watch.connection.subscribe(`${this.#inbox}*`, {
      callback: (cause, message) => (cause ? this.#subscriptionDenied(cause) : this.#receive(message)),
    });
    this.#sweeps = setInterval(() => this.#sweep(), SWEEP).unref();
    watch.listen({
      disconnect: () => this.#lost(),
      closed: () => this.close(),
      denied: (subject, cause) => this.#fail({ verdict: "final", cause }, (each) => each.subject === subject),
    });
  }

  /** The answer, or undefined once the request is not wanted or this is closed. Throws a `RefusedError`. */
  async ask<Answer>(request: JetStreamRequest): Promise<Answer | undefined> {
    const { what, patience = Infinity } = request;
    const start = performance.now();
    // All attempts use the same reply subject, so a late answer to an earlier attempt still counts.
    const number = ++this.#last;
    let sweeps = LEAST_SWEEPS;
    let refusedSince: number | undefined;
    while (!this.#isClosed && request.isWanted?.() !== false) {
      const reply = await this.#attempt(request, number, sweeps);
      if ("answer" in reply) return reply.answer as Answer;
      if (this.#isClosed) break;
      if (reply === SILENCE) sweeps = Math.min(2 * sweeps, MOST_SWEEPS);
      const now = performance.now();
      if (!mayPass(reply, request.waitsForRoom) || now - start >= patience) throw new RefusedError(what, reply);
      // Time without a server does not count, since the `disconnect` event has already reported that.
      refusedSince = this.watch.isUp ? (refusedSince ?? now) : undefined;
      if (refusedSince !== undefined && now - refusedSince >= REPORT_AFTER) this.#reportLasting(what, reply);
      const paused = pause();
      if (reply.verdict === "nobody" && request.onNobody) await Promise.race([request.onNobody(), paused]);
      await paused;
    }
    return undefined;
  }

  /** A call of the API, such as `STREAM.INFO.name`. Undefined if what it names is missing. */
  async api<Answer>(what: string, path: string, body?: object, patience = API_PATIENCE): Promise<Answer | undefined> {
    const request = { what, subject: `$JS.API.${path}`, data: body ? JSON.stringify(body) : "", patience };
    try {
      const answer = await this.ask<Answer>(request);
      if (answer === undefined) throw disconnected();
      return answer;
    } catch (error) {
      if (verdictOf(error) === "missing") return undefined;
      throw error;
    }
  }

  close(): void {
    this.#isClosed = true;
    clearInterval(this.#sweeps);
    this.#subscription.unsubscribe();
    this.#lost();
  }

  /** Fails the attempts in progress, since their answers can no longer arrive. */
  #lost(): void {
    this.#fail(refusal("passing", "the connection was lost"));
  }

  #attempt(
    { subject, data, key, isReady }: JetStreamRequest,
    number: number,
    sweepsLeft: number,
  ): Reply | Promise<Reply> {
    if (this.#subscriptionRefusal) return this.#subscriptionRefusal;
    if (!this.watch.isUp) return refusal("passing", "the connection has no server");
    if (isReady?.() === false) return refusal("passing", "it has not said whether it still has the same stream");
    try {
      const fields = key === undefined ? undefined : headers();
      fields?.set(KEY_HEADER, key as string);
      this.watch.connection.publish(subject, data, { reply: this.#inbox + number, headers: fields });
    } catch (cause) {
      return { verdict: "final", cause: cause as Error };
    }
    return new Promise((settle) => this.#unanswered.set(number, { subject, settle, sweepsLeft }));
  }

  /** Reports a refusal that is still being retried. Each kind of request is reported at most once in `REPORT_AFTER`. */
  #reportLasting(what: string, lasting: Refusal): void {
    const now = performance.now();
    if (now - (this.#reportedAt.get(what) ?? -Infinity) < REPORT_AFTER) return;
    this.#reportedAt.set(what, now);
    this.onError(new RefusedError(`${what} yet`, lasting));
  }

  #receive(message: Msg): void {
    const number = Number(message.subject.slice(this.#inbox.length));
    const unanswered = this.#unanswered.get(number);
    this.#unanswered.delete(number);
    unanswered?.settle(toReply(unanswered.subject, message));
  }

  #subscriptionDenied(cause: Error): void {
    this.#subscriptionRefusal = { verdict: "final", cause };
    this.#fail(this.#subscriptionRefusal);
  }

  #sweep(): void {
    if (this.#unanswered.size === 0) return;
    for (const each of this.#unanswered.values()) each.sweepsLeft--;
    this.#fail(SILENCE, ({ sweepsLeft }) => sweepsLeft === 0);
  }

  #fail(reply: Refusal, applies: (each: Unanswered) => boolean = () => true): void {
    for (const [number, each] of this.#unanswered) {
      if (!applies(each)) continue;
      this.#unanswered.delete(number);
      each.settle(reply);
    }
  }
}

const CONFIRMED: Reply = { answer: {} };

function toReply(subject: string, message: Msg): Reply {
  const status = message.headers && judgeStatus(message.headers);
  if (status) return status;
  // An acknowledgement is confirmed by an empty message.
  if (subject.startsWith("$JS.ACK.")) return CONFIRMED;
  try {
    const answer = message.json<{ seq?: number; type?: string; error?: ApiError }>();
    if (answer.error) return judgeError(answer.error);
    if (typeof answer.seq === "number" || subject.startsWith("$JS.API.")) return { answer };
  } catch {
    // A reply that is not JSON is handled below, like JSON that is not from JetStream.
  }
  return refusal("passing", "something other than JetStream answered");
}
