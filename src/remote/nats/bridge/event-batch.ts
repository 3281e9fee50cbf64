import { Buffer } from "node:buffer";
import type { ErrorCode } from "../../../core/error-code.js";
import { EventfallError } from "../../../core/errors.js";
import type { BusId } from "../../../core/keys.js";
import { MAX_EVENTS, VERSION, type Via } from "../../wire.js";
import type { ConnectionWatch } from "../connection.js";
import { tooManyBytes } from "../message-format.js";

/** A message is sent at once when it has this many bytes. */
const BATCH_BYTES = 32 * 1024;
/**
 * How many milliseconds events are collected while the previous message is unconfirmed. One write costs as much as many
 * events.
 */
const BATCH_TIME = 1;
/** The most bytes that may be on their way to the server. The client's own buffer has no limit. */
const MAX_UNCONFIRMED = 128 * 1024 * 1024;

export type Outgoing = readonly [event: object, id: BusId];

/** Events that were given to the client together. */
interface Sent {
  readonly events: readonly Outgoing[];
  readonly bytes: number;
}

/**
 * Sends events to a subject in order, several in one message, and reports each event that may not have reached the
 * server.
 */
export class EventBatch {
  #via: Via | undefined;
  #head = "";
  #body = "";
  #bodyBytes = 0;
  #headBytes = 0;
  #events: Outgoing[] = [];
  #timer: NodeJS.Timeout | undefined;
  /** The messages that were sent after the latest request for confirmation. */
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
    // Report in a microtask, since a listener that publishes would otherwise re-enter `add`.
    if (refusal) void Promise.resolve().then(() => this.#report(events, "ERR_NOT_SENT", `were not sent: ${refusal}`));
    else {
      this.#unconfirmedBytes += bytes;
      this.#unasked.push({ events, bytes });
      this.#confirming ??= this.#confirm();
    }
  };

  /** Publishes one message. Returns the reason if it could not, and otherwise undefined. */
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

  /** Asks the server for one confirmation at a time. Each confirmation covers everything that was sent before it. */
  async #confirm(): Promise<void> {
    while (this.#unasked.length > 0) {
      const asked = this.#unasked.splice(0);
      const isConfirmed = await this.watch.confirm();
      // After a failure, the later messages are in doubt too. They used the same lost socket, and a confirmation after
      // a reconnect would not cover them.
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

  #report(events: readonly Outgoing[], code: ErrorCode, fate: string): void {
    const message = `${events.length} event(s) for "${this.subject}" ${fate}. Use natsQueue for what must arrive.`;
    this.onUnsent(events, new EventfallError(code, message));
  }
}
