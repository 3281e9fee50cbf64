import { EventfallError } from "../core/errors.js";
import type { RemoteId } from "./ids.js";
import type { Port } from "./port.js";
import { VERSION, type Via } from "./wire.js";

/** A message is one array, which clones faster than an object: this mark, the version, `via`, then IDs and events. */
export const MARK = "eventfall";
export const HEAD_LENGTH = 3;

export const countEvents = (message: readonly unknown[]): number => (message.length - HEAD_LENGTH) / 2;

/** Larger batches gain no speed, and keep the other side idle while they fill. */
const BATCH_EVENTS = 128;
/** How long a batch may fill while code keeps publishing and never yields, in milliseconds. */
const BATCH_TIME = 1;

/** Posts events in order, and several in one message when they come fast: a message costs far more than an event. */
export class PortBatch {
  #message: unknown[] | undefined;
  #postedAt = -Infinity;
  #isScheduled = false;

  constructor(
    readonly port: Port,
    readonly onError: (error: unknown) => void,
  ) {}

  add(data: unknown, id: RemoteId | null, via: Via): void {
    if (this.#message?.[2] !== via) this.flush();
    if (this.#message) this.#message.push(id, data);
    else this.#message = [MARK, VERSION, via, id, data];
    const count = countEvents(this.#message);
    if (count >= BATCH_EVENTS || performance.now() - this.#postedAt >= BATCH_TIME) this.flush();
    else if (!this.#isScheduled) {
      this.#isScheduled = true;
      void Promise.resolve().then(this.#flushScheduled);
    }
  }

  flush(): void {
    const message = this.#message;
    if (!message) return;
    this.#message = undefined;
    try {
      this.port.postMessage(message);
    } catch (cause) {
      const text = `The port refused a message, so ${countEvents(message)} event(s) were not sent. See the cause.`;
      this.onError(new EventfallError("ERR_NOT_SENT", text, { cause }));
    }
    this.#postedAt = performance.now();
  }

  readonly #flushScheduled = (): void => {
    this.#isScheduled = false;
    this.flush();
  };
}
