import { EventfallError } from "../../core/errors.js";
import { type AnyBus, withCurrentId } from "../../core/seam.js";
import type { Handler } from "../../core/types.js";
import { thrownBy } from "../../support/offloaded-actions.js";
import type { Choices } from "../choices.js";
import { type End, EndWriter } from "./end-writer.js";
import { type Call, type JobFormat, type Outcome, type Ticket, ticketOf } from "./job-format.js";
import { readHead } from "./message-format.js";
import { streamName } from "./names.js";
import type { Store } from "./store.js";

/** Takes a job that a worker holds to its end: a stored result, or a place among the failed jobs. */
export class Runner {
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
   * Runs a job, and gives whether its end is on the server, so that it may be acknowledged. `onOver` is called once,
   * when only storing that end is left.
   */
  async run(action: string, data: Uint8Array, onOver?: () => void): Promise<boolean> {
    let head: unknown;
    let call: Call;
    try {
      head = readHead(data);
      call = this.format.readJob(head, data, action);
      this.accept?.admit(call.event, call.id);
    } catch (error) {
      onOver?.();
      return this.#fail(action, data, ticketOf(head), error);
    }
    let outcome: Outcome;
    try {
      outcome = { ok: true, value: await this.#call(this.functions.get(action) as Handler, call) };
    } catch (thrown) {
      outcome = { ok: false, value: thrownBy(action, thrown) };
    }
    onOver?.();
    const ticket = ticketOf(head);
    if (ticket) return this.#answer(ticket, outcome).catch((refusal) => this.#fail(action, data, undefined, refusal));
    if (!outcome.ok) this.store.onError(outcome.value);
    return true;
  }

  /** Ends a job that has had all its tries, without decoding it: that may be what kills. */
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

  /** There is no delivery here, but a function such as a `pool.action` still finds the job's ID in `bus.currentId`. */
  #call(served: Handler, { id, event, args }: Call): unknown {
    return withCurrentId(this.bus, id, () => served(event, ...args));
  }

  /** The job has ended whether or not the server takes its copy and its answer. Each refusal is reported. */
  async #fail(action: string, data: Uint8Array, ticket: Ticket | undefined, error: unknown): Promise<boolean> {
    const reportRefusal = (refusal: unknown): true => {
      this.store.onError(refusal);
      return true;
    };
    if (!(await this.#setAside(action, data, error).catch(reportRefusal))) return false;
    return ticket ? this.#answer(ticket, { ok: false, value: error }).catch(reportRefusal) : true;
  }

  #setAside(action: string, data: Uint8Array, error: unknown): Promise<boolean> {
    const code = error instanceof EventfallError ? error.code : "ERR_BAD_DATA";
    this.store.onError(error);
    return this.ends.put({ part: "failed", rest: `${action}.${code}`, data });
  }

  /** If the server will not take the outcome, its refusal becomes the outcome. Throws if it takes neither. */
  async #answer({ from, job }: Ticket, outcome: Outcome): Promise<boolean> {
    const maxBytes = Math.min(this.store.watch.maxBytes, this.store.streams.maxResultBytes);
    const toEnd = (each: Outcome): End => ({
      part: "results",
      rest: from,
      data: this.format.writeResult(job, each, maxBytes),
    });
    const inItsPlace = (value: unknown): End => toEnd({ ok: false, value });
    try {
      return await this.ends.put({ ...toEnd(outcome), inItsPlace });
    } catch (refusal) {
      return this.ends.put(inItsPlace(refusal));
    }
  }
}
