import { EventfallError } from "../../core/errors.js";
import { type AnyBus, withCurrentId } from "../../core/seam.js";
import type { Handler } from "../../core/types.js";
import { thrownBy } from "../../support/far-actions.js";
import type { Choices } from "../choices.js";
import { type Call, type JobFormat, type Outcome, type Ticket, ticketOf } from "./job-format.js";
import { readHead } from "./lines.js";
import { streamName } from "./names.js";
import type { Store } from "./store.js";

/** Takes a job that a worker holds to its end: a stored result, or a place among the failed jobs. */
export class Runner {
  constructor(
    readonly bus: AnyBus,
    readonly store: Store,
    readonly format: JobFormat,
    readonly functions: ReadonlyMap<string, Handler>,
    readonly accept: Choices | undefined,
  ) {}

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
    if (ticket) return this.#answer(ticket, outcome);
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

  async #fail(action: string, data: Uint8Array, ticket: Ticket | undefined, error: unknown): Promise<boolean> {
    const code = error instanceof EventfallError ? error.code : "ERR_BAD_DATA";
    if ((await this.store.put("failed", `${action}.${code}`, data)) === undefined) return false;
    this.store.onError(error);
    return ticket ? this.#answer(ticket, { ok: false, value: error }) : true;
  }

  async #answer({ from, job }: Ticket, outcome: Outcome): Promise<boolean> {
    const data = this.format.writeResult(job, outcome, this.store.watch.maxBytes);
    return (await this.store.put("results", from, data)) !== undefined;
  }
}
