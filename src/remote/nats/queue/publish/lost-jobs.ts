import type { Consumer, Store } from "../jetstream/store.js";
import { subjectOf } from "../names.js";

// Times are in milliseconds.
const CHECK_INTERVAL = 5000;
/** How long a result may take after its job has left the stream. A worker holds one back while the store is full. */
const GRACE = 25_000;

export interface WatchedJob {
  readonly action: string;
  /** Its number in the stream, once it is stored. */
  readonly sequence: number | undefined;
  /** When the job was first seen to have left the stream. */
  goneSince: number | undefined;
}

/**
 * Finds the jobs whose promises nothing else would settle: they have left their stream, and no result is on its way.
 * An operator may have purged the job, or its result may have expired or died with a worker.
 */
export class LostJobFinder<Job extends WatchedJob> {
  readonly #timer: NodeJS.Timeout;
  #isLooking = false;
  /**
   * The jobs that were overdue at the last check, when the server had no results left to send. A job is reported only
   * at the next check, by which time a result that was lost in transit would have been redelivered.
   */
  #suspects = new Set<Job>();

  constructor(
    readonly store: Store,
    readonly results: Consumer,
    readonly pending: ReadonlyMap<unknown, Job>,
    readonly onLost: (job: Job) => void,
  ) {
    this.#timer = setInterval(() => void this.#lookOnce(), CHECK_INTERVAL).unref();
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  async #lookOnce(): Promise<void> {
    if (this.#isLooking || this.pending.size === 0 || !this.store.watch.isUp) return;
    this.#isLooking = true;
    // Errors can be ignored here. The request itself reports a lasting refusal, and the next check tries again.
    await this.#look().catch(() => {});
    this.#isLooking = false;
  }

  async #look(): Promise<void> {
    const stored = [...this.pending.values()].filter(({ sequence }) => sequence !== undefined);
    const state = await this.store.jobs();
    if (!state) return this.store.streams.repair();
    const now = performance.now();
    for (const job of stored) {
      const hasOthers = state.subjects?.[subjectOf(this.store.queue, "jobs", job.action)] !== undefined;
      const isGone = job.sequence !== undefined && (job.sequence < state.first_seq || !hasOthers);
      job.goneSince = isGone ? (job.goneSince ?? now) : undefined;
    }
    const overdue = stored.filter(({ goneSince }) => goneSince !== undefined && now - goneSince >= GRACE);
    const suspects = this.#suspects;
    const isAllSent = overdue.length > 0 && (await this.store.consumerInfo(this.results))?.num_pending === 0;
    this.#suspects = new Set(isAllSent ? overdue : []);
    for (const job of this.#suspects) if (suspects.has(job)) this.onLost(job);
  }
}
