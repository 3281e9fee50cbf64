import { Buffer } from "node:buffer";
import { EventfallError } from "../../core/errors.js";
import type { BusId } from "../../core/keys.js";
import { MAX_EVENTS, VERSION, type Via } from "../wire.js";
import type { ConnectionWatch } from "./connection.js";
import { tooManyBytes } from "./lines.js";

/** A message is sent when it has this many bytes, or when the code that is publishing yields. */
const BATCH_BYTES = 32 * 1024;
/** The most bytes that may be on their way to the server. The client's own buffer has no limit. */
const MAX_UNCONFIRMED = 128 * 1024 * 1024;

export type Outgoing = readonly [event: object, id: BusId];

/** Sends events to a subject in order, several in a message, and accounts for each that the server may not have had. */
export class EventBatch {
  #via: Via | undefined;
  #head = "";
  #body = "";
  #bytes = 0;
  #events: Outgoing[] = [];
  #isScheduled = false;
  #unconfirmedBytes = 0;
  /** Settles when all that was sent has been confirmed or reported. */
  #accounted: Promise<void> = Promise.resolve();

  constructor(
    readonly watch: ConnectionWatch,
    readonly subject: string,
    readonly onUnsent: (events: readonly Outgoing[], error: EventfallError) => void,
  ) {}

  add(line: string, outgoing: Outgoing, via: Via): void {
    const head = via === this.#via ? this.#head : JSON.stringify({ eventfall: VERSION, kind: "events", via });
    const headBytes = via === this.#via && this.#events.length > 0 ? 0 : Buffer.byteLength(head);
    const bytes = Buffer.byteLength(line) + 1;
    const { maxBytes } = this.watch;
    if (this.#events.length > 0) {
      const isFull = this.#events.length === MAX_EVENTS || this.#bytes + bytes > Math.min(BATCH_BYTES, maxBytes);
      if (isFull || via !== this.#via) {
        this.flush();
        this.add(line, outgoing, via);
        return;
      }
    } else if (headBytes + bytes > maxBytes) throw tooManyBytes("The event", headBytes + bytes, maxBytes);
    this.#via = via;
    this.#head = head;
    this.#body += `\n${line}`;
    this.#bytes += headBytes + bytes;
    this.#events.push(outgoing);
    if (this.#isScheduled) return;
    this.#isScheduled = true;
    void Promise.resolve().then(this.#flushScheduled);
  }

  /** Sends what has been added. The result settles when everything so far is accounted for. */
  flush(): Promise<void> {
    const events = this.#events;
    if (events.length > 0) {
      const text = this.#head + this.#body;
      const bytes = this.#bytes;
      this.#events = [];
      this.#body = "";
      this.#bytes = 0;
      this.#send(text, bytes, events);
    }
    return this.#accounted;
  }

  readonly #flushScheduled = (): void => {
    this.#isScheduled = false;
    this.flush();
  };

  #send(text: string, bytes: number, events: readonly Outgoing[]): void {
    const refusal = this.#publish(text, bytes);
    if (refusal) {
      const message = `${events.length} event(s) for "${this.subject}" were not sent: ${refusal}.`;
      // Not at once, since a listener that publishes would come back into the middle of `add`.
      this.#accounted = this.#accounted.then(() => this.#report(events, "ERR_NOT_SENT", message));
      return;
    }
    this.#unconfirmedBytes += bytes;
    const confirmation = this.watch.confirm();
    this.#accounted = this.#accounted.then(async () => {
      const isConfirmed = await confirmation;
      this.#unconfirmedBytes -= bytes;
      if (isConfirmed) return;
      const message = `${events.length} event(s) for "${this.subject}" may be lost: the server did not confirm them.`;
      this.#report(events, "ERR_UNCONFIRMED", message);
    });
  }

  /** Gives the reason if it cannot. */
  #publish(text: string, bytes: number): string | undefined {
    if (!this.watch.isUp) return "the connection has no server";
    if (this.#unconfirmedBytes + bytes > MAX_UNCONFIRMED)
      return `${MAX_UNCONFIRMED} bytes are already on their way to the server`;
    try {
      this.watch.connection.publish(this.subject, Buffer.from(text));
      return undefined;
    } catch (error) {
      return (error as Error).message;
    }
  }

  #report(events: readonly Outgoing[], code: string, message: string): void {
    this.onUnsent(events, new EventfallError(code, `${message} Use natsQueue for what must arrive.`));
  }
}
