import type { Catalog } from "../../catalog/catalog.js";
import { discard } from "../../catalog/cloned/discard.js";
import { checkEvent } from "../../core/checks.js";
import { EventfallError, MistakeError, mistake } from "../../core/errors.js";
import { type BusId, ROOT } from "../../core/keys.js";
import {
  type ActionTarget,
  OWN_ID,
  PROGRESS,
  RETURNED,
  refusedByPlatform,
  type SentId,
  type TaskOutcome,
  type ThreadNote,
  toSnapshot,
} from "../protocol.js";
import type { TaskLink } from "./task-links.js";

const MAX_EVENTS = 1_000_000;

/** What `mainBus.currentId` is for an object or a symbol. */
class MainThreadId {}

/**
 * Sends a note to the main thread, and transfers what it can of `carried`. Throws if `postMessage` refuses the note.
 */
export interface NoteSender {
  send(note: ThreadNote, carried: object[]): void;
}

/**
 * Receives one task's calls of `mainBus`. Progress is sent at once, and published events are held until the task
 * succeeds.
 */
export class TaskOutbox implements TaskLink {
  /**
   * The outcome to send if the task succeeds. Published events are appended to it, and the result is filled in last.
   */
  readonly #outcome: TaskOutcome = [RETURNED, undefined];
  /** The platform objects and the moved buffers of that outcome. */
  readonly carried: object[] = [];
  readonly currentId: BusId | undefined;
  readonly root = ROOT;
  isOpen = true;
  hasSentProgress = false;
  #eventCount = 0;

  constructor(
    readonly target: ActionTarget,
    id: SentId,
    readonly catalog: Catalog,
    readonly sender: NoteSender,
  ) {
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
    const carried: object[] = [];
    const data = this.#copyEvent(event, carried);
    try {
      this.sender.send([PROGRESS, sentId, data], carried);
    } catch (cause) {
      discard(carried);
      throw refusedByPlatform("event", cause);
    }
    this.hasSentProgress = true;
  }

  outcomeWith(result: unknown): TaskOutcome {
    this.#outcome[1] = toSnapshot(result, this.catalog, "result", this.target[2], this.carried);
    return this.#outcome;
  }

  #add(event: unknown, id: SentId): void {
    this.#outcome.push(id, this.#copyEvent(event, this.carried));
  }

  #copyEvent(event: unknown, carried: object[]): unknown {
    const name = this.target[1];
    if (!this.isOpen) throw new MistakeError(`${name} used mainBus after it had ended. Await all that publishes.`);
    checkEvent(event);
    if (++this.#eventCount > MAX_EVENTS)
      throw new EventfallError(
        "ERR_QUEUE_FULL",
        `${name} sent over ${MAX_EVENTS} events. Split it into smaller tasks.`,
      );
    return toSnapshot(event, this.catalog, "event", this.target[2], carried);
  }

  #toSentId(id: unknown, argument: string): SentId {
    if (id === ROOT) return null;
    if (typeof id === "string" || typeof id === "number" || typeof id === "bigint") return id;
    if (id !== undefined && id === this.currentId) return OWN_ID;
    return mistake(argument, "a string, number, bigint, ROOT or this task's mainBus.currentId", id);
  }
}
