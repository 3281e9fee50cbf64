import { EventfallError } from "../core/errors.js";
import type { RemoteId } from "./ids.js";
import type { Port } from "./port.js";
import { VERSION, type Via } from "./wire.js";

/** Larger batches gain no speed, and keep the other side idle while they fill. */
const BATCH_EVENTS = 128;
/** How long a batch may fill while code keeps publishing and never yields, in milliseconds. */
const BATCH_TIME = 1;

/** Posts events in order, and several in one message when they come fast: a message costs far more than an event. */
export class PortBatch {
  /** An ID, then its event, and so on. */
  #events: unknown[] = [];
  #via: Via = [];
  #postedAt = -Infinity;
  #isScheduled = false;

  constructor(
    readonly port: Port,
    readonly onError: (error: unknown) => void,
  ) {}

  add(data: unknown, id: RemoteId | null, via: Via): void {
    if (via !== this.#via) this.flush();
    this.#via = via;
    const count = this.#events.push(id, data) / 2;
    if (count >= BATCH_EVENTS || performance.now() - this.#postedAt >= BATCH_TIME) this.flush();
    else if (!this.#isScheduled) {
      this.#isScheduled = true;
      void Promise.resolve().then(this.#flushScheduled);
    }
  }

  flush(): void {
    const events = this.#events;
    if (events.length === 0) return;
    this.#events = [];
    try {
      this.port.postMessage({ eventfall: VERSION, kind: "events", via: this.#via, events });
    } catch (cause) {
      const message = `The port refused a message, so ${events.length / 2} event(s) were not sent. See the cause.`;
      this.onError(new EventfallError("ERR_NOT_SENT", message, { cause }));
    }
    this.#postedAt = performance.now();
  }

  readonly #flushScheduled = (): void => {
    this.#isScheduled = false;
    this.flush();
  };
}
