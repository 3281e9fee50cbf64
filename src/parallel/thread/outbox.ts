import type { Catalog } from "../../catalog/catalog.js";
import { toCloned } from "../../catalog/cloned/write.js";
import { checkEvent } from "../../core/checks.js";
import { EventfallError, MistakeError, mistake } from "../../core/errors.js";
import { type BusId, ROOT } from "../../core/keys.js";
import { type Note, type Outcome, OWN_ID, PROGRESS, RETURNED, type SentId, type Target, toMoved } from "../protocol.js";
import type { TaskLink } from "./task-links.js";

const MAX_EVENTS = 1_000_000;

/** What `mainBus.currentId` is for an object or a symbol. */
class MainThreadId {}

/** Takes a note to the main thread at once. */
export interface Sender {
  send(note: Note, moved: ArrayBuffer[] | undefined): void;
}

/** Passes on one task's progress, and keeps what it publishes until it is known whether the task succeeds. */
export class Outbox implements TaskLink {
  /** The outcome if the task succeeds, but for its result. */
  readonly #outcome: Outcome = [RETURNED, undefined];
  /** The buffers to transfer with the outcome, if the action transfers. */
  readonly moved: ArrayBuffer[] | undefined;
  readonly currentId: BusId | undefined;
  readonly root = ROOT;
  isOpen = true;
  hasSentProgress = false;
  #eventCount = 0;

  constructor(
    readonly target: Target,
    id: SentId,
    readonly catalog: Catalog,
    readonly sender: Sender,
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

  progress(event: unknown, id: unknown): void {
    const sentId = this.#toSentId(id, "id");
    const moved = this.moved && [];
    this.sender.send([PROGRESS, sentId, this.#copyEvent(event, moved)], moved);
    this.hasSentProgress = true;
  }

  outcomeWith(result: unknown): Outcome {
    this.#outcome[1] = this.#copy(result, "result", this.moved);
    return this.#outcome;
  }

  #copy(value: unknown, where: string, moved: ArrayBuffer[] | undefined): unknown {
    return moved ? toMoved(value, this.catalog, where, moved) : toCloned(value, this.catalog, where);
  }

  #add(event: unknown, id: SentId): void {
    this.#outcome.push(id, this.#copyEvent(event, this.moved));
  }

  #copyEvent(event: unknown, moved: ArrayBuffer[] | undefined): unknown {
    const name = this.target[1];
    if (!this.isOpen) throw new MistakeError(`${name} used mainBus after it had ended. Await all that publishes.`);
    checkEvent(event);
    if (++this.#eventCount > MAX_EVENTS)
      throw new EventfallError(
        "ERR_QUEUE_FULL",
        `${name} sent over ${MAX_EVENTS} events. Split it into smaller tasks.`,
      );
    return this.#copy(event, "event", moved);
  }

  #toSentId(id: unknown, argument: string): SentId {
    if (id === ROOT) return null;
    if (typeof id === "string" || typeof id === "number" || typeof id === "bigint") return id;
    if (id !== undefined && id === this.currentId) return OWN_ID;
    return mistake(argument, "a string, number, bigint, ROOT or this task's mainBus.currentId", id);
  }
}
