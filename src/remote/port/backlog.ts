import { EventfallError } from "../../core/errors.js";
import type { Reporter, Status } from "../../support/reporter.js";
import { Room } from "../../support/room.js";
import { randomName } from "../wire.js";
import type { EventCount } from "./format.js";

/** What the `status` of a link on a port emits. */
export interface LinkStatus extends Status {
  /** The link has reached its `highWaterMark`, and `count` events have no receipt. */
  behind: [count: number];
  /** The link was behind, and has room again. */
  drain: [];
}

/** A receipt is requested at least once for this many events. The request and the receipt add 2% to the messages. */
const MAX_EVENTS_PER_ASK = 100;
/** How long a link that is behind waits for a receipt, in milliseconds. */
const RECEIPT_TIMEOUT = 5000;
const NO_RECEIPT = -1;

const linkClosed = (): EventfallError =>
  new EventfallError(
    "ERR_CLOSED",
    "The link is closed, so it sends no more events. Stop publishing, or make a new link.",
  );

/**
 * Back pressure for a port. It counts the events that the other side has not read yet, and tells producers when there
 * are too many. It never holds an event back.
 */
export class PortBacklog {
  readonly #name = randomName();
  readonly #room = new Room(() => this.#limit - this.#sent);
  readonly #eventsPerAsk: number;
  #sent = 0;
  /** The highest count in any receipt. With several receivers, that is the count of the fastest. */
  #confirmed = NO_RECEIPT;
  /** The link is behind when it has sent this many. */
  #limit: number;
  #receiptTimeout = RECEIPT_TIMEOUT;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #isBehind = false;
  #isClosed = false;

  constructor(
    readonly highWaterMark: number,
    readonly post: (eventCount: EventCount) => void,
    readonly reporter: Reporter<LinkStatus>,
  ) {
    this.#limit = highWaterMark;
    // Ask at half the mark, so that the receiver still has events to work on while its receipt is on the way.
    this.#eventsPerAsk = Math.min(Math.ceil(highWaterMark / 2), MAX_EVENTS_PER_ASK);
  }

  room(signal: AbortSignal | undefined): Promise<void> {
    return this.#isClosed ? Promise.reject(linkClosed()) : this.#room.wait(1, signal);
  }

  ask(): void {
    this.post({ kind: "ask", sender: this.#name, count: this.#sent });
  }

  /** An event has been posted. */
  added(): void {
    this.#sent++;
    this.#room.used();
    if (this.#sent % this.#eventsPerAsk === 0) this.ask();
    this.#tellProducers();
  }

  confirm({ sender, count }: EventCount): void {
    if (sender !== this.#name || count <= this.#confirmed || count > this.#sent) return;
    this.#confirmed = count;
    this.#receiptTimeout = RECEIPT_TIMEOUT;
    this.#moveLimit(count + this.highWaterMark);
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    this.#room.refuse(linkClosed());
  }

  /**
   * No receipt came in time. The receiver may be busy, gone, or too old to send receipts. Producers must not wait for
   * ever, so this raises the limit: by one event if the receiver has sent receipts before, and otherwise by
   * `highWaterMark`.
   */
  #stopWaitingForReceipt(): void {
    const givesReceipts = this.#confirmed !== NO_RECEIPT;
    // Stop waiting for a receiver that has never sent a receipt. Producers still wait for a timer of 0 ms, so that the
    // event loop can deliver a late receipt.
    if (!givesReceipts) this.#receiptTimeout = 0;
    this.#moveLimit(this.#sent + (givesReceipts ? 1 : this.highWaterMark));
    // Ask again, since a receiver that has just joined missed the earlier requests.
    this.ask();
  }

  #moveLimit(limit: number): void {
    this.#limit = limit;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#room.offer();
    this.#tellProducers();
  }

  #tellProducers(): void {
    const isBehind = this.#sent >= this.#limit;
    if (isBehind && this.#timer === undefined) {
      this.#timer = setTimeout(() => this.#stopWaitingForReceipt(), this.#receiptTimeout);
      // A browser's timer is a number.
      this.#timer.unref?.();
    }
    if (isBehind === this.#isBehind) return;
    this.#isBehind = isBehind;
    if (isBehind) this.reporter.emit("behind", this.#sent - Math.max(this.#confirmed, 0));
    else this.reporter.emit("drain");
  }
}
