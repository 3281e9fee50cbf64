import type { Catalog } from "../../catalog/catalog.js";
import { toCloned } from "../../catalog/cloned.js";
import { checkEvent } from "../../core/checks.js";
import { EventfallError, MistakeError, mistake } from "../../core/errors.js";
import { type BusId, ROOT } from "../../core/keys.js";
import { type Outcome, OWN_ID, RETURNED, type SentId, type Target, toMoved } from "../protocol.js";
import type { TaskLink } from "./current.js";

const MAX_EVENTS = 1_000_000;

/** What `mainBus.currentId` is for an object or a symbol. */
class MainThreadId {}

/** Keeps what one task sends through `mainBus`, until it is known whether the task succeeds. */
export class Outbox implements TaskLink {
  /** The outcome if the task succeeds, but for its result. */
  readonly #outcome: Outcome = [RETURNED, undefined];
  /** The buffers to transfer with the outcome, if the action transfers. */
  readonly moved: ArrayBuffer[] | undefined;
  readonly currentId: BusId | undefined;
  readonly root = ROOT;
  isOpen = true;

  constructor(
    readonly target: Target,
    id: SentId,
    readonly catalog: Catalog,
  ) {
    const transfer = target[2];
    this.moved = transfer ? [] : undefined;
    if (id === OWN_ID) this.currentId = new MainThreadId();
    else this.currentId = id === null ? ROOT : id;
  }

  publish(event: unknown, id: unknown): void {
    this.#add(event, this.#toSentId(id, "id"));
  }

  republish(event: unknown, newId: unknown): void {
    this.#add(event, this.#toSentId(newId, "newId"));
  }

  outcomeWith(result: unknown): Outcome {
    this.#outcome[1] = this.#copy(result, "result");
    return this.#outcome;
  }

  #copy(value: unknown, where: string): unknown {
    return this.moved ? toMoved(value, this.catalog, where, this.moved) : toCloned(value, this.catalog, where);
  }

  #add(event: unknown, id: SentId): void {
    const name = this.target[1];
    if (!this.isOpen) throw new MistakeError(`${name} used mainBus after it had ended. Await all that publishes.`);
    checkEvent(event);
    if (this.#outcome.length > MAX_EVENTS * 2)
      throw new EventfallError(
        "ERR_QUEUE_FULL",
        `${name} sent over ${MAX_EVENTS} events. Split it into smaller tasks.`,
      );
    this.#outcome.push(id, this.#copy(event, "event"));
  }

  #toSentId(id: unknown, argument: string): SentId {
    if (id === ROOT) return null;
    if (typeof id === "string" || typeof id === "number" || typeof id === "bigint") return id;
    if (id !== undefined && id === this.currentId) return OWN_ID;
    return mistake(argument, "a string, number, bigint, ROOT or this task's mainBus.currentId", id);
  }
}
