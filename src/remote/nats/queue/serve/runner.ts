import { EventfallError } from "../../../../core/errors.js";
import { type AnyBus, withCurrentId } from "../../../../core/seam.js";
import type { Handler } from "../../../../core/types.js";
import { thrownBy } from "../../../../support/offloaded-actions.js";
import type { Choices } from "../../../choices.js";
import { readHead } from "../../message-format.js";
import type { Store } from "../jetstream/store.js";
import { type Call, type JobFormat, type JobOutcome, type Ticket, ticketOf } from "../job-format.js";
import { streamName } from "../names.js";
import { EndWriter, type JobEnd } from "./end-writer.js";

/** Runs one job for a worker, and stores its result, or else stores the job among the failed jobs. */
export class JobRunner {
  readonly ends: EndWriter;

  constructor(
    readonly bus: AnyBus,
    readonly store: Store,
    readonly format: JobFormat,
    readonly functions: ReadonlyMap<string, Handler>,
    readonly accept: Choices | undefined,
  ) {
    this.ends = new EndWriter(store);
  }

  /**
   * Runs a job. Resolves with true if the job may be acknowledged. `onReturned` is called once, when the function has
   * finished and only storing the result is left.
   */
  async run(action: string, data: Uint8Array, onReturned?: () => void): Promise<boolean> {
    let head: unknown;
    let call: Call;
    try {
      head = readHead(data);
      call = this.format.readJob(head, data, action);
      this.accept?.admit(call.event, call.id);
    } catch (error) {
      onReturned?.();
      return this.#fail(action, data, ticketOf(head), error);
    }
    let outcome: JobOutcome;
    try {
      const served = this.functions.get(action) as Handler;
      // No delivery is in progress, but `bus.currentId` gives the job's ID, which a `pool.action` needs.
      outcome = { ok: true, value: await withCurrentId(this.bus, call.id, () => served(call.event, ...call.args)) };
    } catch (thrown) {
      outcome = { ok: false, value: thrownBy(action, thrown) };
    }
    onReturned?.();
    const ticket = ticketOf(head);
    if (ticket) return this.#answer(ticket, outcome).catch((refusal) => this.#fail(action, data, undefined, refusal));
    if (!outcome.ok) this.store.onError(outcome.value);
    return true;
  }

  /**
   * Fails a job that has used all its tries. Its body is not decoded, since decoding may be what crashes the workers.
   */
  giveUp(action: string, data: Uint8Array, tries: number): Promise<boolean> {
    const error = new EventfallError(
      "ERR_TOO_MANY_TRIES",
      `A job of "${action}" was tried ${tries} times, and each time its worker died or fell silent. ` +
        `Find it in the stream ${streamName(this.store.queue, "failed")}.`,
    );
    let ticket: Ticket | undefined;
    try {
      ticket = ticketOf(readHead(data));
    } catch {
      // Nobody can be waiting for a job with no head.
    }
    return this.#fail(action, data, ticket, error);
  }

  /**
   * Stores a job among the failed jobs, and sends the error to its publisher. If the server refuses either, that is
   * reported, and the job still counts as ended.
   */
  async #fail(action: string, data: Uint8Array, ticket: Ticket | undefined, error: unknown): Promise<boolean> {
    const reportRefusal = (refusal: unknown): true => {
      this.store.onError(refusal);
      return true;
    };
    const code = error instanceof EventfallError ? error.code : "ERR_BAD_DATA";
    this.store.onError(error);
    const failed: JobEnd = { part: "failed", subjectEnd: `${action}.${code}`, data };
    if (!(await this.ends.put(failed).catch(reportRefusal))) return false;
    return ticket ? this.#answer(ticket, { ok: false, value: error }).catch(reportRefusal) : true;
  }

  /**
   * Stores a job's result. If the server refuses it, stores that refusal as the job's error. Throws if both are
   * refused.
   */
  async #answer({ from, job }: Ticket, outcome: JobOutcome): Promise<boolean> {
    const maxBytes = Math.min(this.store.watch.maxBytes, this.store.streams.maxResultBytes);
    const toEnd = (each: JobOutcome): JobEnd => ({
      part: "results",
      subjectEnd: from,
      data: this.format.writeResult(job, each, maxBytes),
    });
    const fallback = (value: unknown): JobEnd => toEnd({ ok: false, value });
    try {
      return await this.ends.put({ ...toEnd(outcome), fallback });
    } catch (refusal) {
      return this.ends.put(fallback(refusal));
    }
  }
}
