// Classifies the server's refusals, and decides which are worth retrying. `Requests` retries a request while its
// refusal is temporary. A `Puller` retries in its next round. An `EndWriter` retries results that a full store refused.

import type { MsgHdrs } from "@nats-io/transport-node";
import { EventfallError } from "../../core/errors.js";

type Verdict =
  /** Temporary, as during a leader election. */
  | "passing"
  /** Nobody listens there: the stream or consumer has no leader just now, or has gone. */
  | "nobody"
  /** The server knows that the stream, consumer or message is not there. */
  | "missing"
  /** A limit of this one stream is reached. */
  | "stream full"
  /** The server's disk or the account's quota is used up, so no stream takes anything. */
  | "store full"
  /** Asking again will not help. */
  | "final";

export interface Refusal {
  readonly verdict: Verdict;
  readonly cause: Error;
}

/** An error as JetStream writes it in an answer. */
export interface ApiError {
  readonly code: number;
  readonly err_code?: number;
  readonly description: string;
}

const BY_ERR_CODE: Record<number, Verdict> = {
  10002: "store full", // The account's quota.
  10023: "store full", // The server's store.
  10028: "store full", // Memory cannot be reserved.
  10047: "store full", // Disk cannot be reserved.
  10014: "missing", // Consumer.
  10037: "missing", // Message.
  10059: "missing", // Stream.
  10005: "passing", // Too few servers for the replicas, of which some may still be starting.
  10009: "passing", // Not the leader.
  10118: "passing", // The stream's servers are offline.
  10119: "passing", // The consumer's servers are offline.
  10158: "passing", // From 2.11: the first copy of a repeated message is still being replicated.
  10167: "passing", // From 2.11: the stream has too many messages waiting.
  10039: "final", // The account has no JetStream.
};

export const refusal = (verdict: Verdict, words: string): Refusal => ({ verdict, cause: new Error(words) });

export function judgeError({ code, err_code = 0, description }: ApiError): Refusal {
  // The description has to be read, since all storage errors share one code, and so do all failures to place a stream.
  if (/^maximum (messages|bytes).* exceeded/.test(description)) return refusal("stream full", description);
  if (/insufficient storage|no space left/.test(description)) return refusal("store full", description);
  if (/message too? large/.test(description)) return refusal("final", description);
  return refusal(BY_ERR_CODE[err_code] ?? (code === 503 || code === 429 ? "passing" : "final"), description);
}

/** Classifies a status message, such as the reply to a pull. Undefined if the status is not a refusal. */
export function judgeStatus({ code, description }: MsgHdrs): Refusal | undefined {
  // A pull has expired, or found nothing.
  if (code < 400 || code === 404 || code === 408) return undefined;
  if (code === 503) return refusal("nobody", "no stream or consumer answers there");
  if (/Consumer Deleted/i.test(description)) return refusal("nobody", description);
  // Exceeding a consumer's request limits counts as temporary, since the next request can stay within them.
  return refusal(/Leadership Change|Server Shutdown|^Exceeded/i.test(description) ? "passing" : "final", description);
}

const ADVICE: Partial<Record<Verdict, string>> = {
  "stream full": "Add workers, or raise the stream's limits",
  "store full": "Add workers, or give the server or the account more storage",
  passing: "Check that the servers are up",
  nobody: "Check that the servers are up",
};

/** The server refused a request. `what` says what was requested, such as "store the job". */
export class RefusedError extends EventfallError {
  readonly verdict: Verdict;

  constructor(what: string, { verdict, cause }: Refusal) {
    const advice = ADVICE[verdict] ?? "Check the server's settings and this user's permissions";
    const code = verdict === "stream full" || verdict === "store full" ? "ERR_QUEUE_FULL" : "ERR_NATS";
    super(code, `NATS would not ${what}: ${cause.message}. ${advice}.`, { cause });
    this.verdict = verdict;
  }
}

export const denied = (what: string, cause: Error): RefusedError => new RefusedError(what, { verdict: "final", cause });

export const verdictOf = (error: unknown): Verdict | undefined =>
  error instanceof RefusedError ? error.verdict : undefined;

/** Whether the same request may go through later. A full stream counts only for a caller that waits for room. */
export const mayPass = ({ verdict }: Refusal, waitsForRoom = false): boolean =>
  verdict === "passing" || verdict === "nobody" || (verdict === "stream full" && waitsForRoom);

export const isStoreFull = (error: unknown): boolean => verdictOf(error) === "store full";

/** Whether the refusal will last until an operator changes the server's settings or frees storage. */
export const needsOperator = (error: unknown): boolean => verdictOf(error) === "final" || isStoreFull(error);
