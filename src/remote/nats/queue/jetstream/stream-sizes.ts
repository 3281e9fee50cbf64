// Chooses `max_bytes` for the streams of a new queue. The server reserves that much, so other streams cannot use it.

import type { AccountLimits } from "@nats-io/jetstream";
import type { StreamKind } from "../names.js";

// None is a round number of megabytes, so that streams never reserve a store to its last byte, which would block all
// other streams.
const FAILED_BYTES = 60_000_001;
const JOB_BYTES = 1_000_000_001;
/** A small `maxBytes` makes the other streams small too, but they keep room for a few of the largest messages. */
const ENOUGH_FOR_A_FEW = 16_000_001;
/** If the server has no room for a size, the size is divided by this and tried again, down to `LEAST_BYTES`. */
const STEP = 8;
const LEAST_BYTES = 10_000;

const UNBOUNDED = -1;

export interface Sizing {
  readonly replicas: number;
  /** What the user chose for the jobs. */
  readonly maxBytes: number | undefined;
}

/** The values to try for a stream's `max_bytes`, in turn. */
export function sizesFor(part: StreamKind, limits: AccountLimits, { replicas, maxBytes }: Sizing): number[] {
  if (part === "jobs" && maxBytes !== undefined) return [maxBytes];
  const isRequired = limits.max_bytes_required;
  // A replicated stream always gets a limit. Servers with full stores cannot elect a leader, so it could never be
  // emptied.
  if (part !== "failed" && !isRequired && replicas === 1) return [UNBOUNDED];

  // Jobs take a quarter of the account's quota at most, so that it has room for further queues.
  const quota = Math.min(orInfinity(limits.max_storage) / replicas, orInfinity(limits.storage_max_stream_bytes));
  const jobs = Math.min(JOB_BYTES, quota / 4);
  const share = { jobs, results: jobs / 2, failed: Math.min(FAILED_BYTES, jobs / 4) }[part];
  const wanted = Math.min(share, Math.max(maxBytes ?? Infinity, ENOUGH_FOR_A_FEW));
  const sizes = [Math.ceil(wanted)];
  for (let size = wanted / STEP; size >= LEAST_BYTES; size /= STEP) sizes.push(Math.ceil(size));
  return isRequired ? sizes : [...sizes, UNBOUNDED];
}

/** The server writes "no limit" as 0 or as -1. */
export const orInfinity = (limit: number | undefined): number => (limit !== undefined && limit > 0 ? limit : Infinity);
