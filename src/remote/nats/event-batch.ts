import { Buffer } from "node:buffer";
import { EventfallError } from "../../core/errors.js";
import type { BusId } from "../../core/keys.js";
import { MAX_EVENTS, VERSION, type Via } from "../wire.js";
import type { ConnectionWatch } from "./connection.js";
import { tooManyBytes } from "./message-format.js";

/** A message is sent at once when it has this many bytes. */
const BATCH_BYTES = 32 * 1024;
/** How long a message may fill while the last one is unconfirmed, in milliseconds. A write costs many events. */
const BATCH_TIME = 1;
/** The most bytes that may be on their way to the server. The client's own buffer has no limit. */
const MAX_UNCONFIRMED = 128 * 1024 * 1024;

export type Outgoing = readonly [event: object, id: BusId];

/** Events that were given to the client together. */
interface Sent {
  readonly events: readonly Outgoing[];
  readonly bytes: number;
}

/** Sends events to a subject in order, several in a message, and accounts for each that the server may not have had. */
export class EventBatch {
  #via: Via | undefined;
  #head = "";
  #body = "";
  #bodyBytes = 0;
  #headBytes = 0;
  #events: Outgoing[] = [];
  #timer: NodeJS.Timeout | undefined;
  /** What no request for confirmation covers yet. */
  #unasked: Sent[] = [];
  #unconfirmedBytes = 0;
  #confirming: Promise<void> | undefined;

  constructor(
    readonly watch: ConnectionWatch,
    readonly subject: string,
    readonly onUnsent: (events: readonly Outgoing[], error: EventfallError) => void,
  ) {}

  add(line: string, outgoing: Outgoing, via: Via): void {
    if (via !== this.#via) {
      this.#send();
      this.#via = via;
      this.#head = JSON.stringify({ eventfall: VERSION, kind: "events", via });
      this.#headBytes = Buffer.byteLength(this.#head);
    }
    const bytes = Buffer.byteLength(line) + 1;
    const alone = this.#headBytes + bytes;
    const { maxBytes } = this.watch;
    if (alone > maxBytes) throw tooManyBytes("The event", alone, maxBytes);
    if (this.#events.length === MAX_EVENTS || alone + this.#bodyBytes > Math.min(BATCH_BYTES, maxBytes)) this.#send();
    this.#body += `\n${line}`;
    this.#bodyBytes += bytes;
    if (this.#events.push(outgoing) > 1) return;
    if (this.#confirming) this.#timer = setTimeout(this.#send, BATCH_TIME);
    else void Promise.resolve().then(this.#send);
  }

  /** Sends what has been added, and resolves when everything so far is confirmed or reported. */
  async flush(): Promise<void> {
    this.#send();
    await this.#confirming;
  }

  readonly #send = (): void => {
    const events = this.#events;
    if (events.length === 0) return;
    clearTimeout(this.#timer);
    const bytes = this.#headBytes + this.#bodyBytes;
    const refusal = this.#publish(this.#head + this.#body, bytes);
    this.#events = [];
    this.#body = "";
    this.#bodyBytes = 0;
    // Not at once, since a listener that publishes would come back into the middle of `add`.
    if (refusal) void Promise.resolve().then(() => this.#report(events, "ERR_NOT_SENT", `were not sent: ${refusal}`));
    else {
      this.#unconfirmedBytes += bytes;
      this.#unasked.push({ events, bytes });
      this.#confirming ??= this.#confirm();
    }
  };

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

  /** One question to the server at a time, which covers all that was sent before it. */
  async #confirm(): Promise<void> {
    while (this.#unasked.length > 0) {
      const asked = this.#unasked.splice(0);
      const isConfirmed = await this.watch.confirm();
      // What followed went over the same socket, and a confirmation on the next one would say nothing about it.
      const ended = isConfirmed ? asked : asked.concat(this.#unasked.splice(0));
      for (const { bytes } of ended) this.#unconfirmedBytes -= bytes;
      if (isConfirmed) this.#send();
      else {
        const events = ended.flatMap((sent) => sent.events);
        this.#report(events, "ERR_UNCONFIRMED", "may be lost: the server did not confirm them");
      }
    }
    this.#confirming = undefined;
  }

  #report(events: readonly Outgoing[], code: string, fate: string): void {
    const message = `${events.length} event(s) for "${this.subject}" ${fate}. Use natsQueue for what must arrive.`;
    this.onUnsent(events, new EventfallError(code, message));
  }
}
